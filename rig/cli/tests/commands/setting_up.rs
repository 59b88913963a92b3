//! `init`, `doctor` and `calibrate`, in the cases that need no hardware.

use std::fs;

use crate::Desk;

#[test]
fn what_init_writes_runs_on_every_module_and_is_never_overwritten() {
    let desk = Desk::new();
    desk.lcdrig("init --bench sim --json").json(0);
    for part in ["WH0802A-YGK-CT", "WO1602G-TFH-AT", "WH2004AR-TMI-JT"] {
        let run = format!("run --bench bench.toml --suite suite.toml --module {part} --json");
        assert_eq!(desk.lcdrig(&run).json(0)["verdict"], "pass");
    }
    fs::remove_file(desk.path("bench.toml")).unwrap();
    desk.lcdrig("init").refused(2, &["suite.toml exists already"]);
    assert!(!desk.path("bench.toml").exists());
    desk.lcdrig("init new --bench pi-paralel").refused(2, &["`pi-parallel`"]);
}

#[test]
fn a_missing_port_is_no_judgement_and_doctor_names_every_broken_part() {
    let desk = Desk::new();
    let text = "[link]\nkind = 'serial'\nport = 'absent'\n[supply]\nkind = 'operator'\n\
                [camera]\nkind = 'webcam'\ndevice = 'absent'";
    desk.write("b.toml", text);
    let record = desk.lcdrig("run --bench b.toml --module WH2004AR-TMI-JT --json").json(3);
    assert!(
        record["bench_error"].as_str().unwrap().starts_with("link: there is no absent; plug it in")
    );

    let doctor = desk.lcdrig("doctor --bench b.toml");
    let camera =
        if cfg!(feature = "webcam") { "camera: there is no absent" } else { "`--features webcam`" };
    assert_eq!(doctor.status, 3);
    for words in ["link: there is no absent", "supply: there is no terminal", camera] {
        assert!(doctor.out.contains(words), "{}", doctor.out);
    }
}

#[test]
fn harmful_wiring_is_refused_before_any_device_is_opened() {
    let desk = Desk::new();
    desk.write(
        "b.toml",
        "[link]\nkind = 'pi'\nvdd = '5 V'\npins = { rs = 4, rw = 5, e = 6, data = [7, 8, 9, 10] }",
    );
    for call in ["run --module WH0802A-YGK-CT", "doctor"] {
        desk.lcdrig(&format!("{call} --bench b.toml"))
            .refused(2, &["b.toml:2:8", "into 3.3 V pins", "shifter"]);
    }
    let steps =
        "{ power = 'nominal' }, { init = true }, { command = [0x39, 0x54] }, { expect = 'camera' }";
    desk.write("s.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
    desk.write("b.toml", "[link]\nkind = 'pi'\nvdd = '5 V'\nshifter = 'vdd'\nbooster = false");
    desk.lcdrig("run --bench b.toml --suite s.toml --module WO1602G-TFH-AT")
        .refused(2, &["the booster is on at 5 V"]);
    let steps = "{ power = '3 V' }, { send = [0xFE, 0x52, 40] }, { expect = 'readback' }";
    desk.write("s.toml", format!("[[test]]\nname = 't'\nsteps = [{steps}]"));
    desk.lcdrig("run --bench sim --suite s.toml --module WH2004AR-TMI-JT")
        .refused(2, &["EEPROM below the rated"]);
    assert!(!desk.path("lcdrig-out").exists());
}

#[test]
fn calibrate_saves_pictures_that_check_can_use() {
    let desk = Desk::new();
    let result =
        desk.lcdrig("calibrate --bench sim --module WH0802A-YGK-CT --out c --json").json(0);
    assert!(result["advice"].as_array().unwrap().iter().all(|advice| advice["good"] == true));
    let overlay = image::open(desk.path("c/overlay.png")).unwrap().into_rgb8();
    assert!(overlay.pixels().filter(|pixel| pixel.0 == [255, 0, 255]).count() > 16 * 40);
    desk.write("frame", format!("{}\n", "#".repeat(40)).repeat(16));
    desk.lcdrig("check c/lit.png --module WH0802A-YGK-CT --expect frame --blank c/blank.png --lit c/lit.png --json").json(0);
}
