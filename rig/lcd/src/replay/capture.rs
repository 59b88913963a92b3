//! Logic-analyser captures of the parallel bus, in VCD.

use std::collections::HashMap;
use std::time::Duration;

use lcdrig_input::{InputError, Source};
use vcd::{Command, IdCode, Parser, Value};

use super::channel::{ENABLE, RS, RW, match_name};
use super::dialect::plain_vcd;
use crate::{Emulator, Pins};

type VcdParser<'a> = Parser<&'a [u8]>;

/// An unrecorded data line is pulled up, and an unrecorded R/W is tied low.
const IDLE_LEVELS: u16 = 0x00FF;
const NAMING_HELP: &str = "name the channels RS, E, D4-D7 (or DB4-DB7), and if wired RW and D0-D3";

/// Powers `module` up and plays a capture into its pins, with the capture's own timing.
pub fn replay_capture(source: &Source, mut module: Emulator) -> Result<Emulator, InputError> {
    if !module.interface().transport().has_parallel_pins() {
        let message = format!("{}: a capture needs a parallel module", source.name());
        return Err(InputError::new(message).with_help("give this module a trace file instead"));
    }
    module.start_warm();
    let text = plain_vcd(source.text());
    let mut parser = Parser::new(text.as_bytes());
    let header = Header::read(source, &mut parser)?;
    let mut player = Player { module, levels: IDLE_LEVELS, changed: false, has_started: false };
    while let Some(command) = next_command(source, &mut parser)? {
        match command {
            Command::Timestamp(ticks) => {
                let time = header.time(ticks);
                let Some(step) = time.checked_sub(player.module.now()) else {
                    return Err(error_at(source, &parser, "time runs backwards here"));
                };
                player.apply_changes(header.resolution);
                player.module.advance(step);
            }
            Command::ChangeScalar(id, value) => player.change(header.pins_of(id), [value]),
            Command::ChangeVector(id, values) => {
                let mut lowest_first: Vec<Value> = values.iter().collect();
                lowest_first.reverse();
                player.change(header.pins_of(id), lowest_first);
            }
            _ => {}
        }
    }
    player.apply_changes(header.resolution);
    player.module.end_recording();
    Ok(player.module)
}

fn next_command(source: &Source, parser: &mut VcdParser) -> Result<Option<Command>, InputError> {
    let next = parser.next().transpose();
    next.map_err(|cause| error_at(source, parser, &format!("not valid VCD: {cause}")))
}

fn error_at(source: &Source, parser: &VcdParser, message: &str) -> InputError {
    let index = (parser.line() as usize).saturating_sub(1);
    let line = source.lines().nth(index).map_or(0..0, |(start, line)| start..start + line.len());
    source.error(line, message).with_help("export the capture again as a value change dump")
}

/// One bit of a signal, and the pin that it recorded.
struct Channel {
    bit: usize,
    pin: usize,
}

struct Header {
    /// The pins that each signal recorded.
    channels: HashMap<IdCode, Vec<Channel>>,
    /// The length of a tick in seconds, as a numerator and a denominator.
    tick: (u32, u64),
    /// The time between two samples.
    resolution: Duration,
}

impl Header {
    fn read(source: &Source, parser: &mut VcdParser) -> Result<Self, InputError> {
        let (mut tick, mut sample_time, mut matches) = (None, Duration::ZERO, Vec::new());
        while let Some(command) = next_command(source, parser)? {
            match command {
                Command::Timescale(count, unit) => tick = Some((count, unit.divisor())),
                Command::Comment(text) => {
                    sample_time = sigrok_sample_time(&text).unwrap_or(sample_time)
                }
                Command::VarDef(_, width, id, name, index) => {
                    let index = index.map(|index| index.to_string()).unwrap_or_default();
                    matches.push((id, match_name(&(name + &index), width)));
                }
                Command::Enddefinitions => break,
                _ => {}
            }
        }
        matches.sort_by_key(|(_, name_match)| name_match.rank);
        let (mut channels, mut found) = (HashMap::<IdCode, Vec<_>>::new(), 0u16);
        for (id, name_match) in matches {
            for (bit, pin) in name_match.pins.into_iter().enumerate() {
                if found & 1 << pin == 0 {
                    found |= 1 << pin;
                    channels.entry(id).or_default().push(Channel { bit, pin });
                }
            }
        }
        let needed = [(RS, "RS"), (ENABLE, "E"), (4, "D4"), (5, "D5"), (6, "D6"), (7, "D7")];
        let missing: Vec<&str> =
            needed.iter().filter(|(pin, _)| found & 1 << pin == 0).map(|entry| entry.1).collect();
        if !missing.is_empty() {
            let message = format!("{} has no channel {}", source.name(), missing.join(", "));
            return Err(InputError::new(message).with_help(NAMING_HELP));
        }
        let tick = tick.ok_or_else(|| {
            InputError::new(format!("{} has no time scale", source.name()))
                .with_help("add a line such as `$timescale 1 us $end` to its header")
        })?;
        let mut header = Self { channels, tick, resolution: sample_time };
        header.resolution = sample_time.max(header.time(1));
        Ok(header)
    }

    fn pins_of(&self, id: IdCode) -> &[Channel] {
        self.channels.get(&id).map_or(&[], Vec::as_slice)
    }

    fn time(&self, ticks: u64) -> Duration {
        let nanos = u128::from(ticks) * u128::from(self.tick.0) * 1_000_000_000;
        Duration::from_nanos((nanos / u128::from(self.tick.1)).try_into().unwrap_or(u64::MAX))
    }
}

/// Reads the sample period from sigrok's comment, which ends like "at 24 MHz". The file's time
/// scale can be finer than the sampling, so it does not give the resolution.
fn sigrok_sample_time(comment: &str) -> Option<Duration> {
    let (rate, unit) = comment.trim().rsplit_once(" at ")?.1.split_once(' ')?;
    let (_, scale) = [("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6), ("GHz", 1e9)]
        .into_iter()
        .find(|&(name, _)| name == unit)?;
    Duration::try_from_secs_f64(1.0 / (rate.parse::<f64>().ok()? * scale)).ok()
}

struct Player {
    module: Emulator,
    /// One bit for each pin, numbered as in `channel`.
    levels: u16,
    /// Whether `levels` has changes that the module has not seen yet.
    changed: bool,
    /// Whether the module has been given the first levels of the capture.
    has_started: bool,
}

impl Player {
    fn change(&mut self, pins: &[Channel], lowest_first: impl AsRef<[Value]>) {
        let values = lowest_first.as_ref();
        // VCD drops a vector's leading digits: zeros, or repeats of x and z.
        let padding = values.last().copied().filter(|&v| v != Value::V1).unwrap_or(Value::V0);
        for &Channel { bit, pin } in pins {
            let high = match values.get(bit).copied().unwrap_or(padding) {
                Value::V0 => false,
                Value::V1 => true,
                // Every pin but E has a pull-up.
                Value::X | Value::Z => pin != ENABLE,
            };
            self.levels = self.levels & !(1 << pin) | u16::from(high) << pin;
            self.changed = true;
        }
    }

    /// Applies all the changes of one instant together.
    fn apply_changes(&mut self, resolution: Duration) {
        if !std::mem::take(&mut self.changed) {
            return;
        }
        let level = |pin: usize| self.levels & 1 << pin != 0;
        // During a read, the recorded levels are the module's own.
        let data = (!level(RW)).then_some(self.levels as u8);
        let pins = Pins { rs: level(RS), rw: level(RW), enable: level(ENABLE), data };
        if std::mem::replace(&mut self.has_started, true) {
            self.module.set_pins(pins);
        } else {
            self.module.join_capture(pins, resolution);
        }
    }
}
