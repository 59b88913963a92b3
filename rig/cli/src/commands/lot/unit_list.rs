//! The table that `--units` names.

use std::collections::HashMap;

use lcdrig_input::{InputError, Source};
use lcdrig_lot::serial_number;

use crate::job::Job;

/// A unit to put on the bench.
#[derive(Clone)]
pub(super) struct Listed {
    pub serial: String,
    /// For the simulator, as `--fault` takes them.
    pub faults: Vec<String>,
}

impl Listed {
    pub(super) fn new(serial: &str) -> Self {
        Self { serial: serial.to_owned(), faults: Vec::new() }
    }

    /// The job for this unit. A serial number is the same simulated unit in every call.
    pub(super) fn job(&self, lot: &Job) -> Result<Job, InputError> {
        let mut job = lot.clone();
        // FNV-1a: the standard library's hash may change from one release to the next.
        let mix = |hash: u32, byte: u8| {
            (hash ^ u32::from(byte.to_ascii_uppercase())).wrapping_mul(0x0100_0193)
        };
        let seed = lot.seed ^ u64::from(self.serial.bytes().fold(0x811C_9DC5, mix));
        job.simulate(job.is_simulated().then_some(seed), &self.faults)?;
        Ok(job)
    }
}

/// Every mistake in it shows before the first unit is run.
pub(super) fn read(source: &Source, job: &Job) -> Result<Vec<Listed>, InputError> {
    let (mut units, mut starts) = (Vec::new(), HashMap::new());
    for row in source.table(["serial", "fault"], 1)? {
        let [serial, faults] = &row.cells;
        let faults =
            faults.split([';', '+']).map(str::trim).filter(|it| !["", "none", "-"].contains(it));
        let unit = Listed { serial: serial.clone(), faults: faults.map(str::to_owned).collect() };
        let check = || {
            serial_number(serial)?;
            if is_rounded(serial) {
                let error = InputError::new(format!(
                    "a spreadsheet has made `{serial}` of this serial number"
                ));
                return Err(
                    error.with_help("format the column as text, and enter the numbers again")
                );
            }
            if !unit.faults.is_empty() {
                unit.job(job)?;
            }
            Ok(())
        };
        check().map_err(|error| source.place(row.span.clone(), &error))?;
        if let Some(first) = starts.insert(serial.to_ascii_uppercase(), row.span.start) {
            let line = source.lines().take_while(|(start, _)| *start <= first).count();
            let error = source
                .error(row.span, format!("the serial number `{serial}` is on line {line} too"));
            return Err(error.with_help("list each unit once; `--retest` runs one again"));
        }
        units.push(unit);
    }
    if units.is_empty() {
        let error = InputError::new(format!("{} lists no unit", source.name()));
        return Err(error.with_help("put one serial number on each line below the header"));
    }
    Ok(units)
}

/// Such as `1.23457E+11`.
fn is_rounded(serial: &str) -> bool {
    serial.contains("E+") && serial.replace(',', ".").parse::<f64>().is_ok()
}
