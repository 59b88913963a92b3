//! Released types that are now re-exported from another crate. cargo-semver-checks cannot follow
//! such a re-export, so these tests use each released part of them.

use std::fmt::Debug;

use lcdrig_flash::Image;
use serde_json::json;

fn has_released_traits<T: Clone + Debug + Eq + Send + Sync + Unpin>(_: &T) {}

#[test]
fn a_bench_s_firmware_and_a_record_s_are_one_type_with_every_released_part() {
    let _: fn(&Image, bool) -> lcdrig_bench::Firmware =
        |image, it| lcdrig_bench::Firmware::of(image, it);
    let recorded = lcdrig_reports::record::Firmware::new("agent.elf", "ab12", "RP2040", true);
    has_released_traits(&recorded);

    let stored =
        json!({ "file": "agent.elf", "sha256": "ab12", "chip": "RP2040", "flashed": true });
    assert_eq!(serde_json::to_value(&recorded).unwrap(), stored);
    let lcdrig_bench::Firmware { file, sha256, chip, flashed, .. } =
        serde_json::from_value::<lcdrig_reports::record::Firmware>(stored).unwrap();
    let texts: [String; 3] = [file, sha256, chip];
    assert_eq!((texts, flashed), (["agent.elf", "ab12", "RP2040"].map(str::to_owned), true));
}
