//! Tells which of two states of a backpack lights its backlight, with whatever the bench has.

use std::time::Duration;

use super::shared::Shared;
use crate::{Bench, BenchError, Camera, Clock, Meter};

/// The dimmest backlights draw about 10 mA, and a transistor's base current is about 1 mA.
const LIT_AMPS: f64 = 0.003;
/// A lit backlight raises the picture's mean by at least this many of the 255 levels.
const LIT_LEVELS: f64 = 2.0;
/// The time for a meter to finish a conversion, or a camera an exposure.
const SETTLING: Duration = Duration::from_millis(50);
/// The time that is allowed for a camera whose delay is not known, such as a network stream.
const UNKNOWN_DELAY: Duration = Duration::from_millis(1500);

/// A part of the bench whose reading rises when the backlight comes on.
pub(super) enum BacklightSensor {
    /// A backpack feeds its backlight from VDD, so the supply meter sees it.
    Meter(Box<dyn Meter>),
    Camera(Box<dyn Camera>),
    None,
}

impl BacklightSensor {
    /// Shares the bench's meter, or else its camera. The bench keeps the use of that part.
    pub(super) fn borrow_from(bench: &mut Bench) -> Self {
        if let Some(meter) = bench.meter.take().map(Shared::new) {
            bench.meter = Some(Box::new(meter.clone()));
            return Self::Meter(Box::new(meter));
        }
        bench.share_camera().map_or(Self::None, |source| Self::Camera(source.reader()))
    }

    /// Takes a reading, scaled so that a lit backlight raises it by at least 1.
    pub(super) fn read(&mut self, clock: &mut dyn Clock) -> Result<f64, BenchError> {
        match self {
            Self::Meter(meter) => {
                clock.sleep(SETTLING);
                Ok(meter.supply_current()?.0 / LIT_AMPS)
            }
            Self::Camera(camera) => {
                let wait = if camera.has_unknown_delay() { UNKNOWN_DELAY } else { SETTLING };
                let picture = camera.capture(clock.now() + wait)?;
                let sum: f64 = picture.iter().map(|&level| f64::from(level)).sum();
                Ok(sum / picture.len().max(1) as f64 / LIT_LEVELS)
            }
            Self::None => Ok(0.0),
        }
    }
}
