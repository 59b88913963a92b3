//! Trace files: one transfer a line, in hex.

use lcdrig_input::{InputError, Source, suggest};
use lcdrig_protocol::Register;

use crate::profile::Interface;
use crate::{Emulator, st7032};

const KEYWORDS: [(&str, Interface); 4] = [
    ("cmd", Interface::Parallel),
    ("data", Interface::Parallel),
    ("i2c", Interface::I2c),
    ("send", Interface::Serial),
];

/// Reads bytes such as `38 0C` or `0x38, 0x0c`. The error is the first word that is not a byte.
pub fn parse_hex(text: &str) -> Result<Vec<u8>, &str> {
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
    module.be_patient();
    module.start_warm();
    let interface = module.interface();
    let usable = || KEYWORDS.iter().filter(|entry| entry.1 == interface).map(|entry| entry.0);
    for (start, line) in source.lines() {
        let transfer = line.split('#').next().unwrap_or_default().trim();
        if transfer.is_empty() {
            continue;
        }
        let error = |word: &str, message: String| {
            let at = start + (word.as_ptr().addr() - line.as_ptr().addr());
            source.error(at..at + word.len(), message)
        };
        let (word, rest) = transfer.split_once(char::is_whitespace).unwrap_or((transfer, ""));
        let keyword = word.to_ascii_lowercase();
        if !usable().any(|usable| usable == keyword) {
            let message = format!("`{word:.20}` is not a transfer on the {interface} interface");
            return Err(error(word, message).with_help(suggest(word, usable())));
        }
        let hex_help = "write each byte as two hex digits, with spaces between: 48 69";
        let bytes = parse_hex(rest).map_err(|word| {
            error(word, format!("`{word:.20}` is not a byte")).with_help(hex_help)
        })?;
        if bytes.is_empty() {
            return Err(error(word, format!("`{word}` has no bytes")).with_help(hex_help));
        }
        if interface == Interface::I2c {
            module.i2c_write(st7032::MAX_HERTZ, st7032::ADDRESS, &bytes);
            continue;
        }
        for byte in bytes {
            match module.settings() {
                Some(settings) => module.uart_write(settings.baud, byte),
                None if keyword == "cmd" => module.write_byte(Register::Instruction, byte),
                None => module.write_byte(Register::Data, byte),
            }
        }
    }
    module.end_recording();
    Ok(module)
}
