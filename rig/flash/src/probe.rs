//! Which debug probe to use.

use std::fmt::{self, Display};
use std::net::SocketAddr;

use probe_rs::probe::list::Lister;
use probe_rs::probe::{DebugProbeInfo, DebugProbeSelector};

use crate::{FlashError, Image, download};

/// Its USB vendor and product, by which probe-rs also names one on a network.
const BLACK_MAGIC: (u16, u16) = (0x1D50, 0x6018);
/// probe-rs lists its serial adapters as probes, and opening one would take its port away.
const FTDI: u16 = 0x0403;

/// A debug probe that is there, and not yet open.
#[derive(Clone, Debug)]
pub struct Probe(DebugProbeInfo);

impl Probe {
    /// The probe with this serial number, or else the only one that is not FTDI's.
    /// An IP address with a port names a Black Magic Probe on the network.
    pub fn choose(serial: Option<&str>) -> Result<Self, FlashError> {
        let address = serial.and_then(|serial| serial.parse::<SocketAddr>().ok());
        let on_network = address.map(|address| DebugProbeSelector {
            vendor_id: BLACK_MAGIC.0,
            product_id: BLACK_MAGIC.1,
            interface: None,
            serial_number: Some(address.to_string()),
        });
        let found = Lister::new().list(on_network.as_ref()).into_iter().map(Self).collect();
        among(found, serial.filter(|_| address.is_none()))
    }

    /// Its serial number, which its own serial port shares.
    pub fn serial(&self) -> Option<&str> {
        self.0.serial_number.as_deref()
    }

    /// Writes the image, reads it back, and resets the chip. A terminal shows a progress bar.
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
        // A device chooses its own name, which goes to a terminal.
        f.write_str(&name.replace(char::is_control, ""))
    }
}

fn among(found: Vec<Probe>, serial: Option<&str>) -> Result<Probe, FlashError> {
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
        let chosen = among(serials.iter().map(probe).collect(), wanted);
        chosen.map(|probe| probe.to_string()).map_err(|error| error.to_string())
    }

    #[test]
    fn the_only_probe_or_the_named_one_is_chosen() {
        assert_eq!(chosen(&["E6A1"], None).unwrap(), "Debug Probe (E6A1)");
        assert_eq!(chosen(&["E6A1", "E6B2"], Some("e6b2")).unwrap(), "Debug Probe (E6B2)");
    }

    #[test]
    fn what_may_be_a_serial_adapter_must_be_named() {
        assert!(chosen(&["FT1"], None).is_err());
        assert_eq!(chosen(&["FT1", "E6A1"], None).unwrap(), "Debug Probe (E6A1)");
        assert!(chosen(&["FT1", "E6A1"], Some("FT1")).unwrap().contains("FT1"));
    }

    #[test]
    fn no_probe_is_ever_guessed_at() {
        let both = "Debug Probe (E6A1), Debug Probe (E6B2)";
        assert!(chosen(&[], None).unwrap_err().starts_with("no debug probe is plugged in"));
        assert!(chosen(&["E6A1", "E6B2"], None).unwrap_err().contains(both));
        assert!(chosen(&["E6A1", "E6B2"], Some("E6")).unwrap_err().contains(both));
        assert!(chosen(&["E6A1"], Some("E6B2")).is_err());
        assert!(chosen(&["0001", "0001"], Some("0001")).unwrap_err().contains("several"));
    }
}
