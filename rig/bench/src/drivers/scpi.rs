//! Drives a bench supply with SCPI commands over a serial port.
//!
//! Apart from `SYST:REM` and `SYST:LOC`, only commands from SCPI-99's power supply class are used.
//! The error queue is checked after each command that changes an output.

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
/// How long the output may take to settle. An unloaded output capacitor takes seconds to discharge.
const SLEW_TIMEOUT: Duration = Duration::from_secs(10);
const SLEW_POLL: Duration = Duration::from_millis(10);
/// The voltage under which the output counts as off. A power-on reset needs VDD to have been this
/// low (HD44780 p59).
const OFF_LEVEL: Volts = Volts(0.2);
/// How far the voltage setting that is read back may be from the one that was sent.
const SETTING_TOLERANCE: Volts = Volts(0.02);
/// How far the measured output may be from the voltage that was asked for.
const OUTPUT_TOLERANCE: Volts = Volts(0.1);
/// How far the current limit that is read back may be from the one that was sent.
const LIMIT_TOLERANCE: Amps = Amps(1e-3);
/// A current above this fraction of the limit counts as at the limit, because a supply that is
/// limiting reads back a little under its setting.
const FRACTION_AT_LIMIT: f64 = 0.9;
/// SCPI writes infinity and not-a-number as 9.9E37 and 9.91E37, so real readings are below this.
const MAX_READING: f64 = 9e37;

/// One output of the supply. Its clones and the supply's other outputs share the serial port.
#[derive(Clone)]
pub(crate) struct Output {
    port: Arc<Mutex<Port>>,
    part: &'static str,
    channel: Option<u8>,
    current_limit: Amps,
}

pub(crate) struct ScpiSupply {
    pub output: Output,
    /// The voltage at which the output was last switched on.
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
    // Keysight supplies need two stop bits, and other makes treat the second as idle time.
    let mut port = Port::open(choice, baud, StopBits::Two).map_err(failed)?;
    // The empty line ends any half-sent command. An E3631A ignores its port until SYST:REM, and
    // *CLS clears the error that this command causes on a supply that does not know it.
    send(&mut port, "\nSYST:REM\n*CLS").map_err(failed)?;
    let identity = query(&mut port, "*IDN?").map_err(failed)?;
    let about = format!("{identity} on {}", port.path());
    let output =
        Output { port: Arc::new(Mutex::new(port)), part: "supply", channel, current_limit };
    output.turn_off()?;
    Ok((ScpiSupply { output, volts: Volts(0.0), off_time }, about))
}

impl Output {
    /// Sets up another of the supply's outputs as a current source for the backlight, and leaves it
    /// off.
    pub(crate) fn for_backlight(
        &self,
        channel: u8,
        max_volts: Volts,
        current: Amps,
    ) -> Opened<Self> {
        let output = Self {
            part: "backlight",
            channel: Some(channel),
            current_limit: current,
            ..self.clone()
        };
        output.turn_off()?;
        output.set(max_volts)?;
        Ok((output, format!("{current} at up to {max_volts}, from the supply's channel {channel}")))
    }

    /// Sets the current limit and the voltage, and reads both back, because one garbled digit could
    /// destroy the module.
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

    /// Sends all its commands at once, so that the output goes off even if the supply's answers are
    /// being lost.
    fn turn_off(&self) -> Result<(), BenchError> {
        let select =
            self.channel.map(|channel| format!("INST:NSEL {channel}\n")).unwrap_or_default();
        send_checked(&mut self.port(), &format!("*CLS\n{select}OUTP OFF"))
            .map_err(|problem| self.failure(problem))
    }

    fn port(&self) -> MutexGuard<'_, Port> {
        self.port.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn command(&self, command: &str) -> Result<(), BenchError> {
        let mut port = self.selected()?;
        send_checked(&mut port, command).map_err(|problem| self.failure(problem))
    }

    fn number(&self, question: &str) -> Result<f64, BenchError> {
        let answer =
            query(&mut *self.selected()?, question).map_err(|problem| self.failure(problem))?;
        let number = match answer.as_str() {
            // Rigol supplies answer in words, where the standard has 0 and 1.
            "OFF" | "ON" if question == "OUTP?" => Some(f64::from(answer == "ON")),
            _ => answer.trim_end_matches(['V', 'A', ' ']).parse().ok(),
        };
        number.filter(|number: &f64| number.abs() < MAX_READING).ok_or_else(|| {
            self.failure(format!("its answer to {question} is `{answer}`, not a number"))
        })
    }

    /// Locks the port, and selects this output's channel. It is selected before every command,
    /// because the front panel can change the selection.
    fn selected(&self) -> Result<MutexGuard<'_, Port>, BenchError> {
        let mut port = self.port();
        if let Some(channel) = self.channel {
            send_checked(&mut port, &format!("INST:NSEL {channel}"))
                .map_err(|problem| self.failure(problem))?;
        }
        Ok(port)
    }

    fn is_at_limit(&self) -> Result<bool, BenchError> {
        Ok(self.number("MEAS:CURR?")? >= FRACTION_AT_LIMIT * self.current_limit.0)
    }

    /// Polls the output voltage until `arrived` accepts it. On a time-out, `wanted` completes the
    /// message "its output should ...".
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
            // An overload is not a bench error. The runner detects it, and fails the module.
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
    /// Returns the supply to front-panel control.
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

/// Sends a command, and checks that the supply's error queue is then empty.
fn send_checked(port: &mut Port, command: &str) -> Result<(), Problem> {
    let error_entry = query(port, &format!("{command}\nSYST:ERR?"))?;
    match error_entry.split(',').next().map(|code| code.trim().parse()) {
        Some(Ok(0_i32)) => Ok(()),
        _ => Err(format!("it refuses `{}`: {error_entry}", command.replace('\n', "; "))),
    }
}

/// Ends each line with CR LF. Rigol supplies need the CR, and IEEE 488.2 treats it as white space.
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
            Some(_) => break "gives an unreadable answer to",
        }
    };
    let question = lines.lines().last().unwrap_or_default();
    Err(format!(
        "the supply on {} {trouble} {question}; check its cable, that it is on, and its `baud`",
        port.path()
    ))
}
