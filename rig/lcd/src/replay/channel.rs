//! Which of a module's pins a capture's signal stands for.

/// Places in a word of levels. DB0-DB7 are bits 0 to 7.
pub(super) const RS: usize = 8;
pub(super) const RW: usize = 9;
pub(super) const ENABLE: usize = 10;
const DATA_LINES: usize = 8;

/// A signal's claim to some pins.
pub(super) struct Claim {
    /// Lower for a name that is less likely to be another part's, in a dump of a whole design.
    pub doubt: u8,
    /// For each bit of its value, from the lowest.
    pub pins: Vec<usize>,
}

/// Of a signal such as `RS`, `lcd_d4` or `DB[7:4]`.
pub(super) fn claim(name: &str, width: u32) -> Claim {
    let name = name.to_ascii_uppercase();
    let after_lcd = name.strip_prefix("LCD").map(|rest| rest.trim_start_matches('_'));
    let name = after_lcd.unwrap_or(&name);
    let (name, index) = name.split_once('[').unwrap_or((name, ""));
    let mut pins = match name {
        "RS" => vec![RS],
        "RW" | "R/W" | "R_W" => vec![RW],
        "E" | "EN" => vec![ENABLE],
        _ => data_lines(name, index.trim_end_matches(']'), width).unwrap_or_default(),
    };
    pins.truncate(width as usize);
    let commonness = match name {
        _ if name == "EN" || name.starts_with("DATA") => 2,
        _ if name.starts_with('D') && !name.starts_with("DB") => 1,
        _ => 0,
    };
    Claim { doubt: commonness + if after_lcd.is_some() { 0 } else { 3 }, pins }
}

fn data_lines(name: &str, index: &str, width: u32) -> Option<Vec<usize>> {
    let number = ["DATA", "DB", "D"].into_iter().find_map(|prefix| name.strip_prefix(prefix))?;
    let line = |text: &str| text.parse().ok().filter(|&line: &usize| line < DATA_LINES);
    Some(match (number, index.split_once(':'), width) {
        ("", None, 8) => (0..DATA_LINES).collect(),
        // A 4-bit bus is on the upper lines.
        ("", None, 4) => (4..DATA_LINES).collect(),
        ("", None, _) => vec![line(index)?],
        ("", Some((left, right)), _) => match (line(left)?, line(right)?) {
            (left, right) if left >= right => (right..=left).collect(),
            (left, right) => (left..=right).rev().collect(),
        },
        _ => vec![line(number)?],
    })
}
