//! Validates and compares serial numbers and other short texts that are scanned or typed.

use lcdrig_input::InputError;

/// The most characters in a serial number, a name, a reason or a remark.
const MAX_LENGTH: usize = 200;

/// Trims a serial number, and refuses one that is not a short line of text.
pub fn serial_number(given: &str) -> Result<&str, InputError> {
    one_line("serial number", given)
}

/// Whether two serial numbers name the same unit. Letter case is ignored, because Caps Lock changes
/// what a barcode scanner types.
pub fn same_serial(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
}

/// Trims a text, and refuses one that is empty, too long or not a single line. `what` names the
/// text in the error.
pub(crate) fn one_line<'a>(what: &str, given: &'a str) -> Result<&'a str, InputError> {
    let text = given.trim();
    let problem = if text.is_empty() {
        "is empty"
    } else if text.chars().count() > MAX_LENGTH {
        "is too long"
    } else if text.contains(char::is_control) {
        "has control characters"
    } else {
        return Ok(text);
    };
    let error = InputError::new(format!("the {what} {problem}"));
    Err(error.with_help(format!("give a {what} of one line, with up to {MAX_LENGTH} characters")))
}
