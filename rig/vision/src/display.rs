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

    /// Its ROM, or the one that a module of unknown make is assumed to have.
    pub fn rom(self) -> &'static Rom {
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

/// The sizes that are made, the most common first.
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
