//! Serial numbers and names, as they are scanned or typed.

use lcdrig_input::InputError;

const LONGEST: usize = 200;

/// Trims a serial number, and refuses one that is not a short line of text.
pub fn serial_number(given: &str) -> Result<&str, InputError> {
    one_line("serial number", given)
}

/// Whether two serial numbers are one unit's. Caps Lock changes what a scanner types.
pub fn same_serial(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
}

pub(crate) fn one_line<'a>(what: &str, given: &'a str) -> Result<&'a str, InputError> {
    let text = given.trim();
    if text.is_empty() || text.chars().count() > LONGEST || text.contains(char::is_control) {
        let error =
            InputError::new(format!("the {what} is empty, too long or has control characters"));
        return Err(error.with_help(format!("give one line of up to {LONGEST} characters")));
    }
    Ok(text)
}
