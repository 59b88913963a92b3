//! Explains why a device will not open, and how to fix that.

use std::fmt::Display;
use std::io::ErrorKind;
use std::path::Path;

pub(crate) const PWM: &str = "/sys/class/pwm";
pub(crate) const IN_USE: &str = "is in use by another run or program";

const PI_CONFIG: &str = "/boot/firmware/config.txt";

/// Pairs the start of a device's path with the line in a Pi's config.txt that enables that bus.
const CONFIG_LINES: [(&str, &str); 6] = [
    ("/dev/i2c-1", "dtparam=i2c_arm=on"),
    ("/dev/i2c-", "dtoverlay=i2c-gpio,bus=N,i2c_gpio_sda=17,i2c_gpio_scl=27,i2c_gpio_delay_us=5"),
    ("/dev/spidev", "dtparam=spi=on"),
    ("/dev/serial0", "enable_uart=1"),
    ("/dev/ttyAMA0", "dtoverlay=uart0-pi5"),
    (PWM, "dtoverlay=pwm"),
];

/// Each row has the start of a device's path, the udev condition that matches such devices if there
/// is one, and the group that usually owns them.
const OWNERS: [(&str, Option<&str>, &str); 7] = [
    ("/dev/i2c-", Some("SUBSYSTEM==\"i2c-dev\""), "i2c"),
    ("/dev/spidev", Some("SUBSYSTEM==\"spidev\""), "spi"),
    ("/dev/gpio", Some("KERNEL==\"gpiomem*|gpiochip*\""), "gpio"),
    ("/dev/video", Some("SUBSYSTEM==\"video4linux\""), "video"),
    ("/dev/v4l", Some("SUBSYSTEM==\"video4linux\""), "video"),
    ("/dev/", Some("KERNEL==\"ttyUSB*|ttyACM*|ttyAMA*|ttyS*\""), "dialout"),
    (PWM, None, "gpio"),
];

pub(crate) fn in_use(path: &Path) -> String {
    let path = path.display();
    format!("{path} {IN_USE}; let that finish, or find it with `sudo fuser -v {path}`")
}

pub(crate) fn cannot_open(path: &Path, kind: ErrorKind, cause: &dyn Display) -> String {
    let name = path.to_string_lossy();
    match kind {
        ErrorKind::NotFound => format!("there is no {name}; {}", missing_device_hint(&name)),
        ErrorKind::PermissionDenied => {
            let owner = OWNERS.iter().find(|(start, ..)| name.starts_with(start));
            let (rule, usual) = owner.map_or((None, "dialout"), |&(_, rule, group)| (rule, group));
            format!("you may not use {name}; {}", permission_hint(path, rule, usual))
        }
        _ => format!("cannot use {name}: {cause}"),
    }
}

fn missing_device_hint(name: &str) -> String {
    // /dev/i2c-1 must match exactly, or /dev/i2c-11 would be taken for it.
    let fits = |start: &str| name == start || name.starts_with(start) && !start.ends_with('1');
    let Some((start, line)) = CONFIG_LINES.iter().find(|(start, _)| fits(start)) else {
        return "plug it in, or choose one that `lcdrig doctor` lists".to_owned();
    };
    let more = match *start {
        "/dev/serial0" => ", turn the serial console off in `sudo raspi-config`",
        "/dev/i2c-1" | "/dev/i2c-" => ", put `i2c-dev` in /etc/modules",
        _ => "",
    };
    let line = line.replace("=N", &format!("={}", &name[start.len()..]));
    format!("put `{line}` in {PI_CONFIG}{more}, and reboot")
}

/// How to get access to a device. `rule` is the udev condition that matches the device, and `usual`
/// is the group that should own it.
pub(super) fn permission_hint(path: &Path, rule: Option<&str>, usual: &str) -> String {
    let join = |group: &str| format!("run `sudo usermod -aG {group} $USER` and log in again");
    match (group_with_access(path), rule) {
        (Some(group), _) => join(&group),
        (None, None) => join(usual),
        (None, Some(rule)) => format!(
            "put `{rule}, GROUP=\"{usual}\", MODE=\"0660\"` in /etc/udev/rules.d/60-lcdrig.rules, \
             run `sudo udevadm trigger`, then {}",
            join(usual)
        ),
    }
}

/// The group, other than root's, whose members may read and write the device.
#[cfg(target_os = "linux")]
fn group_with_access(path: &Path) -> Option<String> {
    use std::os::unix::fs::MetadataExt;
    let device = path
        .metadata()
        .ok()
        .filter(|device| device.mode() & 0o060 == 0o060 && device.gid() != 0)?;
    Some(nix::unistd::Group::from_gid(device.gid().into()).ok()??.name)
}

#[cfg(not(target_os = "linux"))]
fn group_with_access(_: &Path) -> Option<String> {
    None
}

/// Checks permissions without opening the device, because opening a serial port resets many boards.
#[cfg(target_os = "linux")]
pub(super) fn may_use(path: &Path) -> Result<(), std::io::Error> {
    use nix::unistd::{AccessFlags, access};
    Ok(access(path, AccessFlags::R_OK | AccessFlags::W_OK)?)
}

#[cfg(not(target_os = "linux"))]
pub(super) fn may_use(_: &Path) -> Result<(), std::io::Error> {
    Ok(())
}
