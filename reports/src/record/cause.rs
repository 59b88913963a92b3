//! The physical fault that is likely to lie behind a defect, and where it is.

use std::fmt::{self, Display};
use std::str::FromStr;

use lcdrig_lcd::Dot;

use super::stored_name::stored_names;

stored_names! {
    /// A kind of physical fault. Where the simulator can inject the fault, it uses the same name.
    pub enum CauseKind {
        /// One dot never turns on.
        DeadDot = "dead-dot",
        /// One dot never turns off.
        StuckDot = "stuck-dot",
        /// One dot turns on only faintly.
        WeakDot = "weak-dot",
        /// A segment line is broken.
        OpenSegment = "open-segment",
        /// A common line is broken.
        OpenCommon = "open-common",
        /// A segment line has a poor contact.
        WeakSegment = "weak-segment",
        /// A common line has a poor contact.
        WeakCommon = "weak-common",
        /// Two neighbouring segment lines are shorted together.
        ShortedSegments = "shorted-segments",
        /// Two neighbouring common lines are shorted together.
        ShortedCommons = "shorted-commons",
        /// No dot turns on in one row of characters.
        DeadRow = "dead-row",
        /// No dot turns on at all, though the controller works.
        Blank = "blank",
        /// There is a spot on the glass.
        Spot = "spot",
        /// There is a spot that shows only in driven dots.
        DisplaySpot = "display-spot",
        /// There is a scratch or a fibre on the glass.
        Line = "line",
        /// There is a bubble under the polariser.
        Bubble = "bubble",
        /// Dots that are off can be seen.
        Ghosting = "ghosting",
        /// The contrast is too low at every setting, or usable over too narrow a range.
        LowContrast = "low-contrast",
        /// The contrast varies across the glass.
        UnevenGlass = "uneven-glass",
        /// The liquid crystal responds too slowly.
        SlowGlass = "slow-glass",
        /// The glass was made for another drive voltage.
        WrongDrive = "wrong-drive",
        /// The glass is negative where positive was ordered, or the reverse.
        WrongPolarity = "wrong-polarity",
        /// The controller has another character ROM.
        WrongRom = "wrong-rom",
        /// The backlight is dark or dim.
        DeadBacklight = "dead-backlight",
        /// The backlight flickers.
        FlickeringBacklight = "flickering-backlight",
        /// The backlight has the wrong colour.
        WrongBacklight = "wrong-backlight",
        /// The backlight's levels are not in order of brightness.
        SwappedLevels = "swapped-levels",
        /// A data line is stuck high or low.
        StuckDataLine = "stuck-data-line",
        /// Two data lines are shorted together.
        ShortedDataLines = "shorted-data-lines",
        /// Two data lines are swapped.
        SwappedDataLines = "swapped-data-lines",
        /// A bit is stuck in the part of the display memory that is on the glass.
        StuckDdram = "stuck-ddram",
        /// A bit is stuck in the part of the display memory that shows only after a shift.
        StuckHiddenDdram = "stuck-hidden-ddram",
        /// A bit is stuck in the memory for custom characters.
        StuckCgram = "stuck-cgram",
        /// Two display memory addresses share one byte, and at least one is on the glass.
        AliasedDdram = "aliased-ddram",
        /// Two display memory addresses share one byte, and both show only after a shift.
        AliasedHiddenDdram = "aliased-hidden-ddram",
        /// Two addresses in the memory for custom characters share one byte.
        AliasedCgram = "aliased-cgram",
        /// The busy flag is always high.
        BusyStuckHigh = "busy-stuck-high",
        /// The busy flag is always low.
        BusyStuckLow = "busy-stuck-low",
        /// The controller's oscillator is too slow.
        SlowOscillator = "slow-oscillator",
        /// The controller's oscillator is too fast.
        FastOscillator = "fast-oscillator",
        /// The module does not start at a low supply voltage.
        NoStart = "no-start",
        /// The module draws too much current.
        ExcessCurrent = "excess-current",
        /// The module, or its backpack, does not acknowledge its I2C address.
        NoAcknowledge = "no-acknowledge",
        /// The controller's voltage booster makes no drive voltage for the glass.
        DeadBooster = "dead-booster",
        /// The serial module does not work at one baud rate.
        FailingBaud = "failing-baud",
        /// The serial module loses some of the bytes that it is sent.
        DroppedBytes = "dropped-bytes",
        /// The serial module forgets its stored settings when the power is off.
        LostSettings = "lost-settings",
        /// No module is connected, or its supply is open.
        NoModule = "no-module",
        /// An OLED's lit dots differ in brightness.
        UnevenDots = "uneven-dots",
        /// Old text has burnt into an OLED, and shows darker when every dot is lit.
        BurnIn = "burn-in",
        /// One colour of an RGB backlight does not light.
        DeadColour = "dead-colour",
        /// A controller takes no strobe: it is dead, or its enable line is open.
        DeadController = "dead-controller",
        /// The enable lines of two controllers are shorted together.
        ShortedEnables = "shorted-enables",
        /// A pin of a backpack's port expander is stuck high or low.
        StuckExpanderPin = "stuck-expander-pin",
        /// A pin of a backpack's port expander does not reach the module.
        OpenExpanderPin = "open-expander-pin",
        /// Two pins of a backpack's port expander are shorted together.
        ShortedExpanderPins = "shorted-expander-pins",
        /// The driver of an RGB backlight does not acknowledge its I2C address.
        SilentRgbDriver = "silent-rgb-driver",
        /// An OLED's DC-DC converter makes no voltage for the dots.
        DeadConverter = "dead-converter",
    }
}

impl CauseKind {
    /// A cause of this kind at a place.
    pub fn at(self, place: Place) -> Cause {
        Cause { kind: self, place: Some(place) }
    }
}

/// Where a fault is. It is stored as numbers with commas between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// A dot, stored as `ROW,COL`.
    Dot(Dot),
    /// A segment or common line, numbered from 1.
    Line(usize),
    /// Two segment lines or two common lines, numbered from 1.
    Lines([usize; 2]),
    /// A row of characters, numbered from 0.
    CharacterRow(usize),
    /// A data line that is stuck, stored as `LINE,LEVEL`.
    DataLine {
        /// The line's number, which is 0 for DB0.
        line: u8,
        /// Whether the line is stuck high.
        high: bool,
    },
    /// Two data lines, where 0 is DB0.
    DataLines([u8; 2]),
    /// A memory bit that is stuck, stored as `0xADDRESS,BIT,LEVEL`.
    Bit {
        /// The address of the byte.
        address: u8,
        /// The bit's number, which is 0 for the least significant.
        bit: u8,
        /// Whether the bit is stuck at 1.
        high: bool,
    },
    /// Two memory addresses, stored in hex.
    Addresses([u8; 2]),
    /// A baud rate.
    Baud(u32),
    /// A controller, numbered from 1.
    Controller(usize),
    /// A stuck memory bit in the second of two controllers, stored as `0xADDRESS,BIT,LEVEL,2`.
    SecondBit {
        /// The address of the byte.
        address: u8,
        /// The bit's number, which is 0 for the least significant.
        bit: u8,
        /// Whether the bit is stuck at 1.
        high: bool,
    },
    /// Two memory addresses in the second of two controllers, stored in hex and followed by `,2`.
    SecondAddresses([u8; 2]),
    /// A pin of a port expander, where 0 is P0.
    ExpanderPin(u8),
    /// A pin of a port expander that is stuck, stored as `PIN,LEVEL`.
    ExpanderPinLevel {
        /// The pin's number, which is 0 for P0.
        pin: u8,
        /// Whether the pin is stuck high.
        high: bool,
    },
    /// Two pins of a port expander.
    ExpanderPins([u8; 2]),
}

impl Place {
    /// Reads the text after the colon, in the form that this kind of cause has.
    fn parse(kind: CauseKind, text: &str) -> Option<Self> {
        use CauseKind::*;
        fn number<T: FromStr>(text: &str) -> Option<T> {
            text.parse().ok()
        }
        let hex = |text: &str| u8::from_str_radix(text.strip_prefix("0x")?, 16).ok();
        let level = |text: &str| number::<u8>(text).filter(|&it| it <= 1).map(|it| it == 1);
        Some(match (kind, &Vec::from_iter(text.split(','))[..]) {
            (DeadDot | StuckDot | WeakDot, [row, col]) => {
                Self::Dot(Dot { row: number(row)?, col: number(col)? })
            }
            (OpenSegment | OpenCommon | WeakSegment | WeakCommon, [line]) => {
                Self::Line(number(line)?)
            }
            (ShortedSegments | ShortedCommons, [a, b]) => Self::Lines([number(a)?, number(b)?]),
            (DeadRow, [row]) => Self::CharacterRow(number(row)?),
            (StuckDataLine, [line, high]) => {
                Self::DataLine { line: number(line)?, high: level(high)? }
            }
            (ShortedDataLines | SwappedDataLines, [a, b]) => {
                Self::DataLines([number(a)?, number(b)?])
            }
            (StuckDdram | StuckHiddenDdram | StuckCgram, [address, bit, high]) => {
                Self::Bit { address: hex(address)?, bit: number(bit)?, high: level(high)? }
            }
            (AliasedDdram | AliasedHiddenDdram | AliasedCgram, [a, b]) => {
                Self::Addresses([hex(a)?, hex(b)?])
            }
            (FailingBaud, [baud]) => Self::Baud(number(baud)?),
            (DeadController | BusyStuckHigh | BusyStuckLow, [controller]) => {
                Self::Controller(number(controller)?)
            }
            (StuckDdram | StuckHiddenDdram | StuckCgram, [address, bit, high, "2"]) => {
                Self::SecondBit { address: hex(address)?, bit: number(bit)?, high: level(high)? }
            }
            (AliasedDdram | AliasedHiddenDdram | AliasedCgram, [a, b, "2"]) => {
                Self::SecondAddresses([hex(a)?, hex(b)?])
            }
            (OpenExpanderPin, [pin]) => Self::ExpanderPin(number(pin)?),
            (StuckExpanderPin, [pin, high]) => {
                Self::ExpanderPinLevel { pin: number(pin)?, high: level(high)? }
            }
            (ShortedExpanderPins, [a, b]) => Self::ExpanderPins([number(a)?, number(b)?]),
            _ => return None,
        })
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Dot(Dot { row, col }) => write!(f, "{row},{col}"),
            Self::Line(number) | Self::CharacterRow(number) | Self::Controller(number) => {
                write!(f, "{number}")
            }
            Self::Lines([a, b]) => write!(f, "{a},{b}"),
            Self::DataLine { line, high } | Self::ExpanderPinLevel { pin: line, high } => {
                write!(f, "{line},{}", u8::from(high))
            }
            Self::DataLines([a, b]) | Self::ExpanderPins([a, b]) => write!(f, "{a},{b}"),
            Self::Bit { address, bit, high } => {
                write!(f, "0x{address:02X},{bit},{}", u8::from(high))
            }
            Self::Addresses([a, b]) => write!(f, "0x{a:02X},0x{b:02X}"),
            Self::Baud(baud) => write!(f, "{baud}"),
            Self::SecondBit { address, bit, high } => {
                write!(f, "{},2", Self::Bit { address, bit, high })
            }
            Self::SecondAddresses(pair) => write!(f, "{},2", Self::Addresses(pair)),
            Self::ExpanderPin(pin) => write!(f, "{pin}"),
        }
    }
}

/// The likely fault behind a defect. It is displayed as it is stored, such as `open-segment:37`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cause {
    /// What is wrong.
    pub kind: CauseKind,
    /// Where it is wrong, or `None` for a fault of the whole unit.
    pub place: Option<Place>,
}

impl Cause {
    /// Reads a stored cause. Returns `None` if this version of lcdrig does not know its kind, or
    /// the form of its place.
    pub fn parse(stored: &str) -> Option<Self> {
        let (name, place) = split(stored);
        let kind = CauseKind::from_name(name)?;
        match place {
            Some(place) => Some(kind.at(Place::parse(kind, place)?)),
            None => Some(kind.into()),
        }
    }
}

/// Splits a stored cause into the name of its kind and the text of its place.
pub(super) fn split(stored: &str) -> (&str, Option<&str>) {
    stored.split_once(':').map_or((stored, None), |(name, place)| (name, Some(place)))
}

impl From<CauseKind> for Cause {
    fn from(kind: CauseKind) -> Self {
        Self { kind, place: None }
    }
}

impl Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(place) => write!(f, "{}:{place}", self.kind),
            None => write!(f, "{}", self.kind),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::CauseKind::*;
    use super::*;

    #[test]
    fn every_form_of_place_is_written_and_read_back() {
        for (cause, stored) in [
            (Blank.into(), "blank"),
            (DeadDot.at(Place::Dot(Dot { row: 3, col: 21 })), "dead-dot:3,21"),
            (OpenSegment.at(Place::Line(37)), "open-segment:37"),
            (ShortedCommons.at(Place::Lines([4, 5])), "shorted-commons:4,5"),
            (DeadRow.at(Place::CharacterRow(1)), "dead-row:1"),
            (StuckDataLine.at(Place::DataLine { line: 7, high: false }), "stuck-data-line:7,0"),
            (SwappedDataLines.at(Place::DataLines([2, 3])), "swapped-data-lines:2,3"),
            (StuckCgram.at(Place::Bit { address: 10, bit: 4, high: true }), "stuck-cgram:0x0A,4,1"),
            (AliasedDdram.at(Place::Addresses([1, 0x41])), "aliased-ddram:0x01,0x41"),
            (FailingBaud.at(Place::Baud(57600)), "failing-baud:57600"),
            (DeadController.at(Place::Controller(2)), "dead-controller:2"),
            (
                StuckDdram.at(Place::SecondBit { address: 5, bit: 3, high: true }),
                "stuck-ddram:0x05,3,1,2",
            ),
            (AliasedCgram.at(Place::SecondAddresses([1, 9])), "aliased-cgram:0x01,0x09,2"),
            (OpenExpanderPin.at(Place::ExpanderPin(4)), "open-expander-pin:4"),
            (
                StuckExpanderPin.at(Place::ExpanderPinLevel { pin: 2, high: true }),
                "stuck-expander-pin:2,1",
            ),
            (ShortedExpanderPins.at(Place::ExpanderPins([4, 5])), "shorted-expander-pins:4,5"),
        ] {
            assert_eq!(cause.to_string(), stored);
            assert_eq!(Cause::parse(stored), Some(cause));
        }
    }

    #[test]
    fn an_unknown_kind_or_a_malformed_place_is_not_a_known_cause() {
        for stored in ["", "cracked", "blank:1", "dead-dot:", "dead-dot:3", "stuck-data-line:1,2"] {
            assert_eq!(Cause::parse(stored), None, "{stored}");
        }
    }
}
