//! Turns `random` and `replay` steps into lists of transfers, and writes such a list as a trace.

use lcdrig_bench::BenchFile;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::serial::{Command, PREFIX};
use lcdrig_lcd::{Profile, Transfer, Transport};
use lcdrig_protocol::Enable;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::driver::{Driver, I2C_DATA, I2C_INSTRUCTIONS};
use crate::file::TestSpec;
use crate::file::step::Step;

const MAX_TRACE_MIB: u64 = 1;
const MAX_TRANSFERS_IN_TEST: usize = 5000;

/// Returns a copy of the test in which each `random` and `replay` step has become a
/// [`Step::Traffic`].
pub(super) fn expand(
    test: &TestSpec,
    profile: &Profile,
    bench: &BenchFile,
) -> Result<TestSpec, InputError> {
    let (mut test, mut count) = (test.clone(), 0);
    for spec in &mut test.steps {
        let error_here = |problem: String| test.source.error(spec.span.clone(), problem);
        let transfers: Vec<Transfer> = match &spec.step {
            Step::Random { transfers, seed } => random_transfers(profile, bench, *transfers, *seed),
            Step::Replay(path) => {
                let source = Source::read(path, MAX_TRACE_MIB)
                    .map_err(|error| test.source.place(spec.span.clone(), &error))?;
                Transfer::parse_all(&source, profile.interface).collect::<Result<_, _>>()?
            }
            _ => continue,
        };
        count += transfers.len();
        if count > MAX_TRANSFERS_IN_TEST {
            let error = error_here(format!("this test has over {MAX_TRANSFERS_IN_TEST} transfers"));
            return Err(error.with_help("split it into several tests"));
        }
        spec.step = Step::Traffic(transfers);
    }
    Ok(test)
}

/// Writes transfers as a trace file that `lcdrig emulate` and a `replay` step both accept. The file
/// starts with `remark` as a comment, and with a line that does what `init` does.
pub(crate) fn trace(
    profile: &Profile,
    bench: &BenchFile,
    transfers: &[Transfer],
    remark: &str,
) -> String {
    let driver = Driver::new(profile, bench);
    let mut start = driver.start_of_trace().to_string();
    if driver.chips() > 1 {
        let [first, second] = [Enable::First, Enable::Second].map(Transfer::UseEnable);
        start = format!("{second}\n{start}\n{first}\n{start}");
    }
    let lines = transfers.iter().map(|transfer| format!("{transfer}\n"));
    format!("# {remark}\n{start}  # as after init\n{}", lines.collect::<String>())
}

/// Generates transfers for a module that has just been initialised. The datasheets specify the
/// result of each, none writes the EEPROM, and the last turns the display on. With two
/// controllers, the traffic moves between them, and two more transfers turn the other one on.
///
/// A seed must always give the same transfers, so the order of the random draws must not change.
fn random_transfers(
    profile: &Profile,
    bench: &BenchFile,
    count: usize,
    seed: u64,
) -> Vec<Transfer> {
    let mut driver = Driver::new(profile, bench);
    driver.power(Some(bench.limits.nominal_supply(profile)));
    driver.init(None);
    let mut generator = Generator { profile, random: Xoshiro256PlusPlus::seed_from_u64(seed) };
    let transfer = |index| {
        let counter = driver.module().address_counter_of(driver.active_chip());
        let transfer = match generator.random.random_range(0..100) {
            _ if index + 1 == count => generator.instruction(0x0C, Command::DisplayOn),
            // The cursor is set again whenever the datasheets leave its position open.
            _ if counter.is_none() => generator.address(),
            0..6 if driver.chips() > 1 => other_enable(&driver),
            0..60 => generator.character(),
            60..72 => generator.address(),
            72..76 => generator.glyph(),
            _ => generator.other_instruction(index < count / 2),
        };
        driver.transfer(&transfer);
        transfer
    };
    let mut transfers = Vec::from_iter((0..count).map(transfer));
    if driver.chips() > 1 {
        transfers.extend([other_enable(&driver), generator.instruction(0x0C, Command::DisplayOn)]);
    }
    transfers
}

/// The transfer that changes to the controller that is not active.
fn other_enable(driver: &Driver) -> Transfer {
    Transfer::UseEnable(if driver.active_chip() == 0 { Enable::Second } else { Enable::First })
}

/// Makes single random transfers, in the form that the module's transport needs.
struct Generator<'a> {
    profile: &'a Profile,
    random: Xoshiro256PlusPlus,
}

impl Generator<'_> {
    fn instruction(&self, byte: u8, command: Command) -> Transfer {
        self.with_parameters(byte, command, &[])
    }

    /// A transfer that sends the instruction `byte` to a controller, or `command` and its
    /// `parameters` to a serial front end.
    fn with_parameters(&self, byte: u8, command: Command, parameters: &[u8]) -> Transfer {
        match self.profile.transport() {
            Transport::SerialFrontEnd => {
                Transfer::Send([&[PREFIX, command as u8], parameters].concat())
            }
            Transport::NativeI2c => Transfer::I2c(vec![I2C_INSTRUCTIONS, byte]),
            Transport::Parallel => Transfer::Instructions(vec![byte]),
        }
    }

    /// Writes a character. One in five is drawn from the eight custom glyphs.
    fn character(&mut self) -> Transfer {
        let end = if self.random.random_ratio(1, 5) { 8 } else { PREFIX };
        let code = self.random.random_range(0..end);
        match self.profile.transport() {
            Transport::SerialFrontEnd => Transfer::Send(vec![code]),
            Transport::NativeI2c => Transfer::I2c(vec![I2C_DATA, code]),
            Transport::Parallel => Transfer::Data(vec![code]),
        }
    }

    /// Moves the cursor to any DDRAM address.
    fn address(&mut self) -> Transfer {
        let addresses = self.profile.geometry.addresses();
        let address = addresses[self.random.random_range(0..addresses.len())];
        self.with_parameters(0x80 | address, Command::SetCursor, &[address])
    }

    /// Defines a glyph on a serial front end. On a controller it sets a CGRAM address, so that the
    /// characters that follow become rows of a glyph.
    fn glyph(&mut self) -> Transfer {
        let mut slot_and_rows: [u8; 9] = std::array::from_fn(|_| self.random.random_range(0..32));
        slot_and_rows[0] %= 8;
        let address = self.random.random_range(0x40..0x80);
        self.with_parameters(address, Command::DefineGlyph, &slot_and_rows)
    }

    /// Clears, goes home, changes a mode, or shifts the cursor or the display. `may_clear` is false
    /// late in the traffic, where Clear Display would leave little to check.
    fn other_instruction(&mut self, may_clear: bool) -> Transfer {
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
