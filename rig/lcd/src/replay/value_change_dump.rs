//! Reads a value change dump (VCD) as the levels of the module's pins over time.

use std::collections::HashMap;
use std::time::Duration;

use lcdrig_input::{InputError, Source};
use vcd::{Command, IdCode, Parser, Value};

use super::channel::{ENABLE, IDLE_LEVELS, Levels, SECOND_ENABLE, match_name};
use super::dialect::plain_vcd;

type VcdParser<'a> = Parser<&'a [u8]>;

/// A VCD file whose header has been read.
pub(super) struct ValueChangeDump<'a> {
    source: &'a Source,
    text: String,
    header: Header,
}

impl<'a> ValueChangeDump<'a> {
    pub(super) fn open(source: &'a Source) -> Result<Self, InputError> {
        let text = plain_vcd(source.text());
        let header = Header::read(source, &mut Parser::new(text.as_bytes()))?;
        Ok(Self { source, text, header })
    }

    /// Whether a channel has recorded this pin.
    pub(super) fn has(&self, pin: usize) -> bool {
        self.header.recorded & 1 << pin != 0
    }

    /// The time between two samples.
    pub(super) fn resolution(&self) -> Duration {
        self.header.resolution
    }

    /// Calls `visit` for each instant at which a pin is given a level, with all the changes of that
    /// instant applied. Returns the time at which the capture ends.
    pub(super) fn for_each_change(
        &self,
        mut visit: impl FnMut(Duration, Levels),
    ) -> Result<Duration, InputError> {
        let Self { source, text, header } = self;
        if header.tick.is_none() {
            return Err(InputError::new(format!("{} has no time scale", source.name()))
                .with_help("add a line such as `$timescale 1 us $end` to its header"));
        }
        let mut parser = Parser::new(text.as_bytes());
        while !matches!(next_command(source, &mut parser)?, None | Some(Command::Enddefinitions)) {}
        let (mut now, mut levels, mut changed) = (Duration::ZERO, IDLE_LEVELS, false);
        while let Some(command) = next_command(source, &mut parser)? {
            match command {
                Command::Timestamp(ticks) => {
                    let time = header.time(ticks);
                    if time < now {
                        return Err(error_at(source, &parser, "time runs backwards here"));
                    }
                    if std::mem::take(&mut changed) {
                        visit(now, levels);
                    }
                    now = time;
                }
                Command::ChangeScalar(id, value) => {
                    changed |= change(&mut levels, header.pins_of(id), &[value]);
                }
                Command::ChangeVector(id, values) => {
                    let mut lowest_first: Vec<Value> = values.iter().collect();
                    lowest_first.reverse();
                    changed |= change(&mut levels, header.pins_of(id), &lowest_first);
                }
                _ => {}
            }
        }
        if changed {
            visit(now, levels);
        }
        Ok(now)
    }
}

/// Applies a signal's new value, and returns whether the signal is one of the module's pins.
fn change(levels: &mut Levels, pins: &[Channel], lowest_first: &[Value]) -> bool {
    // VCD drops a vector's leading digits: zeros, or repeats of x and z.
    let padding = lowest_first.last().copied().filter(|&v| v != Value::V1).unwrap_or(Value::V0);
    for &Channel { bit, pin } in pins {
        let high = match lowest_first.get(bit).copied().unwrap_or(padding) {
            Value::V0 => false,
            Value::V1 => true,
            // Every pin but an enable has a pull-up.
            Value::X | Value::Z => pin != ENABLE && pin != SECOND_ENABLE,
        };
        levels.set(pin, high);
    }
    !pins.is_empty()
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
    /// One bit for each pin that is recorded.
    recorded: u16,
    /// The length of a tick in seconds, as a numerator and a denominator.
    tick: Option<(u32, u64)>,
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
        let mut header = Self { channels, recorded: found, tick, resolution: sample_time };
        header.resolution = sample_time.max(header.time(1));
        Ok(header)
    }

    fn pins_of(&self, id: IdCode) -> &[Channel] {
        self.channels.get(&id).map_or(&[], Vec::as_slice)
    }

    fn time(&self, ticks: u64) -> Duration {
        let (count, divisor) = self.tick.unwrap_or((0, 1));
        let nanos = u128::from(ticks) * u128::from(count) * 1_000_000_000;
        Duration::from_nanos((nanos / u128::from(divisor)).try_into().unwrap_or(u64::MAX))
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
