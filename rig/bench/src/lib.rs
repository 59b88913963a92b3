//! A test bench: the link to an LCD module, and the instruments around it.
//!
//! Each part of a bench is a small trait, so the runner cannot tell a simulated bench from a real
//! one, and you can supply a part of your own.
//!
//! - [`Bench`] holds the parts. It always has a [`Link`] and a [`Clock`]. The [`Camera`],
//!   [`Supply`], [`Meter`], [`ContrastDrive`] and [`Backlight`] are optional.
//! - [`BenchFile`] reads the TOML file that describes a bench. [`BenchFile::open`] opens the real
//!   drivers that the file lists, and `lcdrig-sim` builds a simulated bench from the same type.
//! - [`Limits`] says which voltages and currents the bench may safely give a module.
//! - [`FrameSource`] shares one camera between a test run and, for example, a live view.
//! - [`BenchError`] is a failure of the bench itself, which never counts against the module.
//!
//! # Implementing a part
//!
//! Implement the part's trait, and put the part in the bench's field, as in
//! `bench.camera = Some(Box::new(camera))`. This camera needs only one method. The example also
//! watches the frames that are taken from it.
//!
//! ```
//! use std::time::Duration;
//!
//! use image::RgbImage;
//! use lcdrig_bench::{BenchError, Camera, FrameSource};
//!
//! struct MyCamera;
//!
//! impl Camera for MyCamera {
//!     fn capture(&mut self, _not_before: Duration) -> Result<RgbImage, BenchError> {
//!         // A real driver waits until `not_before` on the bench's clock, then takes a picture.
//!         // It reports a failure as `BenchError::new("camera", "what happened; what to do")`.
//!         Ok(RgbImage::new(640, 480))
//!     }
//! }
//!
//! let source = FrameSource::new(Box::new(MyCamera));
//! let mut live_view = source.watch(1);
//! let mut camera = source.reader();
//!
//! let picture = camera.capture(Duration::from_millis(40))?;
//! let frame = live_view.next_frame(Duration::ZERO)?;
//! assert_eq!(frame.shot.picture()?, picture);
//! assert_eq!(frame.missed, 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
// Only Linux has the Pi's and the webcam's drivers, but bench files are read everywhere.
#![cfg_attr(not(target_os = "linux"), allow(dead_code, unused_imports))]

mod agent_link;
mod backpack;
mod drivers;
mod error;
mod file;
mod frames;
#[doc(hidden)]
pub mod host;
mod limits;
mod open;
mod parts;
mod shot;
mod subprocess;
mod terminal;
mod video;

pub use agent_link::AgentLink;
#[doc(hidden)]
pub use backpack::{BackpackHandle, BackpackSettings, FoundBackpack};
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
    /// Whether the bench and its module are simulated.
    pub simulated: bool,
    /// Carries bus operations to the module.
    pub link: Box<dyn Link>,
    /// The clock that all the parts share.
    pub clock: Box<dyn Clock>,
    /// Takes pictures of the display.
    pub camera: Option<Box<dyn Camera>>,
    /// Switches the module's power. Without a supply, the module is assumed to be always powered,
    /// at [`Limits::nominal_supply`].
    pub supply: Option<Box<dyn Supply>>,
    /// Sets V0, a parallel module's contrast voltage. Without a drive, V0 is assumed to be set by
    /// hand.
    pub contrast: Option<Box<dyn ContrastDrive>>,
    /// Measures the supply current.
    pub meter: Option<Box<dyn Meter>>,
    /// Switches the backlight. Without a switch, the backlight is assumed to be always on.
    pub backlight: Option<Box<dyn Backlight>>,
    /// Measures the backlight's current.
    pub backlight_meter: Option<Box<dyn Meter>>,
    /// Moves the serial module to another bus. Without jumpers, it stays on the bench file's bus.
    pub jumpers: Option<Box<dyn Jumpers>>,
    /// The backpack behind the link, if there is one.
    #[doc(hidden)]
    pub backpack: Option<BackpackHandle>,
    /// Flashes the product that drives the module.
    pub programmer: Option<Box<dyn Programmer>>,
    /// The firmware of the bench's MCU, if the link is an MCU.
    pub firmware: Option<Firmware>,
    /// One line of description for each real part, for the run's record.
    pub equipment: Vec<String>,
    /// Conditions that may make results unreliable, such as an exposure that cannot be locked.
    pub warnings: Vec<String>,
}

impl Bench {
    /// A real bench with a link, a clock and no instruments.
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
            backpack: None,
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
