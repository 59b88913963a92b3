//! The link to the user's own board, which drives the module itself. The bench only flashes it.

use std::time::Duration;

use lcdrig_flash::{Image, Probe};
use lcdrig_protocol::{Op, Reply};

use super::Opened;
use crate::{BenchError, Clock, Instrument, Link, Programmer};

/// A link that is not wired to the module, so it can only wait.
pub(crate) struct NoBus(pub Box<dyn Clock>);

/// A debug probe that is not looked for until there is something to flash.
struct ProbeOnDemand {
    serial: Option<String>,
}

/// Finds the product's debug probe. A bench whose camera is a stream, a command or a video may be
/// meant only for watching the product, so such a bench can open without a probe.
pub(crate) fn open(
    serial: Option<&str>,
    camera: Option<&Instrument>,
) -> Opened<Box<dyn Programmer>> {
    let on_demand = |about: &str| -> Opened<Box<dyn Programmer>> {
        Ok((Box::new(ProbeOnDemand { serial: serial.map(str::to_owned) }), about.to_owned()))
    };
    if camera == Some(&Instrument::Video) {
        return on_demand("a product, as it was filmed");
    }
    let may_only_watch = matches!(camera, Some(Instrument::Stream | Instrument::Command));
    match choose(serial) {
        Ok(probe) => {
            let about = format!("a product, on {probe}");
            Ok((Box::new(probe), about))
        }
        Err(_) if may_only_watch && serial.is_none() => {
            on_demand("a product, with no probe chosen")
        }
        Err(error) => Err(error),
    }
}

fn choose(serial: Option<&str>) -> Result<Probe, BenchError> {
    Probe::choose(serial).map_err(|error| BenchError::new("link", error.to_string()))
}

impl Programmer for ProbeOnDemand {
    fn flash(&mut self, image: &Image) -> Result<(), BenchError> {
        Programmer::flash(&mut choose(self.serial.as_deref())?, image)
    }
}

impl Programmer for Probe {
    fn flash(&mut self, image: &Image) -> Result<(), BenchError> {
        Probe::flash(self, image).map_err(|error| BenchError::new("link", error.to_string()))
    }
}

impl Link for NoBus {
    fn run(&mut self, batch: &[Op]) -> Result<Vec<Reply>, BenchError> {
        let time = |op: &Op| match *op {
            Op::Wait { micros } => Ok(Duration::from_micros(micros.into())),
            Op::Release => Ok(Duration::ZERO),
            _ => Err(BenchError::new("link", "only the product is wired to the module")),
        };
        batch
            .iter()
            .map(|op| time(op).map(|time| self.0.sleep(time)).map(|()| Reply::Done))
            .collect()
    }
}
