//! Works out from a signal's name which of the module's pins it recorded.

/// The bit for RS in a word of pin levels, where DB0-DB7 are bits 0 to 7.
pub(super) const RS: usize = 8;
/// The bit for R/W in a word of pin levels.
pub(super) const RW: usize = 9;
/// The bit for E in a word of pin levels.
pub(super) const ENABLE: usize = 10;
/// The bit for E2, the enable of a second controller, in a word of pin levels.
pub(super) const SECOND_ENABLE: usize = 11;
/// The bit for the I2C data line in a word of pin levels.
pub(super) const SDA: usize = 12;
/// The bit for the I2C clock in a word of pin levels.
pub(super) const SCL: usize = 13;
const DATA_LINES: usize = 8;

/// An unrecorded data line is pulled up, as SDA and SCL are, and an unrecorded R/W is tied low.
pub(super) const IDLE_LEVELS: Levels = Levels(0x00FF | 1 << SDA | 1 << SCL);

/// The levels of all the pins at one instant, with one bit for each.
#[derive(Clone, Copy)]
pub(super) struct Levels(u16);

impl Levels {
    pub(super) fn is_high(self, pin: usize) -> bool {
        self.0 & 1 << pin != 0
    }

    pub(super) fn set(&mut self, pin: usize, high: bool) {
        self.0 = self.0 & !(1 << pin) | u16::from(high) << pin;
    }

    /// The levels on DB7-DB0.
    pub(super) fn data(self) -> u8 {
        self.0 as u8
    }
}

/// The pins that a signal's name matches.
pub(super) struct NameMatch {
    /// Of several signals that match one pin, the lowest rank wins. A dump of a whole design has
    /// other parts' signals too, so a general name such as `data` ranks after `lcd_db`.
    pub rank: u8,
    /// The pin for each bit of the signal's value, starting with the lowest bit.
    pub pins: Vec<usize>,
}

/// Matches a signal name such as `RS`, `lcd_d4`, `DB[7:4]` or `I2C_SDA`.
pub(super) fn match_name(name: &str, width: u32) -> NameMatch {
    let name = name.to_ascii_uppercase();
    let after_lcd = name.strip_prefix("LCD").map(|rest| rest.trim_start_matches('_'));
    let name = after_lcd.unwrap_or(&name);
    let (name, index) = name.split_once('[').unwrap_or((name, ""));
    let mut pins = match name {
        "RS" => vec![RS],
        "RW" | "R/W" | "R_W" => vec![RW],
        "E" | "EN" | "E1" | "EN1" => vec![ENABLE],
        "E2" | "EN2" => vec![SECOND_ENABLE],
        _ if has_word(name, "SDA") => vec![SDA],
        _ if has_word(name, "SCL") => vec![SCL],
        _ => data_lines(name, index.trim_end_matches(']'), width).unwrap_or_default(),
    };
    pins.truncate(width as usize);
    let commonness = match name {
        "E1" | "EN1" => 3,
        _ if name == "EN" || name.starts_with("DATA") => 2,
        _ if name.starts_with('D') && !name.starts_with("DB") => 1,
        _ => 0,
    };
    NameMatch { rank: commonness + if after_lcd.is_some() { 0 } else { 4 }, pins }
}

/// Whether a name holds a word, apart from digits and punctuation, as `I2C1_SDA` and `SDA0` do.
fn has_word(name: &str, word: &str) -> bool {
    name.split(|character: char| !character.is_ascii_alphabetic()).any(|part| part == word)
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
