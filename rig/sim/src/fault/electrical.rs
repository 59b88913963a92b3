//! Electrical faults: those of the wiring, the controller and the supply.

use std::fmt::{self, Display};

use lcdrig_lcd::display_map::CGRAM_BYTES;
use lcdrig_lcd::serial::{BAUD_RATES, Settings};
use lcdrig_lcd::{CELL_WIDTH, ControllerFault, Memory, Profile, Transport};

/// The CGRAM bytes that a controller with a CGRAM strap, such as the ST7032i, is sure to display.
/// It may be strapped for only six glyphs, and then no test could find a fault in the other two.
const STRAPPED_CGRAM_BYTES: u8 = 48;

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
    /// A fault inside the controller.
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
    /// An ST7032i does not acknowledge its address.
    NoAcknowledge,
    /// An ST7032i's booster gives no more than VDD.
    DeadBooster,
    /// At this baud rate the serial module's UART runs 12% fast.
    FailingBaud(u32),
    /// The serial module loses one in this many of the characters that are sent at its full speed.
    DroppedBytes(u32),
    /// The socket is empty.
    NoModule,
}

impl ElectricalFault {
    /// Returns every electrical fault that this module can have, in every place and strength. A
    /// seed picks from this list by index, so the order matters.
    pub(crate) fn all(profile: &Profile) -> Vec<Self> {
        let (geometry, dots) = (&profile.geometry, profile.size().dots());
        let segments = dots.clone().map(|dot| geometry.segment_line(dot)).max().unwrap_or(0);
        let commons = dots.map(|dot| geometry.common_line(dot)).max().unwrap_or(0);
        let mut all = Vec::from_iter((1..segments).map(Self::ShortedSegments));
        all.extend((1..commons).map(Self::ShortedCommons));
        all.extend(memory_faults(profile));
        all.extend(transport_faults(profile));
        let has_booster = profile.controller.spec().booster_max_supply.is_some();
        let needs_booster = profile.ratings.lcd_drive.typ > profile.ratings.supply.typ;
        all.extend((has_booster && needs_booster).then_some(Self::DeadBooster));
        let supply = profile.ratings.supply;
        all.extend((supply.min < supply.typ).then_some(Self::NoStart));
        all.extend((120..=200).map(Self::ExcessCurrent));
        all.push(Self::NoModule);
        all
    }

    /// Returns the fault's name, as `--fault` takes it.
    pub(crate) fn name(&self) -> &'static str {
        use ControllerFault::{Aliased, StuckBit, StuckBusyFlag};
        match *self {
            Self::ShortedSegments(_) => "shorted-segments",
            Self::ShortedCommons(_) => "shorted-commons",
            Self::StuckDataLine(..) => "stuck-data-line",
            Self::ShortedDataLines(_) => "shorted-data-lines",
            Self::SwappedDataLines(_) => "swapped-data-lines",
            Self::Damaged { damage, is_hidden } => match (damage, is_hidden) {
                (StuckBit { memory: Memory::Cgram, .. }, _) => "stuck-cgram",
                (StuckBit { .. }, false) => "stuck-ddram",
                (StuckBit { .. }, true) => "stuck-hidden-ddram",
                (Aliased(Memory::Cgram, _), _) => "aliased-cgram",
                (Aliased(..), false) => "aliased-ddram",
                (Aliased(..), true) => "aliased-hidden-ddram",
                (StuckBusyFlag(true), _) => "busy-stuck-high",
                (StuckBusyFlag(false), _) => "busy-stuck-low",
                _ => "lost-settings",
            },
            Self::SlowOscillator(_) => "slow-oscillator",
            Self::NoStart => "no-start",
            Self::ExcessCurrent(_) => "excess-current",
            Self::NoAcknowledge => "no-acknowledge",
            Self::DeadBooster => "dead-booster",
            Self::FailingBaud(_) => "failing-baud",
            Self::DroppedBytes(_) => "dropped-bytes",
            Self::NoModule => "no-module",
        }
    }

    /// Whether the fault's numbers give its strength, as opposed to its place.
    pub(crate) fn has_strength(&self) -> bool {
        matches!(self, Self::SlowOscillator(_) | Self::ExcessCurrent(_) | Self::DroppedBytes(_))
    }

    /// Returns the numbers that follow the colon when the fault is written out.
    pub(crate) fn numbers(&self) -> Vec<usize> {
        match *self {
            Self::ShortedSegments(line) | Self::ShortedCommons(line) => vec![line, line + 1],
            Self::StuckDataLine(line, high) => vec![line.into(), high.into()],
            Self::ShortedDataLines(pair)
            | Self::SwappedDataLines(pair)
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
            _ => Vec::new(),
        }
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
            Self::Damaged { damage: ControllerFault::Aliased(..), .. } => 2,
            Self::Damaged { .. } => 1,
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

/// Returns every stuck bit and every pair of aliased addresses. Two addresses are aliased when a
/// faulty decoder ignores the one bit in which they differ.
fn memory_faults(profile: &Profile) -> Vec<ElectricalFault> {
    let has_strap = profile.controller.spec().has_cgram_strap;
    let cgram_bytes = if has_strap { STRAPPED_CGRAM_BYTES } else { CGRAM_BYTES };
    let mut all = Vec::new();
    for (memory, addresses, bits) in [
        (Memory::Ddram, profile.geometry.addresses(), 8),
        (Memory::Cgram, Vec::from_iter(0..cgram_bytes), CELL_WIDTH as u8),
    ] {
        let is_hidden = |address| memory == Memory::Ddram && !profile.geometry.shows(address);
        for &address in &addresses {
            all.extend((0..bits).flat_map(|bit| [(bit, false), (bit, true)]).map(|(bit, high)| {
                let damage = ControllerFault::StuckBit { memory, address, bit, high };
                ElectricalFault::Damaged { damage, is_hidden: is_hidden(address) }
            }));
            let aliases = (0..7).map(|bit| address | 1 << bit);
            all.extend(aliases.filter(|&it| it != address && addresses.contains(&it)).map(
                |alias| {
                    let damage = ControllerFault::Aliased(memory, [address, alias]);
                    ElectricalFault::Damaged {
                        damage,
                        is_hidden: is_hidden(address) && is_hidden(alias),
                    }
                },
            ));
        }
    }
    all
}

/// Returns the faults that depend on how bytes reach the controller.
fn transport_faults(profile: &Profile) -> Vec<ElectricalFault> {
    let controller_fault = |damage| ElectricalFault::Damaged { damage, is_hidden: false };
    let mut all = Vec::new();
    match profile.transport() {
        Transport::Parallel => {
            let pairs = (0..8).flat_map(|low| (low + 1..8).map(move |high| [low, high]));
            for high in [false, true] {
                all.extend((0..8).map(|line| ElectricalFault::StuckDataLine(line, high)));
            }
            all.extend(pairs.clone().map(ElectricalFault::ShortedDataLines));
            all.extend(pairs.map(ElectricalFault::SwappedDataLines));
            all.extend(
                [true, false].map(|high| controller_fault(ControllerFault::StuckBusyFlag(high))),
            );
            all.extend((135..=180).map(ElectricalFault::SlowOscillator));
        }
        Transport::NativeI2c => all.push(ElectricalFault::NoAcknowledge),
        Transport::SerialFrontEnd => {
            let rates = BAUD_RATES.into_iter().map(|(_, baud)| baud);
            let others = rates.filter(|&baud| baud != Settings::default().baud);
            all.extend(others.map(ElectricalFault::FailingBaud));
            all.push(controller_fault(ControllerFault::LostSettings));
            all.extend((20..=50).map(ElectricalFault::DroppedBytes));
        }
    }
    all
}
