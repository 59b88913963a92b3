//! The tests that run inside the virtual machine, where /dev/video0 to 3 are vivid's virtual
//! cameras.

use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::process::Command;

use image::RgbImage;
use lcdrig_bench::BenchFile;
use lcdrig_input::Source;
use lcdrig_lcd::Profile;

use super::{ADAPTER_SERIAL, shell};
use crate::wired::Wired;
use crate::*;

// These arguments of v4l2-ctl select vivid's test patterns.
const BLACK: &str = "--set-ctrl=test_pattern=5";
const WHITE: &str = "--set-ctrl=test_pattern=6";
const RED: &str = "--set-ctrl=test_pattern=7";

fn v4l2_ctl(camera: u8, argument: &str) -> String {
    let output =
        Command::new("v4l2-ctl").args(["-d", &camera.to_string(), argument]).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn camera_table(camera: u8) -> String {
    format!("[camera]\nkind = 'webcam'\ndevice = '/dev/video{camera}'\nsize = [640, 360]\n")
}

#[track_caller]
fn assert_colour(picture: &RgbImage, colour: [u8; 3]) {
    let seen = picture[(400, 340)].0;
    assert!(seen.iter().zip(colour).all(|(seen, wanted)| seen.abs_diff(wanted) < 6), "{seen:?}");
}

#[test]
#[ignore = "runs inside the virtual machine"]
fn vivid_is_locked_and_its_stale_frames_are_discarded() {
    let (wired, profile) = (Wired::powered(&[]), Profile::built_in(SERIAL).unwrap());
    let source = Source::new("bench", &format!("{}{}gain = 77", wired.bench(""), camera_table(0)));
    v4l2_ctl(0, BLACK);
    assert!(v4l2_ctl(0, "--get-ctrl=gain_automatic").contains(": 1"));
    let mut bench =
        BenchFile::parse(&source, &profile).unwrap().open(&profile, Default::default()).unwrap();
    assert_eq!(v4l2_ctl(0, "--get-ctrl=gain,gain_automatic"), "gain: 77\ngain_automatic: 0\n");
    assert!(bench.equipment[1].contains("640x360 YUYV"), "{:?}", bench.equipment);
    assert!(bench.warnings.concat().contains("exposure cannot be locked"));

    let (camera, clock) = (bench.camera.as_mut().unwrap(), &mut bench.clock);
    assert_colour(&camera.capture(clock.now()).unwrap(), [0; 3]);
    // The queue fills with black frames.
    clock.sleep(Duration::from_secs(2));
    v4l2_ctl(0, WHITE);
    assert_colour(&camera.capture(clock.now()).unwrap(), [255; 3]);
    // The pattern changes while the capture waits, as if the glass took five seconds to settle.
    let change = thread::spawn(|| (thread::sleep(Duration::from_secs(1)), v4l2_ctl(0, RED)));
    assert_colour(&camera.capture(clock.now() + Duration::from_secs(5)).unwrap(), [255, 0, 0]);
    change.join().unwrap();
}

/// Breaks a camera in mid-run with a v4l2-ctl argument, and returns the run's bench error.
fn error_after_breaking(camera: u8, argument: &str) -> Value {
    let (desk, wired) = (Desk::new(), Wired::with_supply());
    desk.write("bench.toml", wired.bench("") + &camera_table(camera));
    desk.suite(
        "{ baud = 19200 }, { write = 'H' }, { wait = '3 s' }, { measure = 'contrast-ratio' }",
    );
    let child = desk.command(&run(SERIAL, "suite.toml")).spawn().unwrap();
    wired.wait_for_baud(19200);
    v4l2_ctl(camera, argument);
    let record = Ran::of(child).record(&desk, 3);
    wired.assert_safe();
    record["bench_error"].clone()
}

#[test]
#[ignore = "runs inside the virtual machine"]
fn an_unplugged_camera_is_a_bench_error() {
    mentions(
        &error_after_breaking(1, "--set-ctrl=disconnect=1"),
        "camera: /dev/video1 gives no picture",
    );
}

#[test]
#[ignore = "runs inside the virtual machine"]
fn a_stalled_camera_is_a_bench_error() {
    let error = error_after_breaking(2, "--set-ctrl=percentage_of_dropped_buffers=100");
    mentions(&error, "camera: /dev/video2 sends no pictures");
}

#[test]
#[ignore = "runs inside the virtual machine"]
fn a_setting_that_the_camera_lacks_is_reported() {
    let (desk, wired) = (Desk::new(), Wired::powered(&[]));
    for (camera, keys, words) in [
        (3, "focus = 10", "it has no focus to set"),
        (3, "gain = 999", "goes from 0 to 255"),
        (3, "format = 'mjpeg'", "it offers YUYV 1280x720"),
        (13, "", "/dev/video13 is not a camera"),
    ] {
        desk.write("bench.toml", wired.bench("") + &camera_table(camera) + keys);
        mentions(&desk.lcdrig("doctor --bench bench.toml --json").json(3)["bench"], words);
    }
    desk.write("bench.toml", wired.bench("") + &camera_table(3));
    let advice =
        desk.lcdrig(&format!("calibrate --bench bench.toml --module {SERIAL} --json")).json(3);
    assert_eq!(image::open(desk.path(advice["overlay"].as_str().unwrap())).unwrap().width(), 640);
}

#[test]
#[ignore = "runs inside the virtual machine"]
fn an_adapter_is_found_by_its_usb_serial_number() {
    wait_for(|| Path::new("/dev/ttyUSB0").exists());
    let desk = Desk::new();
    desk.write("bench.toml", format!("[link]\nkind = 'serial'\nusb_serial = '{ADAPTER_SERIAL}'"));
    let findings =
        desk.lcdrig(&format!("doctor --bench bench.toml --module {SERIAL} --json")).json(0);
    mentions(&findings["ports"], ADAPTER_SERIAL);
    mentions(&findings["bench"], "link: UART on /dev/ttyUSB0");
    mentions(&findings["bench"], "answers");
}

#[test]
#[ignore = "runs inside the virtual machine"]
fn doctor_tells_an_ordinary_user_which_group_or_rule_is_missing() {
    chown("/dev/video0", None, Some(44)).unwrap();
    fs::set_permissions("/dev/video0", fs::Permissions::from_mode(0o660)).unwrap();
    wait_for(|| !lcdrig_bench::host::probes().is_empty());
    let mut doctor = Desk::new().command("doctor --json");
    let findings = Ran::of(doctor.current_dir("/").uid(1000).gid(1000).spawn().unwrap()).json(0);
    let [probe] = &findings["probes"].as_array().unwrap()[..] else { panic!("{findings}") };
    assert_eq!(probe["serial"], "E6614103");
    assert!(
        probe["problem"].as_str().unwrap().contains(r#"ATTR{idVendor}=="2e8a", GROUP="plugdev""#)
    );
    let cameras = findings["cameras"].as_array().unwrap();
    assert!(
        cameras.iter().all(|camera| camera["name"].as_str().unwrap().ends_with("vid-cap")),
        "{cameras:?}"
    );
    mentions(&cameras[0]["problem"], "video0; run `sudo usermod -aG video $USER`");
    mentions(&cameras.last().unwrap()["problem"], "/etc/udev/rules.d/60-lcdrig.rules");
}

/// The first 23 of the 24 digits of an ST-Link's serial number. Each probe adds its own last digit.
const PROBE: &str = "066DFF30343555415712101";

/// Adds a USB gadget with an ST-Link's IDs and a serial port. probe-rs lists it but cannot open it.
fn plug_in_probe(number: u8) {
    let script = format!(
        "mkdir st{number}; cd st{number}; mkdir strings/0x409 configs/c.1 functions/acm.0
         echo 0x0483 >idVendor; echo 0x374b >idProduct; echo {PROBE}{number} >strings/0x409/serialnumber
         ln -s functions/acm.0 configs/c.1; echo dummy_udc.{number} >UDC"
    );
    shell(&script, Path::new("/sys/kernel/config/usb_gadget"));
    wait_for(|| Path::new(&format!("/dev/ttyACM{}", number - 1)).exists());
}

#[test]
#[ignore = "runs inside the virtual machine"]
fn two_probes_need_a_choice_and_each_brings_its_own_port() {
    let desk = Desk::new();
    desk.write("a.bin", "code");
    desk.lcdrig("flash a.bin --chip RP2040").refused(3, &["no debug probe is plugged in"]);
    (1..=2).for_each(plug_in_probe);
    desk.lcdrig("flash a.bin --chip RP2040")
        .refused(3, &["several", &format!("({PROBE}1)"), &format!("({PROBE}2)")]);

    let link = "[link]\nkind = 'mcu'\nfirmware = 'a.bin'\nshifter = 'vdd'\nvdd = 5\n";
    desk.write("bench.toml", format!("{link}probe = '{PROBE}2'"));
    let _held = serialport::new("/dev/ttyACM1", 9600).open().unwrap();
    desk.lcdrig("flash --bench bench.toml").refused(3, &["/dev/ttyACM1 is in use"]);
    desk.write("bench.toml", format!("{link}probe = '{PROBE}1'"));
    desk.lcdrig("flash --bench bench.toml").refused(3, &["the probe will not open"]);

    // A product needs a probe, a camera and a supply at once, and only this machine has all three.
    let wired = Wired::with_supply();
    let (bench, link) =
        (wired.bench(""), format!("[link]\nkind = 'product'\nprobe = '{PROBE}1'\nvdd = 9\n"));
    let supply = &bench[bench.find("[supply]").unwrap()..];
    desk.write("bench.toml", format!("{link}{supply}current_limit = '0.5 A'\n{}", camera_table(3)));
    let saved =
        desk.lcdrig(&format!("calibrate --bench bench.toml --module {PARALLEL} --json")).json(0);
    assert_eq!(image::open(desk.path(saved["picture"].as_str().unwrap())).unwrap().width(), 640);
    assert_eq!(wired.world().applied, [9.0]);
    wired.assert_safe();
}
