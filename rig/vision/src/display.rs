//! What the caller knows about a display before any picture is read.

use lcdrig_lcd::profile::Property;
use lcdrig_lcd::{Profile, Rom, Size};

use crate::grid::Layout;

/// The dots of a typical module are this many times as tall as they are wide.
const TYPICAL_DOT_ASPECT: f32 = 1.1;

/// What is known about the display in a picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Display<'a> {
    /// A known module, whose profile gives its proportions and its character ROM.
    Module(&'a Profile),
    /// A module of which only the size is known. Typical proportions are assumed.
    Generic(Size),
}

impl Display<'_> {
    /// The display's size in characters.
    pub fn size(self) -> Size {
        self.layout().size
    }

    pub(crate) fn layout(self) -> Layout {
        match self {
            Self::Module(profile) => Layout::of(&profile.geometry),
            Self::Generic(size) => Layout::typical(size),
        }
    }

    /// The module's character ROM, or the most common one if the module is unknown.
    pub fn rom(self) -> &'static Rom {
        match self {
            Self::Module(profile) => profile.rom,
            Self::Generic(_) => Rom::generic(),
        }
    }

    /// Whether the dots give their own light, so that the glass around them is black.
    pub(crate) fn is_oled(self) -> bool {
        matches!(self, Self::Module(profile) if profile.is_oled())
    }

    /// Whether the gaps between the cells are only a guess, and must be measured in the picture.
    pub(crate) fn has_unknown_gaps(self) -> bool {
        match self {
            Self::Module(profile) => profile.is_assumed(Property::Dimensions),
            Self::Generic(_) => true,
        }
    }

    /// The vertical dot pitch divided by the horizontal one.
    pub(crate) fn dot_aspect(self) -> f32 {
        match self {
            Self::Module(Profile { geometry, .. }) => {
                (geometry.dot_pitch[1] / geometry.dot_pitch[0]) as f32
            }
            Self::Generic(_) => TYPICAL_DOT_ASPECT,
        }
    }
}

/// The display sizes that are manufactured, the most common first.
pub(crate) fn usual_sizes() -> impl Iterator<Item = Size> {
    let sizes = [
        (16, 2),
        (20, 4),
        (8, 2),
        (20, 2),
        (16, 4),
        (16, 1),
        (24, 2),
        (40, 2),
        (40, 4),
        (12, 2),
        (8, 1),
    ];
    sizes.into_iter().filter_map(|(columns, rows)| Size::new(columns, rows))
}
