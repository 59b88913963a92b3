//! A bench supply that speaks SCPI on a serial port.
//!
//! Only commands from SCPI-99's power supply class are used, and `SYST:REM`. Each is followed by a
//! look at the error queue.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use lcdrig_input::{Amps, Volts};
use serialport::StopBits;

use super::clock::pause;
use super::port::Port;
use super::{Opened, Problem};
use crate::file::port::PortChoice;
use crate::{Backlight, BenchError, Meter, Supply};

const ANSWER_TIMEOUT: Duration = Duration::from_secs(2);
const LONGEST_ANSWER: usize = 256;
/// An unloaded output capacitor takes seconds to run down.
const SLEW_TIMEOUT: Duration = Duration::from_secs(10);
const SLEW_POLL: Duration = Duration::from_millis(10);
/// A power-on reset needs VDD to have been under this (HD44780 p59).
const OFF_LEVEL: Volts = Volts(0.2);
/// How far the setting, and then the output, may be from what was asked.
const SETTING_TOLERANCE: Volts = Volts(0.02);
const OUTPUT_TOLERANCE: Volts = Volts(0.1);
const LIMIT_TOLERANCE: Amps = Amps(1e-3);
/// A supply in current limit reads back a little under its setting.
const SHARE_AT_LIMIT: f64 = 0.9;
/// SCPI writes infinity and not-a-number as 9.9E37 and 9.91E37.
const NO_NUMBER: f64 = 9e37;

/// One output. Clones, and the other outputs of the supply, share the port.
#[derive(Clone)]
pub(crate) struct Output {
    port: Arc<Mutex<Port>>,
    part: &'static str,
    channel: Option<u8>,
    current_limit: Amps,
}

pub(crate) struct ScpiSupply {
    pub output: Output,
    /// What it was last switched on at.
    volts: Volts,
    off_time: Duration,
}

pub(crate) fn open(
    choice: &PortChoice,
    baud: u32,
    channel: Option<u8>,
    current_limit: Amps,
    off_time: Duration,
) -> Opened<ScpiSupply> {
    let failed = |problem| BenchError::new("supply", problem);
    // Keysight's need two stop bits, and the others take the second for a pause.
    let mut port = Port::open(choice, baud, StopBits::Two).map_err(failed)?;
    // The empty line ends any half command. An E3631A ignores its port until SYST:REM; a supply
    // that does not know that command has its complaint cleared.
    send(&mut port, "\nSYST:REM\n*CLS").map_err(failed)?;
    let identity = query(&mut port, "*IDN?").map_err(failed)?;
    let about = format!("{identity} on {}", port.path());
    let output =
        Output { port: Arc::new(Mutex::new(port)), part: "supply", channel, current_limit };
    output.turn_off()?;
    Ok((ScpiSupply { output, volts: Volts(0.0), off_time }, about))
}

impl Output {
    /// Another output, as a current source for LEDs. It is set, and left off.
    pub(crate) fn for_backlight(&self, channel: u8, most: Volts, current: Amps) -> Opened<Self> {
        let output = Self {
            part: "backlight",
            channel: Some(channel),
            current_limit: current,
            ..self.clone()
        };
        output.turn_off()?;
        output.set(most)?;
        Ok((output, format!("{current} at up to {most}, from the supply's channel {channel}")))
    }

    /// Reads the settings back, since one garbled digit could destroy the module.
    fn set(&self, volts: Volts) -> Result<(), BenchError> {
        let limit = self.current_limit;
        self.command(&format!("CURR {:.4}", limit.0))?;
        self.command(&format!("VOLT {:.3}", volts.0))?;
        let (set_volts, set_limit) = (Volts(self.number("VOLT?")?), Amps(self.number("CURR?")?));
        if (set_volts.0 - volts.0).abs() > SETTING_TOLERANCE.0
            || (set_limit.0 - limit.0).abs() > LIMIT_TOLERANCE.0
        {
            let problem =
                format!("asked for {volts} and {limit}, it is set to {set_volts} and {set_limit}");
            return Err(self.failure(problem));
        }
        Ok(())
    }

    /// All in one go, so that it still works when nothing comes back.
    fn turn_off(&self) -> Result<(), BenchError> {
        let select =
            self.channel.map(|channel| format!("INST:NSEL {channel}\n")).unwrap_or_default();
        checked(&mut self.port(), &format!("*CLS\n{select}OUTP OFF"))
            .map_err(|problem| self.failure(problem))
    }

    fn port(&self) -> MutexGuard<'_, Port> {
        self.port.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn command(&self, command: &str) -> Result<(), BenchError> {
        let mut port = self.selected()?;
        checked(&mut port, command).map_err(|problem| self.failure(problem))
    }

    fn number(&self, question: &str) -> Result<f64, BenchError> {
        let answer =
            query(&mut *self.selected()?, question).map_err(|problem| self.failure(problem))?;
        let number = match answer.as_str() {
            // Rigol's, where SCPI has 0 and 1.
            "OFF" | "ON" if question == "OUTP?" => Some(f64::from(answer == "ON")),
            _ => answer.trim_end_matches(['V', 'A', ' ']).parse().ok(),
        };
        number.filter(|number: &f64| number.abs() < NO_NUMBER).ok_or_else(|| {
            self.failure(format!("its answer to {question} is `{answer}`, not a number"))
        })
    }

    /// Chosen anew each time: the front panel can change the selection.
    fn selected(&self) -> Result<MutexGuard<'_, Port>, BenchError> {
        let mut port = self.port();
        if let Some(channel) = self.channel {
            checked(&mut port, &format!("INST:NSEL {channel}"))
                .map_err(|problem| self.failure(problem))?;
        }
        Ok(port)
    }

    fn is_at_limit(&self) -> Result<bool, BenchError> {
        Ok(self.number("MEAS:CURR?")? >= SHARE_AT_LIMIT * self.current_limit.0)
    }

    /// Watches the output until `arrived` says so. `wanted` is what it should have done.
    fn await_output(
        &self,
        wanted: &str,
        arrived: impl Fn(Volts) -> Result<bool, BenchError>,
    ) -> Result<(), BenchError> {
        let deadline = Instant::now() + SLEW_TIMEOUT;
        loop {
            let output = Volts(self.number("MEAS:VOLT?")?);
            if arrived(output)? {
                return Ok(());
            } else if Instant::now() > deadline {
                return Err(
                    self.failure(format!("its output stays at {output}, and should {wanted}"))
                );
            }
            pause(SLEW_POLL);
        }
    }

    fn failure(&self, problem: Problem) -> BenchError {
        BenchError::new(self.part, problem)
    }
}

impl Supply for ScpiSupply {
    fn switch_on(&mut self, volts: Volts) -> Result<(), BenchError> {
        self.volts = volts;
        let output = &self.output;
        output.set(volts)?;
        output.command("OUTP ON")?;
        output.await_output(&format!("be {volts}"), |measured| {
            if measured.0 > volts.0 + OUTPUT_TOLERANCE.0 {
                return Err(output.failure(format!("set to {volts}, it gives {measured}")));
            }
            // An overload is for the runner to find, and to hold against the module.
            Ok(measured.0 >= volts.0 - OUTPUT_TOLERANCE.0 || output.is_at_limit()?)
        })
    }

    fn switch_off(&mut self) -> Result<(), BenchError> {
        self.output.turn_off()?;
        let wanted = "fall to 0 V; check that nothing else feeds the module";
        self.output.await_output(wanted, |measured| Ok(measured < OFF_LEVEL))?;
        // Some supplies report 0 V as soon as they are off, whatever is on their terminals.
        pause(self.off_time);
        Ok(())
    }

    fn is_overloaded(&mut self) -> Result<bool, BenchError> {
        let (wanted, measured) = (self.volts, Volts(self.output.number("MEAS:VOLT?")?));
        if measured.0 >= wanted.0 - OUTPUT_TOLERANCE.0 {
            return Ok(false);
        } else if self.output.is_at_limit()? {
            return Ok(true);
        }
        Err(self.output.failure(format!(
            "its output has fallen from {wanted} to {measured}; check its protection settings"
        )))
    }
}

impl Drop for ScpiSupply {
    /// Gives the front panel back.
    fn drop(&mut self) {
        let _ = send(&mut self.output.port(), "*CLS\nSYST:LOC");
    }
}

impl Meter for Output {
    fn supply_current(&mut self) -> Result<Amps, BenchError> {
        self.number("MEAS:CURR?").map(Amps)
    }
}

impl Backlight for Output {
    fn switch(&mut self, on: bool) -> Result<(), BenchError> {
        if !on {
            return self.turn_off();
        } else if self.number("OUTP?")? != 0.0 {
            let problem =
                "the supply switches all its outputs together, so it cannot switch this one";
            return Err(self.failure(problem.to_owned()));
        }
        self.command("OUTP ON")
    }
}

fn checked(port: &mut Port, command: &str) -> Result<(), Problem> {
    let complaint = query(port, &format!("{command}\nSYST:ERR?"))?;
    match complaint.split(',').next().map(|code| code.trim().parse()) {
        Some(Ok(0_i32)) => Ok(()),
        _ => Err(format!("it refuses `{}`: {complaint}", command.replace('\n', "; "))),
    }
}

/// Rigol's want CR LF, and to IEEE 488.2 the CR is only white space.
fn send(port: &mut Port, lines: &str) -> Result<(), Problem> {
    port.clear_and_send(format!("{lines}\n").replace('\n', "\r\n").as_bytes())
}

/// Sends lines, and returns the one line that comes back.
fn query(port: &mut Port, lines: &str) -> Result<String, Problem> {
    send(port, lines)?;
    let (mut answer, deadline) = (String::new(), Instant::now() + ANSWER_TIMEOUT);
    let trouble = loop {
        match port.read_byte(deadline)? {
            None => break "does not answer",
            Some(b'\n' | b'\r') if !answer.is_empty() => return Ok(answer.trim().to_owned()),
            Some(b'\n' | b'\r') if Instant::now() < deadline => {}
            Some(byte @ b' '..=b'~') if answer.len() < LONGEST_ANSWER => answer.push(byte.into()),
            Some(_) => break "answers nonsense to",
        }
    };
    let question = lines.lines().last().unwrap_or_default();
    Err(format!(
        "the supply on {} {trouble} {question}; check its cable, that it is on, and its `baud`",
        port.path()
    ))
}
