//! The steps that only the serial module has: `send` and `baud`.

use lcdrig_bench::Bus;
use lcdrig_lcd::Transfer;
use lcdrig_lcd::serial::{Command, CommandSet, PREFIX};
use lcdrig_reports::record::CheckName;

use super::error::{StepError, refuse};
use super::feature::Feature;
use super::planner::Planner;

impl Planner<'_> {
    pub(super) fn send(&mut self, bytes: &[u8]) -> Result<(), StepError> {
        Feature::FrontEndCommands.require(self.profile, "`send`")?;
        self.send_transfers(&[Transfer::Send(bytes.to_vec())])
    }

    /// Sends a command whose parameter is wrong on purpose. Winstar's datasheet promises that the
    /// module ignores a wrong baud rate or I2C address, so only those two are allowed.
    pub(super) fn send_illegal(&mut self, bytes: &[u8]) -> Result<(), StepError> {
        let set = self.profile.command_set;
        if set != CommandSet::Winstar {
            return refuse(
                "this module is not known to ignore a wrong parameter, and might store it",
                "add `only = { command_set = \"winstar\" }` to the test",
            );
        }
        let must_be_ignored = match *bytes {
            [PREFIX, code, value] => match set.command(code) {
                Some(Command::SetBaud) => set.baud_rate(value).is_none(),
                Some(Command::SetAddress) => value & 1 == 1,
                _ => false,
            },
            _ => false,
        };
        if !must_be_ignored {
            return refuse(
                "the datasheet does not promise that the module ignores these bytes",
                "send one FE 61 with a number that selects no rate, or one FE 62 with an odd \
                 address",
            );
        }
        self.send(bytes)?;
        self.ignore_violations();
        // A faulty module may store the wrong value, so the command counts as an EEPROM write.
        self.script.eeprom_writes += 1;
        Ok(())
    }

    pub(super) fn set_baud(&mut self, baud: u32) -> Result<(), StepError> {
        Feature::FrontEndCommands.require(self.profile, "`baud`")?;
        let set = self.profile.command_set;
        if set.baud_parameter(baud).is_none() {
            let rates = Vec::from_iter(set.baud_rates().map(|rate| rate.to_string()));
            let hint = format!("use one of: {}", rates.join(", "));
            return refuse(format!("this module cannot be set to {baud} baud"), hint);
        }
        if self.bench.wiring.bus != Bus::Uart {
            let reason = format!("this bench reaches the module over {}", self.bench.wiring.bus);
            self.skip_rest_of_test(CheckName::Baud, reason);
        }
        self.driver.set_baud(baud);
        Ok(())
    }

    /// Plans `baud = "fastest"`. The step only saves time, so it does nothing on a bus that has no
    /// baud rate.
    pub(super) fn set_fastest_baud(&mut self) {
        if self.bench.wiring.bus == Bus::Uart {
            self.driver.set_baud(self.fastest_baud);
        }
    }
}
