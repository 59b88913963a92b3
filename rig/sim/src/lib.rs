//! A bench with no hardware: a simulated module, its glass, a camera and a clock.
//!
//! The runner sees it only through the traits of `lcdrig-bench`, and the real agent drives its
//! pins. Everything that varies comes from one seed.

mod board;
mod camera;
mod edge;
mod fault;
mod film;
mod flaw;
mod glass;
mod instruments;
mod lens;
mod look;
mod malfunction;
mod scene;
mod sensor;
#[cfg(unix)]
mod served;
mod stain;
mod truth;
mod world;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use fault::Fault;
pub use flaw::{Flaw, Mark};
use lcdrig_bench::{AgentLink, Bench, BenchFile};
use lcdrig_lcd::{Emulator, Frame, Profile};
pub use malfunction::Malfunction;
use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
#[cfg(unix)]
pub use served::ServedModule;
pub use truth::Truth;

use crate::board::SimBoard;
use crate::camera::SimCamera;
use crate::instruments::BacklightMeter;
use crate::world::World;

type Random = Xoshiro256PlusPlus;

/// Independent random streams, so that adding a fault changes neither the unit nor the camera.
#[derive(Clone, Copy)]
enum Stream {
    Unit = 1,
    Camera,
    Fault,
    Flaw,
    Malfunction,
    Extent,
}

fn random(seed: u64, stream: Stream) -> Random {
    Random::seed_from_u64(seed.rotate_left(8) ^ stream as u64)
}

/// How well the simulated camera is set up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conditions {
    /// With some care.
    Usual,
    /// As badly as a bench may be: down to 5 pixels a dot, 5% barrel distortion, 10° of rotation,
    /// keystone, glare, vignetting, JPEG and 5% exposure drift. Half of the units lie upside down.
    Harsh,
    /// With some care, but its frames come up to a quarter of a second late, with no time stamps.
    Streamed,
}

/// One simulated unit. Clones share it, so a test can look at the module that a bench is driving.
#[derive(Clone)]
pub struct Simulator {
    world: Arc<Mutex<World>>,
    seed: u64,
    conditions: Conditions,
}

impl Simulator {
    /// A unit with these faults, which otherwise varies within its sheet's tolerances.
    pub fn new(profile: &Profile, seed: u64, faults: &[Fault]) -> Self {
        Self::of(World::new(profile, faults, seed, None), seed)
    }

    /// A unit whose one [`Flaw`] has this strength, in place of one from its usual range. That is
    /// the figure that the flaw's description gives, with 0.5 for 50%.
    pub fn with_strength(profile: &Profile, seed: u64, fault: Fault, strength: f32) -> Self {
        Self::of(World::new(profile, &[fault], seed, Some(strength)), seed)
    }

    fn of(world: World, seed: u64) -> Self {
        Self { world: Arc::new(Mutex::new(world)), seed, conditions: Conditions::Usual }
    }

    /// The same unit, for a bench whose camera works in these conditions.
    pub fn under(self, conditions: Conditions) -> Self {
        Self { conditions, ..self }
    }

    /// What a perfect instrument would measure on this unit.
    pub fn truth(&self) -> Truth {
        Truth::of(&self.world())
    }

    /// Puts the unit on a bench with the wiring and the parts that a file lists.
    pub fn bench(&self, file: &BenchFile) -> Bench {
        let profile = self.world().profile.clone();
        self.world().module.set_port(file.wiring.bus.port());
        let link = AgentLink::new(SimBoard::new(self.clone(), file.wiring));
        let mut bench = Bench::new(Box::new(link), Box::new(self.clone()));
        bench.simulated = true;
        bench.camera = file.camera.as_ref().map(|_| {
            Box::new(SimCamera::new(self.clone(), random(self.seed, Stream::Camera))) as _
        });
        bench.supply = file.supply.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.contrast = file.contrast.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.meter = file.meter.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.backlight = file.backlight.as_ref().map(|_| Box::new(self.clone()) as _);
        bench.backlight_meter =
            file.backlight_meter.as_ref().map(|_| Box::new(BacklightMeter(self.clone())) as _);
        bench.jumpers = file.limits.any_bus.then(|| Box::new(self.clone()) as _);
        if bench.supply.is_none() {
            self.world().power(Some(profile.ratings.supply.typ));
        }
        bench
    }

    /// A copy of the module as it is now, with the violations that it has seen.
    pub fn module(&self) -> Emulator {
        self.world().module.clone()
    }

    /// From now on the glass is driven with these dots, whatever the unit's own controller holds.
    /// This puts the simulated camera on a module that is emulated elsewhere.
    pub fn show(&self, frame: Frame) {
        let mut world = self.world();
        world.update_glass();
        world.shown = Some(frame);
    }

    /// Works after a panic too, so that the bench can still be switched off.
    fn world(&self) -> MutexGuard<'_, World> {
        self.world.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
