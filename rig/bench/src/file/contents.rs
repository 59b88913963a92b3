//! What a bench file says, once it has been read and checked.

use super::instruments::Instruments;
use super::kinds::{Instrument, LinkKind};
use super::link::LinkDevice;
use crate::{BackpackSettings, Limits, Wiring};

/// A bench file, checked against the module that goes on the bench.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BenchFile {
    /// The name of the bench file.
    pub name: String,
    /// The kind of hardware that connects the bench to the module.
    pub link: LinkKind,
    /// How the module is connected.
    pub wiring: Wiring,
    /// The camera, if there is one.
    pub camera: Option<Instrument>,
    /// The switched supply, if there is one.
    pub supply: Option<Instrument>,
    /// The drive for V0, if there is one.
    pub contrast: Option<Instrument>,
    /// The current meter, if there is one.
    pub meter: Option<Instrument>,
    /// The backlight's switch, if there is one.
    pub backlight: Option<Instrument>,
    /// The backlight's current meter, if there is one.
    pub backlight_meter: Option<Instrument>,
    /// The corners of a product's display in the picture, in pixels, clockwise from the top left.
    pub corners: Option<[[f32; 2]; 4]>,
    /// The voltages and currents that the bench can safely give the module.
    pub limits: Limits,
    /// The backpack between the link and the module, if there is one.
    #[doc(hidden)]
    pub backpack: Option<BackpackSettings>,
    /// The link's settings, or `None` for the simulator.
    pub(crate) link_device: Option<LinkDevice>,
    /// The pin that resets a module on a parallel bus.
    pub(crate) parallel_reset: Option<u8>,
    /// Whether the controller's reset pin is out of this bench's reach.
    pub(crate) lacks_reset: bool,
    pub(crate) instruments: Instruments,
}
