//! A simulated two-channel SCPI supply on a pseudo-terminal, at 9600 baud.

use std::io::{Read, Write};
use std::time::Duration;

use serialport::{SerialPort, TTYPort};

#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub volts: f64,
    pub limit: f64,
    pub on: bool,
    /// The current in amperes that the load would draw with no limit.
    pub load: f64,
}

pub(crate) struct ScpiSupply {
    /// The supply's end and the host's end of the pseudo-terminal. Setting `None` unplugs the
    /// cable.
    pub ends: Option<(TTYPort, TTYPort)>,
    pub channels: [Channel; 2],
    pub remote: bool,
    /// Every voltage that the supply is sent is multiplied by this, to simulate a garbled command.
    pub voltage_factor: f64,
    /// Whether `OUTP` switches both channels.
    pub ganged: bool,
    /// Whether the supply's answers are lost.
    pub is_mute: bool,
    selected: usize,
    errors: Vec<&'static str>,
    line: Vec<u8>,
}

impl Channel {
    pub(crate) fn output(self) -> f64 {
        if self.on { self.volts * (self.limit / self.load).min(1.0) } else { 0.0 }
    }
}

impl ScpiSupply {
    /// A supply as another user might have left it: set to 12 V, with its second channel selected.
    pub(crate) fn new() -> Self {
        // Child processes inherit the original but not a clone, and would keep the terminal open.
        let (near, far) = TTYPort::pair().unwrap();
        let mut near = near.try_clone_native().unwrap();
        near.set_timeout(Duration::ZERO).unwrap();
        let channels = [Channel { volts: 12.0, limit: 3.0, on: false, load: 0.052 }; 2];
        Self {
            ends: Some((near, far)),
            channels,
            remote: false,
            voltage_factor: 1.0,
            ganged: false,
            is_mute: false,
            selected: 1,
            errors: vec![],
            line: vec![],
        }
    }

    pub(crate) fn path(&self) -> String {
        self.ends.as_ref().unwrap().1.name().unwrap()
    }

    /// Executes at most one line, so that the caller sees every state of the outputs.
    pub(crate) fn serve(&mut self) {
        let Some((near, _)) = &mut self.ends else { return };
        let mut byte = [0];
        while !self.line.ends_with(b"\n") && near.read(&mut byte).is_ok() {
            self.line.extend(byte.iter().filter(|_| near.baud_rate().unwrap() == 9600));
        }
        if self.line.pop_if(|last| *last == b'\n').is_some() {
            let line = String::from_utf8(std::mem::take(&mut self.line)).unwrap();
            if let Some(answer) = self.execute(line.trim_end()).filter(|_| !self.is_mute) {
                self.ends
                    .as_mut()
                    .unwrap()
                    .0
                    .write_all(format!("{answer}\r\n").as_bytes())
                    .unwrap();
            }
        }
    }

    fn execute(&mut self, line: &str) -> Option<String> {
        let channel = &mut self.channels[self.selected];
        let number = |value: f64| Some(format!("{value:+.6E}"));
        match line.split_once(' ').unwrap_or((line, "")) {
            ("SYST:REM", "") => self.remote = true,
            _ if !self.remote => {}
            ("", "") => {}
            ("SYST:LOC", "") => self.remote = false,
            ("*CLS", "") => self.errors.clear(),
            ("*IDN?", "") => return Some("Stand-in,PS-2,0,1.0".to_owned()),
            ("SYST:ERR?", "") => {
                return Some(self.errors.pop().unwrap_or("+0,\"No error\"").to_owned());
            }
            ("INST:NSEL", which @ ("1" | "2")) => self.selected = usize::from(which == "2"),
            ("INST:NSEL", _) => self.errors.push("-222,\"Data out of range\""),
            ("VOLT", volts) => channel.volts = volts.parse::<f64>().unwrap() * self.voltage_factor,
            ("CURR", amps) => channel.limit = amps.parse().unwrap(),
            ("OUTP", state) if self.ganged => {
                self.channels.iter_mut().for_each(|it| it.on = state == "ON")
            }
            // Rigol supplies answer in words. Keysight's, whose outputs are ganged, answer in
            // digits.
            ("OUTP?", "") if !self.ganged => {
                return Some(["OFF", "ON"][usize::from(channel.on)].into());
            }
            ("OUTP?", "") => return Some(u8::from(channel.on).to_string()),
            ("CURR?", "") => return number(channel.limit),
            ("OUTP", state @ ("ON" | "OFF")) => channel.on = state == "ON",
            ("VOLT?", "") => return number(channel.volts),
            ("MEAS:VOLT?", "") => return number(channel.output()),
            ("MEAS:CURR?", "") => {
                return number(if channel.on { channel.load.min(channel.limit) } else { 0.0 });
            }
            _ => self.errors.push("-113,\"Undefined header\""),
        }
        None
    }
}
