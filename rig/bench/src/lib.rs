//! A bench: the link to a module, and whichever instruments stand around it.
//!
//! Each part is a small trait, so the runner cannot tell a simulated bench from a real one.
// Only Linux has the Pi's and the webcam's drivers, but bench files are read everywhere.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

mod agent_link;
mod drivers;
mod error;
mod file;
mod frames;
pub mod host;
mod limits;
mod open;
mod parts;
mod program;
mod shot;
mod terminal;
mod video;

pub use agent_link::AgentLink;
pub use error::BenchError;
pub use file::{BenchFile, Instrument, LinkKind};
pub use frames::{Frame, FrameRequest, FrameSource, FrameWatcher};
pub use lcdrig_input::Firmware;
pub use limits::Limits;
pub use open::Unopened;
pub use parts::{
    Backlight, Bus, Camera, Clock, ContrastDrive, Jumpers, Link, Meter, Operator, Programmer,
    Supply, SupplyRequest, Wiring,
};
pub use shot::{Pixels, Shot};
pub use terminal::Terminal;
pub use video::Video;

/// The parts of one bench. A check that needs a missing part is skipped.
#[non_exhaustive]
pub struct Bench {
    /// Whether its results come from a simulation.
    pub simulated: bool,
    /// The bus to the module.
    pub link: Box<dyn Link>,
    /// The time that all parts share.
    pub clock: Box<dyn Clock>,
    /// Looks at the glass.
    pub camera: Option<Box<dyn Camera>>,
    /// Without one, the module is taken to be powered at [`Limits::nominal_supply`].
    pub supply: Option<Box<dyn Supply>>,
    /// Without one, V0 of a parallel module is taken to be set by hand.
    pub contrast: Option<Box<dyn ContrastDrive>>,
    /// Measures the supply current.
    pub meter: Option<Box<dyn Meter>>,
    /// Without one, the backlight is taken to be always on.
    pub backlight: Option<Box<dyn Backlight>>,
    /// Measures the backlight's current.
    pub backlight_meter: Option<Box<dyn Meter>>,
    /// Without them, the serial module stays on the bench file's bus.
    pub jumpers: Option<Box<dyn Jumpers>>,
    /// Flashes the product that drives the module.
    pub programmer: Option<Box<dyn Programmer>>,
    /// The agent, if it runs on an MCU.
    pub firmware: Option<Firmware>,
    /// A line on each real part, for the record.
    pub equipment: Vec<String>,
    /// What may spoil a result, such as a camera whose exposure cannot be locked.
    pub warnings: Vec<String>,
}

impl Bench {
    /// A real bench that has only a link.
    pub fn new(link: Box<dyn Link>, clock: Box<dyn Clock>) -> Self {
        Self {
            simulated: false,
            link,
            clock,
            camera: None,
            supply: None,
            contrast: None,
            meter: None,
            backlight: None,
            backlight_meter: None,
            jumpers: None,
            programmer: None,
            firmware: None,
            equipment: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Moves the camera into a [`FrameSource`], and puts a reader of that source in its place.
    /// Call this once, and clone the result. Returns `None` if the bench has no camera.
    pub fn share_camera(&mut self) -> Option<FrameSource> {
        let source = FrameSource::new(self.camera.take()?);
        self.camera = Some(source.reader());
        Some(source)
    }
}
