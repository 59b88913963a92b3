//! Electrical faults: those of the wiring, the controller and the supply.

use std::fmt::{self, Display};

use lcdrig_lcd::backpack::BackpackFault;
use lcdrig_lcd::{ControllerFault, Emulator, Memory};

/// The number that ends the place of a fault in the second controller.
const SECOND: usize = 2;

/// An electrical fault of the wiring, the controller or the supply, with its place or its strength.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ElectricalFault {
    /// This segment line touches the next: a dot on either turns on with its neighbour.
    ShortedSegments(usize),
    /// This common line touches the next: a dot on either turns on with its neighbour.
    ShortedCommons(usize),
    /// A data line is tied high (`true`) or low.
    StuckDataLine(u8, bool),
    /// Two data lines touch, so that both are low whenever either is.
    ShortedDataLines([u8; 2]),
    /// Two data lines cross over.
    SwappedDataLines([u8; 2]),
    /// A fault inside the only controller, or inside the first of two.
    Damaged {
        /// The controller fault, as the emulator takes it.
        damage: ControllerFault,
        /// Whether the fault is in DDRAM that only a display shift brings onto the glass.
        is_hidden: bool,
    },
    /// The oscillator runs at this many kHz.
    SlowOscillator(u32),
    /// The controller does not start at the lowest rated supply.
    NoStart,
    /// The module draws this percentage of the highest supply current that the rig allows.
    ExcessCurrent(u32),
    /// A controller with its own I2C port, or a backpack, does not acknowledge its address.
    NoAcknowledge,
    /// The controller's booster gives no more than VDD.
    DeadBooster,
    /// At this baud rate the serial module's UART runs 12% fast.
    FailingBaud(u32),
    /// The serial module loses one in this many of the characters that are sent at its full speed.
    DroppedBytes(u32),
    /// The socket is empty.
    NoModule,
    /// A fault inside the second controller.
    #[non_exhaustive]
    SecondDamaged {
        /// The controller fault, as the emulator takes it.
        damage: ControllerFault,
        /// Whether the fault is in DDRAM that only a display shift brings onto the glass.
        is_hidden: bool,
    },
    /// The second controller's oscillator runs at this many kHz.
    SlowSecondOscillator(u32),
    /// This controller, numbered from 1, takes no strobe: it is dead, or its enable is open.
    DeadController(usize),
    /// E1 touches E2, so that both are high whenever either is.
    ShortedEnables,
    /// A pin of the backpack's expander is tied high (`true`) or low.
    StuckExpanderPin(u8, bool),
    /// A pin of the backpack's expander does not reach the module.
    OpenExpanderPin(u8),
    /// Two pins of the backpack's expander touch, so that both are low whenever either is.
    ShortedExpanderPins([u8; 2]),
    /// The backpack's transistor never turns the backlight on.
    DeadBacklightTransistor,
    /// The driver of an RGB backlight does not acknowledge its address.
    SilentRgbDriver,
    /// An OLED's DC-DC converter gives no voltage, so no dot lights.
    DeadConverter,
}

impl ElectricalFault {
    /// Returns the fault's name, as `--fault` takes it.
    pub(crate) fn name(&self) -> &'static str {
        use ControllerFault::{Aliased, StuckBit, StuckBusyFlag};
        match *self {
            Self::ShortedSegments(_) => "shorted-segments",
            Self::ShortedCommons(_) => "shorted-commons",
            Self::StuckDataLine(..) => "stuck-data-line",
            Self::ShortedDataLines(_) => "shorted-data-lines",
            Self::SwappedDataLines(_) => "swapped-data-lines",
            Self::Damaged { damage, is_hidden } | Self::SecondDamaged { damage, is_hidden } => {
                match (damage, is_hidden) {
                    (StuckBit { memory: Memory::Cgram, .. }, _) => "stuck-cgram",
                    (StuckBit { .. }, false) => "stuck-ddram",
                    (StuckBit { .. }, true) => "stuck-hidden-ddram",
                    (Aliased(Memory::Cgram, _), _) => "aliased-cgram",
                    (Aliased(..), false) => "aliased-ddram",
                    (Aliased(..), true) => "aliased-hidden-ddram",
                    (StuckBusyFlag(true), _) => "busy-stuck-high",
                    (StuckBusyFlag(false), _) => "busy-stuck-low",
                    _ => "lost-settings",
                }
            }
            Self::SlowOscillator(_) | Self::SlowSecondOscillator(_) => "slow-oscillator",
            Self::NoStart => "no-start",
            Self::ExcessCurrent(_) => "excess-current",
            Self::NoAcknowledge => "no-acknowledge",
            Self::DeadBooster => "dead-booster",
            Self::FailingBaud(_) => "failing-baud",
            Self::DroppedBytes(_) => "dropped-bytes",
            Self::NoModule => "no-module",
            Self::DeadController(_) => "dead-controller",
            Self::ShortedEnables => "shorted-enables",
            Self::StuckExpanderPin(..) => "stuck-expander-pin",
            Self::OpenExpanderPin(_) => "open-expander-pin",
            Self::ShortedExpanderPins(_) => "shorted-expander-pins",
            Self::DeadBacklightTransistor => "dead-backlight-transistor",
            Self::SilentRgbDriver => "silent-rgb-driver",
            Self::DeadConverter => "dead-converter",
        }
    }

    /// Whether the fault's numbers give its strength, as opposed to its place.
    pub(crate) fn has_strength(&self) -> bool {
        matches!(
            self,
            Self::SlowOscillator(_)
                | Self::SlowSecondOscillator(_)
                | Self::ExcessCurrent(_)
                | Self::DroppedBytes(_)
        )
    }

    /// Returns the numbers that follow the colon when the fault is written out.
    pub(crate) fn numbers(&self) -> Vec<usize> {
        match *self {
            Self::ShortedSegments(line) | Self::ShortedCommons(line) => vec![line, line + 1],
            Self::StuckDataLine(line, high) | Self::StuckExpanderPin(line, high) => {
                vec![line.into(), high.into()]
            }
            Self::ShortedDataLines(pair)
            | Self::SwappedDataLines(pair)
            | Self::ShortedExpanderPins(pair)
            | Self::Damaged { damage: ControllerFault::Aliased(_, pair), .. } => {
                pair.map(usize::from).into()
            }
            Self::Damaged {
                damage: ControllerFault::StuckBit { address, bit, high, .. }, ..
            } => {
                vec![address.into(), bit.into(), high.into()]
            }
            Self::SlowOscillator(number)
            | Self::ExcessCurrent(number)
            | Self::FailingBaud(number)
            | Self::DroppedBytes(number) => vec![number as usize],
            Self::SecondDamaged { damage, is_hidden } => {
                [Self::Damaged { damage, is_hidden }.numbers(), vec![SECOND]].concat()
            }
            Self::SlowSecondOscillator(khz) => vec![khz as usize, SECOND],
            Self::DeadController(number) => vec![number],
            Self::OpenExpanderPin(pin) => vec![pin.into()],
            _ => Vec::new(),
        }
    }

    /// Gives the emulated module this fault, if it lies inside one of the module's chips.
    pub(crate) fn apply_to_module(&self, module: &mut Emulator) {
        match *self {
            Self::Damaged { damage, .. } => module.damage_chip(0, damage),
            Self::SecondDamaged { damage, .. } => module.damage_chip(1, damage),
            Self::SlowOscillator(khz) => module.set_chip_oscillator_khz(0, khz.into()),
            Self::SlowSecondOscillator(khz) => module.set_chip_oscillator_khz(1, khz.into()),
            Self::DeadController(number) => module.disconnect_chip(number.wrapping_sub(1)),
            Self::SilentRgbDriver => module.fit_rgb_driver(None),
            _ => {}
        }
    }

    /// Returns this fault as the emulated backpack takes it, if it lies on a backpack.
    pub(crate) fn of_backpack(&self) -> Option<BackpackFault> {
        Some(match *self {
            Self::NoAcknowledge => BackpackFault::Silent,
            Self::StuckExpanderPin(pin, high) => BackpackFault::StuckPin { pin, high },
            Self::OpenExpanderPin(pin) => BackpackFault::OpenPin(pin),
            Self::ShortedExpanderPins(pins) => BackpackFault::ShortedPins(pins),
            Self::DeadBacklightTransistor => BackpackFault::DeadBacklightSwitch,
            _ => return None,
        })
    }

    /// Returns the levels that arrive when `levels` are put on the data lines, in either direction.
    pub(crate) fn apply_to_data_lines(&self, levels: u8) -> u8 {
        let mask = |line: u8| 1_u8.unbounded_shl(line.into());
        let differ = |[a, b]: [u8; 2]| (levels & mask(a) == 0) != (levels & mask(b) == 0);
        match *self {
            Self::StuckDataLine(line, true) => levels | mask(line),
            Self::StuckDataLine(line, false) => levels & !mask(line),
            Self::ShortedDataLines([a, b]) if differ([a, b]) => levels & !(mask(a) | mask(b)),
            Self::SwappedDataLines([a, b]) if differ([a, b]) => levels ^ (mask(a) | mask(b)),
            _ => levels,
        }
    }
}

impl Display for ElectricalFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The leading numbers of a memory fault are addresses, which are written in hex.
        let addresses = match self {
            Self::Damaged { damage, .. } | Self::SecondDamaged { damage, .. } => match damage {
                ControllerFault::Aliased(..) => 2,
                ControllerFault::StuckBit { .. } => 1,
                _ => 0,
            },
            _ => 0,
        };
        f.write_str(self.name())?;
        for (index, number) in self.numbers().into_iter().enumerate() {
            f.write_str(if index == 0 { ":" } else { "," })?;
            if index < addresses { write!(f, "0x{number:02X}") } else { write!(f, "{number}") }?;
        }
        Ok(())
    }
}
