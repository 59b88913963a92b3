//! Photographs seeded units with a badly set-up camera, and checks that exactly their faulty dots
//! are found.

use std::time::Duration;

use image::RgbImage;
use lcdrig_bench::{Bench, BenchFile};
use lcdrig_input::Source;
use lcdrig_lcd::{Dot, Frame, Profile};
use lcdrig_sim::{Conditions, Fault, Simulator};
use lcdrig_vision::{Display, Reference};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// Photographs frames on one unit's glass.
pub(crate) struct Studio {
    simulator: Simulator,
    bench: Bench,
}

impl Studio {
    pub(crate) fn new(profile: &Profile, simulator: Simulator) -> Self {
        let file = Source::new("bench", "[link]\nkind = 'sim'\n[camera]\nkind = 'sim'");
        Self { bench: simulator.bench(&BenchFile::parse(&file, profile).unwrap()), simulator }
    }

    pub(crate) fn photograph(&mut self, frame: &Frame) -> RgbImage {
        self.simulator.show(frame.clone());
        let settled = self.bench.clock.now() + Duration::from_secs(1);
        self.bench.camera.as_mut().unwrap().capture(settled).unwrap()
    }
}

/// Draws a unit's faults. Every fourth unit is good. The others have up to three faults, mostly at
/// the edges.
fn faults(profile: &Profile, random: &mut Xoshiro256PlusPlus) -> Vec<Fault> {
    let (size, geometry) = (profile.size(), &profile.geometry);
    let count = random.random_range(0..4);
    let (mut has_common, mut has_segment) = (false, false);
    let fault = |_| {
        let mut along = |length: usize| {
            [0, length - 1, random.random_range(0..length)][random.random_range(0..3)]
        };
        let dot = Dot { row: along(size.height()), col: along(size.width()) };
        match random.random_range(0..4) {
            0 if !std::mem::replace(&mut has_common, true) => {
                Fault::OpenCommon(geometry.common_line(dot))
            }
            1 if !std::mem::replace(&mut has_segment, true) => {
                Fault::OpenSegment(geometry.segment_line(dot))
            }
            2 => Fault::StuckDot(dot),
            _ => Fault::DeadDot(dot),
        }
    };
    (0..count).map(fault).collect()
}

/// Shows random dots and then text on one unit. It is an error unless exactly the faulty dots read
/// wrongly.
pub(crate) fn inspect(seed: u64) -> Result<(), String> {
    let profile = &Profile::fully_specified()[seed as usize % 5];
    let (size, geometry) = (profile.size(), &profile.geometry);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let faults = faults(profile, &mut random);
    let failure = |what: String| format!("seed {seed}, {} with {faults:?}: {what}", profile.part);
    let forced = |dot: Dot| {
        faults.iter().find_map(|fault| match *fault {
            Fault::StuckDot(stuck) => (stuck == dot).then_some(true),
            Fault::DeadDot(dead) => (dead == dot).then_some(false),
            Fault::OpenCommon(line) => (line == geometry.common_line(dot)).then_some(false),
            Fault::OpenSegment(line) => (line == geometry.segment_line(dot)).then_some(false),
            _ => None,
        })
    };
    let mut studio =
        Studio::new(profile, Simulator::new(profile, seed, &faults).under(Conditions::Harsh));
    let [blank, lit] = [false, true].map(|on| studio.photograph(&Frame::filled(size, on)));
    let reference = Reference::learn(&blank, &lit, Display::Module(profile));
    let reference = reference.map_err(|error| failure(error.to_string()))?;

    let codes = Vec::from_iter((0..80).map(|_| Some(random.random_range(0x20..0x7B))));
    for frame in
        [Frame::from_fn(size, |_| random.random()), Frame::of_codes(size, profile.rom, &codes)]
    {
        let seen = reference.read(&studio.photograph(&frame)).and_then(|it| it.frame().cloned());
        let seen = seen.map_err(|error| failure(error.to_string()))?;
        let seen = if seen.is_turned_from(&frame) { seen.turned() } else { seen };
        let shown = Frame::from_fn(size, |dot| forced(dot).unwrap_or(frame.get(dot)));
        let misread = shown.differences(&seen);
        if let Some(first) = misread.first() {
            return Err(failure(format!("{} dots are misread, from {first:?}", misread.len())));
        }
    }
    Ok(())
}
