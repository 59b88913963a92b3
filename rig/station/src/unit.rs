//! A unit to put on the bench, and the table that lists such units.

use std::collections::HashMap;

use lcdrig_input::{InputError, Source};
use lcdrig_lot::serial_number;

use crate::setup::Setup;

/// One module to test, known by its serial number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    serial: String,
    /// Faults for the simulator, such as `dead-dot:3,7`.
    faults: Vec<String>,
}

impl Unit {
    /// Trims the serial number, and refuses one that is not a short line of text.
    pub fn new(serial: &str) -> Result<Self, InputError> {
        Ok(Self { serial: serial_number(serial)?.to_owned(), faults: Vec::new() })
    }

    /// Gives a simulated unit a fault, such as `dead-dot:3,7`. A real bench refuses such a unit.
    #[must_use]
    pub fn with_fault(mut self, fault: &str) -> Self {
        self.faults.push(fault.to_owned());
        self
    }

    /// The serial number.
    pub fn serial(&self) -> &str {
        &self.serial
    }

    /// Reads a table with a `serial` column and, for the simulator, a `fault` column. Every row is
    /// checked here, so that a mistake shows before the first unit is tested.
    pub fn read_list(source: &Source, setup: &Setup) -> Result<Vec<Self>, InputError> {
        let (mut units, mut row_starts) = (Vec::new(), HashMap::new());
        for row in source.table(["serial", "fault"], 1)? {
            let [serial, faults] = &row.cells;
            let unit = Self::from_cells(serial, faults, setup)
                .map_err(|error| source.place(row.span.clone(), &error))?;
            if let Some(first) = row_starts.insert(serial.to_ascii_uppercase(), row.span.start) {
                let line = source.line_number(first);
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

    fn from_cells(serial: &str, faults: &str, setup: &Setup) -> Result<Self, InputError> {
        let faults = faults.split([';', '+']).map(str::trim);
        let faults = faults.filter(|fault| !["", "none", "-"].contains(fault));
        let unit = faults.fold(Self::new(serial)?, Self::with_fault);
        if is_in_scientific_notation(serial) {
            let problem = format!("a spreadsheet has rounded this serial number to `{serial}`");
            return Err(InputError::new(problem)
                .with_help("format the column as text, and enter the numbers again"));
        }
        if !unit.faults.is_empty() {
            unit.setup_in_lot(setup)?;
        }
        Ok(unit)
    }

    /// The setup for testing this unit outside a lot, with the simulator's seed unchanged.
    pub(crate) fn setup_alone(&self, setup: &Setup) -> Result<Setup, InputError> {
        self.setup_with_seed(setup, setup.seed())
    }

    /// The setup for testing this unit in a lot. The serial number is mixed into the simulator's
    /// seed, so the units differ from each other, and each stays the same when the lot is resumed.
    pub(crate) fn setup_in_lot(&self, setup: &Setup) -> Result<Setup, InputError> {
        // This is FNV-1a, because the standard library's hash may change between Rust releases.
        let mix = |hash: u32, byte: u8| {
            (hash ^ u32::from(byte.to_ascii_uppercase())).wrapping_mul(0x0100_0193)
        };
        let hash = self.serial.bytes().fold(0x811C_9DC5, mix);
        self.setup_with_seed(setup, setup.seed() ^ u64::from(hash))
    }

    fn setup_with_seed(&self, setup: &Setup, seed: u64) -> Result<Setup, InputError> {
        let mut setup = setup.clone();
        setup.simulate(setup.is_simulated().then_some(seed), &self.faults)?;
        Ok(setup)
    }
}

/// Detects a long number that a spreadsheet has shortened, such as `1.23457E+11`.
fn is_in_scientific_notation(serial: &str) -> bool {
    serial.contains("E+") && serial.replace(',', ".").parse::<f64>().is_ok()
}
