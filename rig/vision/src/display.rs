//! What is known of a display before it is seen.

use lcdrig_lcd::{Profile, Rom, Size};

use crate::grid::Layout;

/// What is known of the display in a picture.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Display<'a> {
    /// Its proportions and its ROM.
    Module(&'a Profile),
    /// Only its size.
    Generic(Size),
}

impl Display<'_> {
    /// Its size in characters.
    pub fn size(self) -> Size {
        self.layout().size
    }

    pub(crate) fn layout(self) -> Layout {
        match self {
            Self::Module(profile) => Layout::of(&profile.geometry),
            Self::Generic(size) => Layout::typical(size),
        }
    }

    pub(crate) fn rom(self) -> &'static Rom {
        match self {
            Self::Module(profile) => profile.rom,
            Self::Generic(_) => Rom::generic(),
        }
    }

    /// The dot pitch down over the dot pitch across.
    pub(crate) fn dot_aspect(self) -> f32 {
        match self {
            Self::Module(Profile { geometry, .. }) => {
                (geometry.dot_pitch[1] / geometry.dot_pitch[0]) as f32
            }
            Self::Generic(_) => 1.1,
        }
    }
}
