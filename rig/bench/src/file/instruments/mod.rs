//! Reads a bench file's instruments, which are all of its tables but `[link]`.

mod backlight;
mod chip;
mod compatibility;
mod contrast;
mod meter;
mod pause;
mod role;
mod supply;

use lcdrig_input::{InputError, TomlTable};

pub(crate) use self::backlight::BacklightDevice;
pub(crate) use self::chip::Chip;
pub(crate) use self::contrast::{Contrast, ContrastOutput};
pub(crate) use self::meter::MeterDevice;
pub(super) use self::role::Role;
pub(crate) use self::supply::{Rails, SupplyDevice};
use super::camera::{self, CameraDevice};
use super::kinds::{Instrument, LinkKind};
use crate::Limits;

/// The settings of the real instruments.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instruments {
    pub camera: Option<CameraDevice>,
    pub corners: Option<[[f32; 2]; 4]>,
    pub supply: Option<SupplyDevice>,
    pub contrast: Option<Contrast>,
    pub meter: Option<MeterDevice>,
    pub backlight: Option<BacklightDevice>,
    pub backlight_meter: Option<MeterDevice>,
}

impl Instruments {
    /// Reads the table for `role`, if the file has one, and returns its `kind`. `[supply]` and
    /// `[backlight]` must be read before the tables that refer to them.
    pub(super) fn read(
        &mut self,
        root: &TomlTable,
        role: Role,
        link: LinkKind,
        limits: &mut Limits,
    ) -> Result<Option<Instrument>, InputError> {
        let Some((ref table, kind)) = root.section_with_kind(role.table_name(), role.kinds())?
        else {
            return Ok(None);
        };
        compatibility::check(table, role, &kind, link, self.supply.as_ref(), self.backlight)?;
        match role {
            _ if kind == Instrument::Sim => table.allow_for_kind(&[], "the simulator")?,
            Role::Camera => {
                let (device, corners) = camera::read(table, &kind)?;
                (self.camera, self.corners) = (Some(device), corners);
            }
            Role::Supply => self.supply = Some(supply::read(table, &kind, limits)?),
            Role::Contrast => {
                limits.v0 = Some(self.contrast.insert(contrast::read(table, &kind)?).range)
            }
            Role::Backlight => self.backlight = Some(backlight::read(table, &kind)?),
            Role::Meter => (self.meter, limits.meter) = Some(meter::read(table, &kind)?).unzip(),
            Role::BacklightMeter => {
                (self.backlight_meter, limits.backlight_meter) =
                    Some(meter::read(table, &kind)?).unzip()
            }
        }
        Ok(Some(kind))
    }

    /// The chips on I2C buses, each with its table's name.
    pub(super) fn chips(&self) -> impl Iterator<Item = (&'static str, Chip)> {
        let of_meter = |meter| match meter {
            Some(MeterDevice::Ina226 { chip, .. }) => Some(chip),
            _ => None,
        };
        let dac = match self.contrast {
            Some(Contrast { output: ContrastOutput::Mcp4725(chip), .. }) => Some(chip),
            _ => None,
        };
        let [meter, backlight] = [self.meter, self.backlight_meter].map(of_meter);
        let chips = [("contrast", dac), ("meter", meter), ("backlight_meter", backlight)];
        chips.into_iter().filter_map(|(name, chip)| Some((name, chip?)))
    }
}
