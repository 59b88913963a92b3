//! Trace files: one transfer a line, in hex.

use std::fmt::{self, Display};

use lcdrig_input::{InputError, Source, suggest};
use lcdrig_protocol::{Enable, Register};

use crate::profile::Interface;
use crate::{Emulator, native_i2c};

/// Makes a transfer from a line's bytes, or returns `None` if it cannot take those.
type Constructor = fn(Vec<u8>) -> Option<Transfer>;

/// The word that starts each kind of line, and the interface that it is valid on.
const KEYWORDS: [(&str, Interface, Constructor); 5] = [
    ("cmd", Interface::Parallel, |bytes| Some(Transfer::Instructions(bytes))),
    ("data", Interface::Parallel, |bytes| Some(Transfer::Data(bytes))),
    ("enable", Interface::Parallel, |bytes| match bytes[..] {
        [1] => Some(Transfer::UseEnable(Enable::First)),
        [2] => Some(Transfer::UseEnable(Enable::Second)),
        _ => None,
    }),
    ("i2c", Interface::I2c, |bytes| Some(Transfer::I2c(bytes))),
    ("send", Interface::Serial, |bytes| Some(Transfer::Send(bytes))),
];

/// One line of a trace. Its `Display` writes that line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transfer {
    /// Instructions for a parallel module, written with RS low.
    Instructions(Vec<u8>),
    /// Data for a parallel module, written with RS high.
    Data(Vec<u8>),
    /// The bytes of one I2C write to a controller's own port, without the address.
    I2c(Vec<u8>),
    /// Bytes for the serial module, as they go on the wire.
    Send(Vec<u8>),
    /// Chooses which of a module's two controllers the lines after it go to. A trace begins with
    /// the first.
    UseEnable(Enable),
}

impl Display for Transfer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (keyword, bytes) = match self {
            Self::Instructions(bytes) => ("cmd", bytes),
            Self::Data(bytes) => ("data", bytes),
            Self::I2c(bytes) => ("i2c", bytes),
            Self::Send(bytes) => ("send", bytes),
            Self::UseEnable(Enable::First) => return f.write_str("enable 1"),
            Self::UseEnable(Enable::Second) => return f.write_str("enable 2"),
        };
        f.write_str(keyword)?;
        bytes.iter().try_for_each(|byte| write!(f, " {byte:02X}"))
    }
}

impl Transfer {
    /// Reads a trace that is meant for this interface, line by line.
    pub fn parse_all(
        source: &Source,
        interface: Interface,
    ) -> impl Iterator<Item = Result<Self, InputError>> {
        source.lines().filter_map(move |line| Self::parse(source, line, interface).transpose())
    }

    fn parse(
        source: &Source,
        (start, line): (usize, &str),
        interface: Interface,
    ) -> Result<Option<Self>, InputError> {
        let transfer = line.split('#').next().unwrap_or_default().trim();
        if transfer.is_empty() {
            return Ok(None);
        }
        let error = |word: &str, message: String| {
            let at = start + (word.as_ptr().addr() - line.as_ptr().addr());
            source.error(at..at + word.len(), message)
        };
        let usable = || KEYWORDS.iter().filter(|&&(_, valid_on, _)| valid_on == interface);
        let (word, rest) = transfer.split_once(char::is_whitespace).unwrap_or((transfer, ""));
        let Some((.., kind)) = usable().find(|(keyword, ..)| keyword.eq_ignore_ascii_case(word))
        else {
            let message = format!("`{word:.20}` is not a transfer on the {interface} interface");
            return Err(error(word, message)
                .with_help(suggest(word, usable().map(|&(keyword, ..)| keyword))));
        };
        let enable_help = "write `enable 1` for the upper rows, or `enable 2` for the lower rows";
        let hex_help = "write each byte as two hex digits, with spaces between: 48 69";
        let bytes = parse_hex(rest).map_err(|word| {
            error(word, format!("`{word:.20}` is not a byte")).with_help(hex_help)
        })?;
        if bytes.is_empty() {
            return Err(error(word, format!("`{word}` has no bytes")).with_help(hex_help));
        }
        let transfer = kind(bytes).ok_or_else(|| {
            error(rest.trim(), "there is no such enable pin".to_owned()).with_help(enable_help)
        })?;
        Ok(Some(transfer))
    }
}

/// Reads bytes such as `38 0C` or `0x38, 0x0c`. The error is the first word that is not a byte.
fn parse_hex(text: &str) -> Result<Vec<u8>, &str> {
    text.split(|c: char| c.is_whitespace() || c == ',')
        .filter(|word| !word.is_empty())
        .map(|word| {
            let digits = word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word);
            let plain = digits.len() <= 2 && !digits.starts_with('+');
            u8::from_str_radix(digits, 16).ok().filter(|_| plain).ok_or(word)
        })
        .collect()
}

/// Powers `module` up and plays a trace into it, giving each byte the time that it needs.
pub fn replay_trace(source: &Source, mut module: Emulator) -> Result<Emulator, InputError> {
    module.skip_waits();
    module.start_warm();
    for (start, line) in source.lines() {
        let Some(transfer) = Transfer::parse(source, (start, line), module.interface())? else {
            continue;
        };
        match transfer {
            Transfer::UseEnable(Enable::Second) if module.chips() == 1 => {
                let error =
                    source.error(start..start + line.len(), "this module has one controller");
                return Err(error.with_help("name a module that has two, such as a 40x4"));
            }
            Transfer::UseEnable(enable) => module.use_enable(enable),
            Transfer::Instructions(bytes) => {
                bytes.into_iter().for_each(|byte| module.write_byte(Register::Instruction, byte));
            }
            Transfer::Data(bytes) => {
                bytes.into_iter().for_each(|byte| module.write_byte(Register::Data, byte));
            }
            Transfer::I2c(bytes) => {
                let address = module.i2c_address().unwrap_or(native_i2c::ADDRESS);
                module.i2c_write(native_i2c::MAX_HERTZ, address, &bytes);
            }
            Transfer::Send(bytes) => {
                for byte in bytes {
                    module.uart_write(module.settings().unwrap_or_default().baud, byte);
                }
            }
        }
    }
    module.end_recording();
    Ok(module)
}
