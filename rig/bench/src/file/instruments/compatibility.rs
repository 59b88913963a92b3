//! Checks that an instrument can work with the rest of the bench.

use lcdrig_input::{InputError, TomlTable};

use super::backlight::BacklightDevice;
use super::role::Role;
use super::supply::SupplyDevice;
use crate::file::kinds::{Instrument, LinkKind};

/// Refuses an instrument that cannot work with the link, the supply or the backlight.
pub(super) fn check(
    table: &TomlTable,
    role: Role,
    kind: &Instrument,
    link: LinkKind,
    supply: Option<&SupplyDevice>,
    backlight: Option<BacklightDevice>,
) -> Result<(), InputError> {
    let has_scpi = matches!(supply, Some(SupplyDevice::Scpi { .. }));
    let feeds_backlight = matches!(backlight, Some(BacklightDevice::Supply { .. }));
    let (problem, hint) = match (kind, link) {
        (Instrument::Sim, LinkKind::Sim) => return Ok(()),
        (Instrument::Sim, _) => {
            ("a simulated instrument cannot watch a real module", "remove this table")
        }
        (_, LinkKind::Sim) => {
            ("a real instrument cannot watch a simulated module", "write `kind = \"sim\"`")
        }
        (Instrument::Video, _) if link != LinkKind::Product => (
            "a video cannot show what this bench draws",
            "use a live camera, or write `kind = \"product\"` in [link] to check the video's screens",
        ),
        (Instrument::Supply, _) if !has_scpi => {
            ("only a SCPI supply can do this", "add a [supply] with `kind = \"scpi\"`")
        }
        (Instrument::Supply, _) if role == Role::BacklightMeter && !feeds_backlight => {
            ("the supply does not feed the backlight", "add a [backlight] with `kind = \"supply\"`")
        }
        _ => return Ok(()),
    };
    Err(table.error("kind", problem, hint))
}
