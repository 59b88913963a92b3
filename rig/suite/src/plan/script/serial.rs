//! The steps that only the serial module has.

use lcdrig_bench::Bus;
use lcdrig_lcd::Transfer;
use lcdrig_lcd::profile::Interface::Serial;
use lcdrig_lcd::serial::{BAUD_RATES, Command, PREFIX};
use lcdrig_reports::record::CheckName;

use super::writer::{Mistake, Writer, mistake};

impl Writer<'_> {
    pub(super) fn send(&mut self, bytes: &[u8]) -> Result<(), Mistake> {
        self.require_interface(&[Serial], "`send`")?;
        self.traffic(&[Transfer::Send(bytes.to_vec())])
    }

    /// Only of these two commands does the sheet promise that a wrong parameter is disregarded.
    pub(super) fn send_illegal(&mut self, bytes: &[u8]) -> Result<(), Mistake> {
        let is_illegal = match *bytes {
            [PREFIX, code, value] => match Command::from_code(code) {
                Some(Command::SetBaud) => BAUD_RATES.iter().all(|rate| rate.0 != value),
                Some(Command::SetAddress) => value & 1 == 1,
                _ => false,
            },
            _ => false,
        };
        if !is_illegal {
            let mend = "give one FE 61 with no rate's number, or one FE 62 with an odd address";
            return mistake("the sheet does not promise that this is disregarded", mend);
        }
        self.send(bytes)?;
        self.excuse_violations();
        // A faulty module may store it all the same.
        self.script.eeprom_writes += 1;
        Ok(())
    }

    pub(super) fn baud(&mut self, baud: u32) -> Result<(), Mistake> {
        self.require_interface(&[Serial], "`baud`")?;
        if self.bench.wiring.bus != Bus::Uart {
            let reason = format!("this bench reaches the module over {}", self.bench.wiring.bus);
            self.bench_lacks(CheckName::Baud, reason);
        }
        self.driver.set_baud(baud);
        Ok(())
    }
}
