//! The ST7032i's bus constants, and the LCD voltage generator that it shares with the ST7036.

use std::time::Duration;

use lcdrig_input::Volts;

#[doc(inline)]
pub use crate::native_i2c::{ADDRESS, MAX_HERTZ};

/// The highest supply at which the booster may run.
pub const BOOSTER_MAX_SUPPLY: Volts = Volts(3.5);
/// The time that V0 needs to settle after the voltage follower is switched on (ST7032 p33).
pub const FOLLOWER_SETTLING: Duration = Duration::from_millis(200);
/// The shortest reset pulse (ST7032 p47).
pub const RESET_PULSE: Duration = Duration::from_micros(100);

/// The voltage follower's output, V0, must stay this far below its supply, VOUT.
const HEADROOM: Volts = Volts(0.5);
/// The voltage follower's gain for each value of the register bits Rab2-Rab0 (ST7032 p41).
const RATIOS: [f64; 8] = [1.0, 1.25, 1.5, 1.8, 2.0, 2.5, 3.0, 3.75];

/// The registers that set the voltage across the glass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Generator {
    pub(crate) booster: bool,
    pub(crate) follower: bool,
    pub(crate) ratio: u8,
    pub(crate) contrast: u8,
}

impl Generator {
    pub(crate) const AFTER_RESET: Self =
        Self { booster: false, follower: false, ratio: 2, contrast: 32 };

    /// The settings that come closest to `drive`, with the booster on only where it is allowed,
    /// and with the headroom that the follower needs.
    ///
    /// At 3 V and 5 V, asking for 4.5 V gives the two sequences in the WO1602G's datasheet.
    pub fn for_drive(drive: Volts, supply: Volts) -> Self {
        let booster = supply <= BOOSTER_MAX_SUPPLY;
        let drive = drive.0.min(supply.0 * if booster { 2.0 } else { 1.0 } - HEADROOM.0);
        let contrast =
            |ratio: u8| (100.0 * drive / (RATIOS[usize::from(ratio)] * supply.0) - 36.0).round();
        let highest = if booster { 7 } else { 4 };
        let ratio = (0..=highest).rev().find(|&ratio| contrast(ratio) >= 0.0).unwrap_or(0);
        Self { booster, follower: true, ratio, contrast: contrast(ratio).clamp(0.0, 63.0) as u8 }
    }

    /// The settings that give the highest voltage that is not above `drive`, and that leaves
    /// `headroom` below the follower's supply. The booster is on only where it is allowed.
    #[doc(hidden)]
    pub fn up_to(drive: Volts, supply: Volts, headroom: Volts) -> Self {
        let booster = supply <= BOOSTER_MAX_SUPPLY;
        let millivolts = |volts: f64| (volts * 1000.0).round() as i64;
        let limit = drive.0.min(supply.0 * if booster { 2.0 } else { 1.0 } - headroom.0);
        let lowest = Self { booster, follower: true, ratio: 0, contrast: 0 };
        (0..8)
            .flat_map(|ratio| (0..64).map(move |contrast| Self { ratio, contrast, ..lowest }))
            .filter(|settings| millivolts(settings.drive(supply).0) <= millivolts(limit))
            .max_by_key(|settings| millivolts(settings.drive(supply).0))
            .unwrap_or(lowest)
    }

    /// The three instructions of the extended table that load these settings.
    pub fn instructions(self) -> [u8; 3] {
        [
            0x70 | self.contrast & 0x0F,
            0x50 | u8::from(self.booster) << 2 | self.contrast >> 4,
            0x60 | u8::from(self.follower) << 3 | self.ratio,
        ]
    }

    /// The voltage across the glass. It cannot exceed VOUT, which the booster raises to twice VDD.
    pub(crate) fn drive(self, supply: Volts) -> Volts {
        if !self.follower {
            return Volts(0.0);
        }
        let asked = RATIOS[usize::from(self.ratio)] * f64::from(self.contrast + 36) / 100.0;
        Volts(supply.0 * asked.min(if self.booster { 2.0 } else { 1.0 }))
    }
}
