//! The simulator's camera and glass, over the module that is on the emulated Pico's pins.

use std::thread;
use std::time::{Duration, Instant};

use image::RgbImage;
use lcdrig_bench::{Bench, BenchError, BenchFile, Camera};
use lcdrig_lcd::{Frame, Profile};
use lcdrig_sim::{Fault, Simulator};

use crate::pico::Pico;

const SETTLED: Duration = Duration::from_secs(2);

pub(crate) struct GlassCamera {
    glass: Simulator,
    twin: Bench,
    pico: Pico,
    opened: Instant,
}

impl GlassCamera {
    pub(crate) fn new(pico: &Pico, profile: &Profile, faults: &[Fault]) -> Self {
        let file = BenchFile::parse(&BenchFile::built_in_source("sim").unwrap(), profile).unwrap();
        let glass = Simulator::new(profile, 1, faults);
        Self { twin: glass.bench(&file), glass, pico: pico.clone(), opened: Instant::now() }
    }

    /// Makes this the bench's camera. The bench keeps its own clock.
    pub(crate) fn join(mut self, mut bench: Bench) -> Bench {
        self.opened = Instant::now() - bench.clock.now();
        bench.camera = Some(Box::new(self));
        bench
    }

    pub(crate) fn picture(&mut self, frame: Frame) -> RgbImage {
        self.glass.show(frame);
        self.twin.camera.as_mut().unwrap().capture(self.twin.clock.now() + SETTLED).unwrap()
    }
}

impl Camera for GlassCamera {
    fn capture(&mut self, not_before: Duration) -> Result<RgbImage, BenchError> {
        thread::sleep(not_before.saturating_sub(self.opened.elapsed()));
        let frame = self.pico.with(|world| world.circuit().module.frame());
        Ok(self.picture(frame))
    }
}
