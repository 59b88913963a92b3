//! The user's own board: it drives the module itself, and the bench only flashes it.

use std::time::Duration;

use lcdrig_flash::{Image, Probe};
use lcdrig_protocol::{Op, Reply};

use super::Opened;
use super::clock::pause;
use crate::{BenchError, Link, Programmer};

/// A link with no wires, which can only wait.
pub(crate) struct NoBus;

pub(crate) fn open(serial: Option<&str>) -> Opened<Box<dyn Programmer>> {
    let probe =
        Probe::choose(serial).map_err(|error| BenchError::new("link", error.to_string()))?;
    let about = format!("a product, on {probe}");
    Ok((Box::new(probe), about))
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
        batch.iter().map(|op| time(op).map(pause).map(|()| Reply::Done)).collect()
    }
}
