//! Bus traffic that a suite does not spell out: seeded random transfers, and trace files.

use lcdrig_bench::BenchFile;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::serial::{Command, PREFIX};
use lcdrig_lcd::{Profile, Transfer};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::driver::Driver;
use crate::file::TestSpec;
use crate::file::step::Step;

const TRACE_LIMIT_MIB: u64 = 1;
const MOST_IN_A_TEST: usize = 5000;

/// The same test, with each `random` and `replay` step turned into its transfers.
pub(crate) fn expanded(
    test: &TestSpec,
    profile: &Profile,
    bench: &BenchFile,
) -> Result<TestSpec, InputError> {
    let (mut test, mut count) = (test.clone(), 0);
    for placed in &mut test.steps {
        let here = |problem: String| test.source.error(placed.span.clone(), problem);
        let transfers: Vec<Transfer> = match &placed.step {
            Step::Random { transfers, seed } => random(profile, bench, *transfers, *seed),
            Step::Replay(path) => {
                let source = Source::read(path, TRACE_LIMIT_MIB).map_err(|error| {
                    here(error.to_string()).with_help(error.mend().unwrap_or(""))
                })?;
                Transfer::parse_all(&source, profile.interface).collect::<Result<_, _>>()?
            }
            _ => continue,
        };
        count += transfers.len();
        if count > MOST_IN_A_TEST {
            let error = here(format!("this test has over {MOST_IN_A_TEST} transfers"));
            return Err(error.with_help("split it"));
        }
        placed.step = Step::Traffic(transfers);
    }
    Ok(test)
}

/// A file that `lcdrig emulate` and a `replay` step both take.
pub(crate) fn trace(
    profile: &Profile,
    bench: &BenchFile,
    transfers: &[Transfer],
    remark: &str,
) -> String {
    let start = Driver::new(profile, bench).start_of_trace();
    let lines = transfers.iter().map(|transfer| format!("{transfer}\n"));
    format!("# {remark}\n{start}  # as after init\n{}", lines.collect::<String>())
}

/// Only what the sheets fix the result of, from a module that has just been initialised.
/// It stores nothing, and leaves the display on.
fn random(profile: &Profile, bench: &BenchFile, count: usize, seed: u64) -> Vec<Transfer> {
    let mut driver = Driver::new(profile, bench);
    driver.power(Some(bench.limits.nominal_supply(profile)));
    driver.init(None);
    let mut dice = Dice { profile, random: Xoshiro256PlusPlus::seed_from_u64(seed) };
    let transfer = |index| {
        let module = driver.module();
        let transfer = match dice.random.random_range(0..100) {
            _ if index + 1 == count => dice.instruction(0x0C, Command::DisplayOn),
            _ if module.address_counter().is_none() => dice.address(),
            0..60 => dice.character(),
            60..72 => dice.address(),
            72..76 => dice.glyph(),
            _ => dice.other(index < count / 2),
        };
        driver.transfer(&transfer);
        transfer
    };
    (0..count).map(transfer).collect()
}

struct Dice<'a> {
    profile: &'a Profile,
    random: Xoshiro256PlusPlus,
}

impl Dice<'_> {
    fn instruction(&self, byte: u8, command: Command) -> Transfer {
        self.with_parameters(byte, command, &[])
    }

    fn with_parameters(&self, byte: u8, command: Command, parameters: &[u8]) -> Transfer {
        match self.profile.interface {
            Interface::Serial => Transfer::Send([&[PREFIX, command as u8], parameters].concat()),
            Interface::I2c => Transfer::I2c(vec![0x00, byte]),
            _ => Transfer::Instructions(vec![byte]),
        }
    }

    fn character(&mut self) -> Transfer {
        let end = if self.random.random_ratio(1, 5) { 8 } else { PREFIX };
        let code = self.random.random_range(0..end);
        match self.profile.interface {
            Interface::Serial => Transfer::Send(vec![code]),
            Interface::I2c => Transfer::I2c(vec![0x40, code]),
            _ => Transfer::Data(vec![code]),
        }
    }

    fn address(&mut self) -> Transfer {
        let addresses = self.profile.geometry.addresses();
        let address = addresses[self.random.random_range(0..addresses.len())];
        self.with_parameters(0x80 | address, Command::SetCursor, &[address])
    }

    fn glyph(&mut self) -> Transfer {
        let mut slot_and_rows: [u8; 9] = std::array::from_fn(|_| self.random.random_range(0..32));
        slot_and_rows[0] %= 8;
        let address = self.random.random_range(0x40..0x80);
        self.with_parameters(address, Command::DefineGlyph, &slot_and_rows)
    }

    /// A Clear late in the traffic would leave little to check.
    fn other(&mut self, may_clear: bool) -> Transfer {
        let bits: u8 = self.random.random_range(0..8);
        let either = |commands: [Command; 2]| commands[usize::from(bits & 1)];
        let (byte, command) = match self.random.random_range(0..20) {
            0 if may_clear => (0x01, Command::Clear),
            0..2 => (0x02, Command::Home),
            2..6 => (0x04 | bits & 3, Command::Backspace),
            6..8 => (0x08 | bits, either([Command::CursorOn, Command::CursorOff])),
            8 => (0x08 | bits, either([Command::BlinkOn, Command::BlinkOff])),
            9 => (0x08 | bits, either([Command::DisplayOn, Command::DisplayOff])),
            10..15 => (0x10 | bits & 4, either([Command::CursorLeft, Command::CursorRight])),
            _ => (0x18 | bits & 4, either([Command::ShiftLeft, Command::ShiftRight])),
        };
        self.instruction(byte, command)
    }
}
