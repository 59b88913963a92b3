//! The shipped example: the user's own firmware is flashed, and its screens are read by camera.

use std::time::Duration;

use lcdrig_bench::{BenchError, Bus, Instrument, Supply};
use lcdrig_lcd::{Emulator, Frame, Pins, Profile, Volts};
use lcdrig_reports::{Outcome, Record, Verdict};
use lcdrig_suite::{Plan, Run, Suite};

use crate::camera::GlassCamera;
use crate::pico::Pico;
use crate::{PARALLEL, Rig, THERMOSTAT, program, wait_for};

const EXAMPLE: &str = lcdrig_fixtures::PRODUCT_SUITE;

/// A supply that feeds the module directly, so that it keeps its picture while the MCU is reset.
struct ProductSupply(Pico);

impl ProductSupply {
    fn set(&self, volts: Option<f64>) {
        self.0.with(move |world| {
            (world.circuit().rails, world.circuit().outside_supply) = (vec![], volts);
            world.chip.reset();
        });
    }
}

impl Supply for ProductSupply {
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError> {
        self.set(Some(volts.0));
        Ok(())
    }

    fn switch_off(&mut self) -> Result<(), BenchError> {
        self.set(None);
        Ok(())
    }
}

fn product(program: &[u8]) -> Rig {
    let rig = Rig::holding(program, PARALLEL, Bus::FourBit);
    ProductSupply(rig.pico.clone()).set(Some(5.0));
    rig.desk.write("bench.toml", format!("[link]\nkind = 'product'\nprobe = '{}'", rig.probe));
    rig
}

fn showing_the_room() -> Rig {
    let rig = product(&program(THERMOSTAT));
    wait_for(|| rig.pico.with(|world| world.circuit().module.ddram(0x45) == Some(b'C')));
    rig
}

fn write_digit(module: &mut Emulator) {
    for (rs, nibble) in [(false, 0xC0), (false, 0x30), (true, 0x30), (true, 0x80)] {
        for enable in [false, true, false] {
            module.set_pins(Pins { rs, rw: false, enable, data: Some(nibble) });
            module.advance(Duration::from_micros(100));
        }
    }
    assert_eq!(module.ddram(0x43), Some(b'8'));
}

fn suite(steps: &str) -> String {
    format!("[[test]]\nname = 't'\nsteps = [{{ power = 'nominal' }}, {steps}]")
}

/// The display's corners, as a user would mark them. They bound what changes between all dots off
/// and all dots on.
fn corners(camera: &mut GlassCamera, rig: &Rig) -> [[f32; 2]; 4] {
    let [blank, lit] =
        [false, true].map(|on| camera.picture(Frame::filled(rig.profile().size(), on)));
    let changed =
        blank.enumerate_pixels().filter(|(x, y, was)| was[1].abs_diff(lit[(*x, *y)][1]) > 40);
    let changed: Vec<[f32; 2]> = changed.map(|(x, y, _)| [x as f32, y as f32]).collect();
    [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(|[across, down]| {
        let reach = |point: &&[f32; 2]| (point[0] * across + point[1] * down) as i32;
        *changed.iter().max_by_key(reach).unwrap()
    })
}

fn watch(rig: &Rig, suite: &str, is_switched: bool) -> Record {
    watch_glass(rig, &rig.profile(), suite, is_switched)
}

/// Runs a suite on the product. The simulated display has the glass of the profile `glass`.
fn watch_glass(rig: &Rig, glass: &Profile, suite: &str, is_switched: bool) -> Record {
    rig.desk.write("suite.toml", suite);
    let (mut file, profile) = (rig.file(), rig.profile());
    let mut camera = GlassCamera::new(&rig.pico, glass, &[]);
    // One case has no `corners` and must find the display, which needs a screen that is not blank.
    let corners = (!is_switched || suite != EXAMPLE).then(|| corners(&mut camera, rig));
    (file.camera, file.corners) = (Some(Instrument::Webcam), corners);
    let mut bench = camera.join(rig.open());
    if is_switched {
        file.supply = Some(Instrument::Scpi);
        bench.supply = Some(Box::new(ProductSupply(rig.pico.clone())));
    }
    let plan = Plan::new(&profile, &file, &[Suite::load(&rig.desk.path("suite.toml")).unwrap()]);
    Run::new(plan.unwrap(), "nightly", || Ok(bench)).all()
}

#[track_caller]
fn assert_screens(record: &Record, verdict: Verdict, screens: &[(Outcome, &str)]) {
    let checks: Vec<_> = record.tests[0].checks.iter().map(|it| (it.outcome, &it.detail)).collect();
    let is_alike =
        checks.iter().zip(screens).all(|(got, want)| got.0 == want.0 && got.1.contains(want.1));
    assert!(record.verdict == verdict && checks.len() == screens.len() && is_alike, "{checks:?}");
}

#[test]
fn the_example_passes_and_its_hash_is_recorded() {
    for is_switched in [false, true] {
        let rig = if is_switched { product(&[]) } else { showing_the_room() };
        let record = watch(&rig, EXAMPLE, is_switched);
        let screens =
            [(Outcome::Pass, r#""Hello", "v1.0""#), (Outcome::Pass, r#""Room", "21.5 C""#)];
        assert_screens(&record, Verdict::Pass, &screens);
        assert!(record.firmware[0].file.ends_with("thermostat.elf") && record.firmware[0].flashed);
        assert_eq!(rig.pico.with(|world| world.circuit().module.violations().to_vec()), []);
    }
}

#[test]
fn other_text_or_one_other_dot_fails_when_the_time_is_up() {
    let rig = showing_the_room();
    let mut frame = rig.pico.with(|world| world.circuit().module.frame());
    rig.desk.write("right.dots", frame.lines().join("\r\n"));
    frame.set(lcdrig_lcd::Dot { row: 3, col: 37 }, true);
    rig.desk.write("wrong.dots", frame.lines().join("\n"));
    let screens = [
        "frame = 'right.dots'",
        "frame = 'wrong.dots'",
        "text = ['Room', '21.6 C']",
        "text = 'Room'",
    ];
    let steps = screens.map(|it| format!("{{ expect = 'screen', {it}, within = '500 ms' }}"));
    let record = watch(&rig, &suite(&steps.join(", ")), false);
    let (pass, fail) = (Outcome::Pass, Outcome::Fail);
    assert_screens(
        &record,
        Verdict::Fail,
        &[(pass, ""), (fail, "1 wrong dot"), (fail, "21.5"), (fail, "")],
    );
    assert_eq!(record.defects.iter().map(|it| &it.kind).collect::<Vec<_>>(), ["wrong-screen"]);
}

#[test]
fn the_last_firmware_s_screen_does_not_pass_one_that_draws_nothing() {
    let steps = "{ flash = 'dead.bin', chip = 'RP2040' }, \
                 { expect = 'screen', text = ['Room', '??.? C'], any = '?', within = '1 s' }";
    for (is_switched, verdict, screen) in [
        (false, Verdict::Partial, (Outcome::Skip, "before the flash")),
        (true, Verdict::Fail, (Outcome::Fail, r#"shows "", """#)),
    ] {
        let rig = showing_the_room();
        // The old firmware changes a digit just as the probe connects.
        rig.pico.once(
            |world| world.probe.callers > 0,
            |world| write_digit(&mut world.circuit().module),
        );
        rig.desk.write("dead.bin", [0; 256]);
        // One picture tells a blank screen from no display only if its idle dots show, as they do
        // on white glass. On the yellow-green glass that was photographed, they do not.
        let mut glass = rig.profile();
        glass.backlight.as_mut().unwrap().colour = "white".to_owned();
        assert_screens(&watch_glass(&rig, &glass, &suite(steps), is_switched), verdict, &[screen]);
    }
}

#[test]
fn a_failed_flash_is_a_bench_error_and_no_camera_is_a_skip() {
    let rig = product(&[]);
    rig.desk.write("suite.toml", EXAMPLE);
    assert_eq!(rig.run("suite.toml", 0)["verdict"], "partial");
    rig.pico.with(|world| world.chip.flash.worn = Some(0x100));
    crate::mentions(&rig.run("suite.toml", 3)["bench_error"], "does not verify");
}
