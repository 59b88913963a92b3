//! Chooses a debug probe.

use std::fmt::{self, Display};
use std::net::SocketAddr;

use probe_rs::probe::list::Lister;
use probe_rs::probe::{DebugProbeInfo, DebugProbeSelector};

use crate::{FlashError, Image, download};

/// The Black Magic Probe's USB vendor and product IDs. probe-rs also uses them for one on a
/// network.
const BLACK_MAGIC: (u16, u16) = (0x1D50, 0x6018);
/// FTDI's USB vendor ID. probe-rs lists FTDI serial adapters as probes, and opening one as a probe
/// would remove its serial port.
const FTDI: u16 = 0x0403;

/// A debug probe that has been found. It is opened only while it flashes.
#[derive(Clone, Debug)]
pub struct Probe(DebugProbeInfo);

impl Probe {
    /// Finds the probe with this serial number. With `None`, there must be exactly one probe, not
    /// counting FTDI devices. An IP address and port, in place of the serial number, names a
    /// Black Magic Probe on the network.
    pub fn choose(serial: Option<&str>) -> Result<Self, FlashError> {
        let address = serial.and_then(|serial| serial.parse::<SocketAddr>().ok());
        let on_network = address.map(|address| DebugProbeSelector {
            vendor_id: BLACK_MAGIC.0,
            product_id: BLACK_MAGIC.1,
            interface: None,
            serial_number: Some(address.to_string()),
        });
        let found = Lister::new().list(on_network.as_ref()).into_iter().map(Self).collect();
        select(found, serial.filter(|_| address.is_none()))
    }

    /// The probe's USB serial number. The probe's own serial port has the same number.
    pub fn serial(&self) -> Option<&str> {
        self.0.serial_number.as_deref()
    }

    /// Writes the image, reads it back, and resets the chip. On a terminal, it shows a progress
    /// bar.
    pub fn flash(&self, image: &Image) -> Result<(), FlashError> {
        download::flash(self.0.clone(), image.clone())
    }
}

impl Display for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.serial() {
            Some(serial) if serial == self.0.identifier => format!("the probe at {serial}"),
            serial => format!("{} ({})", self.0.identifier, serial.unwrap_or("no serial number")),
        };
        // The name comes from the device and goes to a terminal, so control characters are removed.
        f.write_str(&name.replace(char::is_control, ""))
    }
}

fn select(found: Vec<Probe>, serial: Option<&str>) -> Result<Probe, FlashError> {
    let is_wanted = |probe: &&Probe| match serial {
        Some(wanted) => probe.serial().is_some_and(|it| it.eq_ignore_ascii_case(wanted)),
        None => probe.0.vendor_id != FTDI,
    };
    let mut wanted: Vec<&Probe> = found.iter().filter(is_wanted).collect();
    // A probe with several channels is listed once for each.
    wanted.dedup_by(|a, b| {
        a.serial().is_some() && a.serial() == b.serial() && a.0.interface != b.0.interface
    });
    match (&wanted[..], serial) {
        (&[probe], _) => Ok(probe.clone()),
        ([], None) => Err(FlashError::NoProbe),
        ([], Some(wanted)) => Err(FlashError::NoSuchProbe {
            wanted: wanted.to_owned(),
            found: found.iter().map(Probe::to_string).collect(),
        }),
        _ => Err(FlashError::SeveralProbes(wanted.iter().map(ToString::to_string).collect())),
    }
}

#[cfg(test)]
mod tests {
    use probe_rs::probe::cmsisdap::CmsisDapFactory;

    use super::*;

    fn chosen(serials: &[&str], wanted: Option<&str>) -> Result<String, String> {
        let probe = |serial: &&str| {
            let (vendor, serial) =
                (if *serial == "FT1" { FTDI } else { 1 }, Some(serial.to_string()));
            Probe(DebugProbeInfo::new(
                "Debug Probe",
                vendor,
                2,
                serial,
                &CmsisDapFactory,
                None,
                false,
            ))
        };
        let chosen = select(serials.iter().map(probe).collect(), wanted);
        chosen.map(|probe| probe.to_string()).map_err(|error| error.to_string())
    }

    #[test]
    fn the_only_probe_or_the_named_one_is_chosen() {
        assert_eq!(chosen(&["E6A1"], None).unwrap(), "Debug Probe (E6A1)");
        assert_eq!(chosen(&["E6A1", "E6B2"], Some("e6b2")).unwrap(), "Debug Probe (E6B2)");
    }

    #[test]
    fn an_ftdi_device_is_chosen_only_by_its_serial_number() {
        assert!(chosen(&["FT1"], None).is_err());
        assert_eq!(chosen(&["FT1", "E6A1"], None).unwrap(), "Debug Probe (E6A1)");
        assert!(chosen(&["FT1", "E6A1"], Some("FT1")).unwrap().contains("FT1"));
    }

    #[test]
    fn a_missing_or_ambiguous_probe_is_an_error() {
        let both = "Debug Probe (E6A1), Debug Probe (E6B2)";
        assert!(chosen(&[], None).unwrap_err().starts_with("no debug probe is plugged in"));
        assert!(chosen(&["E6A1", "E6B2"], None).unwrap_err().contains(both));
        assert!(chosen(&["E6A1", "E6B2"], Some("E6")).unwrap_err().contains(both));
        assert!(chosen(&["E6A1"], Some("E6B2")).is_err());
        assert!(chosen(&["0001", "0001"], Some("0001")).unwrap_err().contains("several"));
    }
}
