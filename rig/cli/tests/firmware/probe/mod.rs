//! A Black Magic Probe on a local TCP port. It offers only raw SWD bits, so everything above them
//! is probe-rs's own.

mod debug_unit;
mod swd;

use std::io::{ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use self::swd::Swd;
use crate::rp2040::Rp2040;

pub(crate) struct Probe {
    pub swd: Swd,
    pub callers: u32,
    listener: TcpListener,
    caller: Option<TcpStream>,
    command: String,
}

impl Probe {
    pub(crate) fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self { swd: Swd::new(), callers: 0, listener, caller: None, command: String::new() }
    }

    pub(crate) fn address(&self) -> String {
        self.listener.local_addr().unwrap().to_string()
    }

    pub(crate) fn hang_up(&mut self) {
        self.caller = None;
    }

    /// Waits briefly for a command from probe-rs, and answers it. Returns false at once if nothing
    /// is connected.
    pub(crate) fn serve(&mut self, chip: &mut Rp2040) -> bool {
        let Some(mut caller) = self.caller.take().or_else(|| self.accept()) else { return false };
        let mut bytes = [0; 64];
        match caller.read(&mut bytes) {
            Ok(count @ 1..) => self.command += str::from_utf8(&bytes[..count]).unwrap(),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            _ => return false,
        }
        // A command is `!`, two letters, hex digits and `#`. An answer is `&`, a letter, a number
        // and `#`.
        if self.command.ends_with('#') {
            let order = std::mem::take(&mut self.command);
            let (name, digits) =
                order.rsplit_once('!').unwrap().1.trim_end_matches('#').split_at(2);
            let _ = caller.write_all(format!("&{}#", self.answer(chip, name, digits)).as_bytes());
        }
        self.caller = Some(caller);
        true
    }

    fn accept(&mut self) -> Option<TcpStream> {
        let (caller, _) = self.listener.accept().ok()?;
        caller.set_nodelay(true).unwrap();
        caller.set_read_timeout(Some(Duration::from_millis(1))).unwrap();
        self.callers += 1;
        Some(caller)
    }

    fn answer(&mut self, chip: &mut Rp2040, name: &str, digits: &str) -> String {
        let number = |digits| u32::from_str_radix(digits, 16).unwrap();
        match name {
            "GA" => return "KSimulated".to_owned(),
            // The probe says that it has no accelerated transfers, so probe-rs sends raw SWD bits.
            "HC" => return "N0".to_owned(),
            "Si" => {
                let bits = (0..number(digits)).map(|bit| u64::from(self.swd.clock_out()) << bit);
                return format!("K{:x}", bits.sum::<u64>());
            }
            "So" => {
                let (count, bits) = digits.split_at(2);
                let (count, bits) = (number(count), number(bits));
                (0..count).for_each(|bit| self.swd.clock_in(chip, bits >> bit & 1 == 1));
            }
            _ => {}
        }
        "K0".to_owned()
    }
}
