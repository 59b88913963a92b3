//! Finds out what an unmarked module is. The plan's profile is only a guess at it, which gives the
//! driver its instructions and the bench its limits.

mod controller;
mod glass;
mod i2c;
mod patterns;
mod rom;
mod wiring;

pub use self::controller::ControllerSurvey;
pub(super) use self::controller::survey_controller;
pub use self::glass::GlassSurvey;
pub(super) use self::glass::survey_glass;
pub use self::i2c::I2cSurvey;
pub(super) use self::i2c::survey_i2c;
pub use self::rom::RomMatch;
pub use self::wiring::RowWiring;
