//! Lists serial ports, debug probes, cameras and a Pi's buses, without opening any of them.

use std::fs;
use std::path::{Path, PathBuf};

use serialport::{SerialPortInfo, SerialPortType};

use super::access::{cannot_open, may_use, permission_hint};

/// The message for a build that was made without the `webcam` feature.
pub(crate) const NO_WEBCAM_DRIVER: &str = "this build has no webcam driver; on Linux, install \
    libclang (`sudo apt install libclang-dev`), and install lcdrig again with `--features webcam`; \
    or use a camera of the kind `stream` or `command`, which every build has";
/// The path of the header's UART on a Pi 3 or 4. On a PC, the same path is the first RS-232 port.
pub(crate) const PI_MINI_UART: &str = "/dev/ttyS0";
const DEVICE_TREE: &str = "/proc/device-tree";
/// The USB vendor IDs of ST and SEGGER, whose probes do not have CMSIS-DAP in their names. Each is
/// paired with a word that its probes' names do have.
const PROBE_MAKERS: [(&str, &str); 2] = [("0483", "link"), ("1366", "j-link")];

/// A device that a bench file could name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Device {
    /// The path of the device node.
    pub path: PathBuf,
    /// The name that the device reports.
    pub name: String,
    /// The device's USB serial number, if it has one.
    pub serial: Option<String>,
    /// Why the device cannot be used and how to fix that, or `None` if it can be used.
    pub problem: Option<String>,
}

impl Device {
    fn new(path: impl Into<PathBuf>, name: String, serial: Option<String>) -> Self {
        let path = path.into();
        let problem = may_use(&path).err().map(|cause| cannot_open(&path, cause.kind(), &cause));
        Self { path, name: printable(&name), serial: serial.as_deref().map(printable), problem }
    }
}

pub(crate) fn serial_ports() -> Vec<SerialPortInfo> {
    // serialport panics where sysfs is not mounted.
    if cfg!(target_os = "linux") && fs::read_dir("/sys/class/tty").is_err() {
        return Vec::new();
    }
    let mut ports = serialport::available_ports().unwrap_or_default();
    ports.sort_by(|a, b| a.port_name.cmp(&b.port_name));
    ports
}

/// Lists the serial ports.
pub fn ports() -> Vec<Device> {
    let describe = |port: SerialPortInfo| match port.port_type {
        SerialPortType::UsbPort(usb) => {
            let name =
                format!("USB {:04x}:{:04x} {}", usb.vid, usb.pid, usb.product.unwrap_or_default());
            Some(Device::new(port.port_name, name, usb.serial_number))
        }
        // Linux lists legacy ports whether or not a UART is behind them.
        _ if attribute(
            &Path::new("/sys/class/tty").join(port.port_name.trim_start_matches("/dev/")),
            "type",
        )
        .is_some_and(|uart| uart == "0") =>
        {
            None
        }
        _ => Some(Device::new(port.port_name, "built in".to_owned(), None)),
    };
    serial_ports().into_iter().filter_map(describe).collect()
}

/// Lists the CMSIS-DAP, ST-Link and J-Link debug probes. The list is empty except on Linux.
pub fn probes() -> Vec<Device> {
    let describe = |folder: PathBuf| {
        let (vendor, product) = (attribute(&folder, "idVendor")?, attribute(&folder, "product")?);
        let words = product.to_lowercase();
        let is_known =
            PROBE_MAKERS.iter().any(|(maker, word)| vendor == *maker && words.contains(word));
        let (bus, number) = (attribute(&folder, "busnum")?, attribute(&folder, "devnum")?);
        let path = format!("/dev/bus/usb/{bus:0>3}/{number:0>3}");
        let mut probe = (is_known || words.contains("cmsis-dap"))
            .then(|| Device::new(path, product, attribute(&folder, "serial")))?;
        let rule = format!("SUBSYSTEM==\"usb\", ATTR{{idVendor}}==\"{vendor}\"");
        let hint = || permission_hint(&probe.path, Some(&rule), "plugdev");
        probe.problem = probe.problem.as_ref().map(|_| format!("you may not use it; {}", hint()));
        Some(probe)
    };
    entries("/sys/bus/usb/devices").into_iter().filter_map(describe).collect()
}

/// Lists the V4L2 cameras. The list is empty except on Linux.
pub fn cameras() -> Vec<Device> {
    let describe = |folder: PathBuf| {
        let node = folder.file_name()?.to_str().filter(|node| node.starts_with("video"))?;
        let name = attribute(&folder, "name")?;
        // Only a camera's first node carries pictures. The others carry metadata.
        attribute(&folder, "index").filter(|index| index == "0")?;
        let mut camera =
            Device::new(Path::new("/dev").join(node), name, attribute(&folder, "device/../serial"));
        if !cfg!(feature = "webcam") {
            camera.problem = Some(NO_WEBCAM_DRIVER.to_owned());
        }
        Some(camera)
    };
    entries("/sys/class/video4linux").into_iter().filter_map(describe).collect()
}

/// Lists the buses on a Raspberry Pi's header. A bus that is not enabled has its `problem` set.
pub fn buses() -> Vec<Device> {
    let Some(model) = pi_model() else { return Vec::new() };
    let buses = [
        (pi_gpio(), "GPIO"),
        ("/dev/i2c-1", "I2C"),
        ("/dev/spidev0.0", "SPI"),
        (pi_uart(), "UART"),
    ];
    buses.map(|(path, bus)| Device::new(path, format!("{bus} of a {model}"), None)).into()
}

/// The device through which a Pi's GPIO registers are mapped.
pub(crate) fn pi_gpio() -> &'static str {
    if is_pi_5() { "/dev/gpiomem0" } else { "/dev/gpiomem" }
}

/// The path of the UART on GPIO 14 and 15. A Pi 5's serial0 is its debug connector.
pub(crate) fn pi_uart() -> &'static str {
    if is_pi_5() { "/dev/ttyAMA0" } else { "/dev/serial0" }
}

/// Whether a port is on a Pi's own 3.3 V pins, whatever the bench file says.
pub(crate) fn is_pi_uart(path: &str) -> bool {
    ["/dev/serial0", "/dev/serial1", "/dev/ttyAMA"].iter().any(|start| path.starts_with(start))
        || path == PI_MINI_UART && pi_model().is_some()
}

fn pi_model() -> Option<String> {
    attribute(Path::new(DEVICE_TREE), "model").filter(|model| model.starts_with("Raspberry Pi"))
}

/// Whether this is a Pi 5, a Pi 500 or a Compute Module 5, which all have the BCM2712.
fn is_pi_5() -> bool {
    attribute(Path::new(DEVICE_TREE), "compatible").is_some_and(|chips| chips.contains("bcm2712"))
}

fn entries(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

/// Reads a file in sysfs or in the device tree.
fn attribute(folder: &Path, name: &str) -> Option<String> {
    Some(printable(&fs::read_to_string(folder.join(name)).ok()?))
}

/// Removes control characters, because the text comes from a device and goes to a terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, "").trim().to_owned()
}
