//! The steps that judge the module. A check that a module cannot have is left out; one that the
//! bench cannot make is skipped.

use lcdrig_input::Amps;
use lcdrig_lcd::profile::{Figure, Interface};
use lcdrig_reports::record::{CheckName, Limit, Origin};

use super::writer::{Mistake, Writer, mistake};
use super::{Action, PlannedCheck, PlannedMeasurement};
use crate::file::step::{Expect, Measure, OfBus, Quantity, Witness};
use crate::limits::limits_in_force;

const LINE_LENGTH: usize = 40;
/// Most sheets give only a typical current. The controllers' own maximum is twice their typical.
const DEFAULT_CURRENT_FACTOR: f64 = 2.5;
/// A meter judges a limit only if it resolves a fifth of it.
const RESOLUTIONS_IN_A_LIMIT: f64 = 5.0;
pub(super) const NO_READS: &str = "this bench cannot read from the module";

/// How a quantity is measured, and its usual limits.
pub(super) struct Gauging {
    pub measurement: PlannedMeasurement,
    pub unit: &'static str,
    pub limits: [Option<Limit>; 2],
}

impl Writer<'_> {
    pub(super) fn expect(&mut self, expect: &Expect) -> Result<(), Mistake> {
        // First, as a readback would hide a wrong address counter.
        if expect.witnesses.contains(&Witness::Busy) {
            self.busy()?;
        }
        if expect.witnesses.contains(&Witness::Readback) {
            self.readback(expect.written_only)?;
        }
        if expect.witnesses.contains(&Witness::Camera)
            && self.camera_can_check(CheckName::Camera, self.looks_as_usual())
        {
            self.camera(expect.scroll)?;
        }
        if expect.witnesses.contains(&Witness::CleanGlass) {
            self.clean_glass(expect.down_to);
        }
        // Last, as these write pictures of their own.
        if expect.witnesses.contains(&Witness::March) {
            self.march()?;
        }
        if expect.witnesses.contains(&Witness::Rom) {
            self.rom()?;
        }
        if expect.witnesses.contains(&Witness::Glyphs) {
            self.every_glyph()?;
        }
        Ok(())
    }

    pub(super) fn measure(&mut self, measure: Measure) -> Result<(), Mistake> {
        let Measure { name, quantity, passes_close_call, .. } = measure;
        let current = |measurement, limits| Some(Gauging { measurement, unit: "mA", limits });
        let gauging = match quantity {
            Quantity::SupplyCurrent => {
                current(PlannedMeasurement::SupplyCurrent, self.current_limits())
            }
            Quantity::BacklightCurrent if !self.profile.backlight_has_pins() => None,
            Quantity::BacklightCurrent => {
                current(PlannedMeasurement::BacklightCurrent, self.backlight_limits())
            }
            Quantity::Bus(quantity) => self.gauge_bus(name, quantity)?,
            Quantity::Glass(quantity) => self.gauge_glass(name, quantity)?,
            Quantity::Backlight(quantity) => self.gauge_backlight(name, quantity)?,
        };
        let Some(Gauging { measurement, unit, limits }) = gauging else { return Ok(()) };
        let [min, max] = limits_in_force(&measure, limits)?;
        match self.meter_lacks(&measurement, max.or(min)) {
            Some(reason) => self.skip(name, &reason),
            None => self.check(
                name,
                PlannedCheck::Measure { measurement, unit, min, max, passes_close_call },
            ),
        }
        match quantity {
            Quantity::Glass(quantity) => self.after_gauging(quantity),
            Quantity::Bus(OfBus::ShortestPulse | OfBus::ShortestSetup) => {
                self.driver.init(Some(self.driver.width()))
            }
            _ => {}
        }
        Ok(())
    }

    /// Why a current cannot be held against this limit, if the measurement is of one.
    fn meter_lacks(
        &self,
        measurement: &PlannedMeasurement,
        limit: Option<Limit>,
    ) -> Option<String> {
        let limits = &self.bench.limits;
        let (meter, resolution, name) = match measurement {
            PlannedMeasurement::SupplyCurrent => {
                (&self.bench.meter, limits.meter_resolution(), "current meter")
            }
            PlannedMeasurement::BacklightCurrent => (
                &self.bench.backlight_meter,
                limits.backlight_meter_resolution(),
                "meter for the backlight",
            ),
            _ => return None,
        };
        if meter.is_none() {
            return Some(format!("this bench has no {name}"));
        }
        let limit = Amps(limit?.value / 1e3);
        (limit.0 < RESOLUTIONS_IN_A_LIMIT * resolution.0)
            .then(|| format!("the meter resolves {resolution}, too coarse for a limit of {limit}"))
    }

    fn busy(&mut self) -> Result<(), Mistake> {
        if self.busy_flag_can_check(CheckName::Busy)? {
            self.flush();
            self.driver.read_status();
            let (ops, counter) = (self.driver.take(), self.driver.module().address_counter());
            // Half, because this only asks whether the flag works. `clear-time` judges the time.
            let busy_at_least = self.just_cleared.then(|| self.clear_times()[0] / 2);
            self.check(CheckName::Busy, PlannedCheck::Busy { ops, counter, busy_at_least });
        }
        Ok(())
    }

    pub(super) fn camera(&mut self, scroll: bool) -> Result<(), Mistake> {
        let size = self.profile.size();
        let in_view = size.columns() * size.rows().div_ceil(2);
        let ring =
            if self.profile.geometry.uses_two_lines() { LINE_LENGTH } else { 2 * LINE_LENGTH };
        let pages = if scroll { ring.div_ceil(in_view) } else { 1 };
        for page in 0..pages {
            let mut shifted = String::new();
            if page > 0 {
                self.driver.shift(-(in_view as isize));
                shifted = format!("shifted {} left", page * in_view);
            }
            let module = Box::new(self.driver.module().clone());
            if !module.prediction().unspecified.states().contains(&false) {
                return mistake(
                    "no datasheet fixes any dot of this picture",
                    "clear and write first",
                );
            }
            self.in_context(&shifted, |writer| {
                writer.check(CheckName::Camera, PlannedCheck::Camera(module))
            });
        }
        self.driver.shift(((pages - 1) * in_view) as isize);
        Ok(())
    }

    /// With some words after the values of the sweeps.
    pub(super) fn in_context<T>(&mut self, words: &str, write: impl FnOnce(&mut Self) -> T) -> T {
        let separator = if self.context.is_empty() || words.is_empty() { "" } else { ", " };
        let longer = format!("{}{separator}{words}", self.context);
        let context = std::mem::replace(&mut self.context, longer);
        let written = write(self);
        self.context = context;
        written
    }

    /// Says why not, if it cannot.
    pub(super) fn camera_can_check(&mut self, name: CheckName, as_in_references: bool) -> bool {
        let reason = match self.bench.camera {
            None => "this bench has no camera",
            Some(_) if as_in_references => return true,
            Some(_) => {
                "the camera judges only at the typical drive and backlight, which do not hold here"
            }
        };
        if self.specified {
            self.skip(name, reason);
        } else {
            self.note(format!("No picture was taken: {reason}."));
        }
        false
    }

    pub(super) fn busy_flag_can_check(&mut self, name: CheckName) -> Result<bool, Mistake> {
        if self.profile.interface != Interface::Parallel {
            return Ok(false);
        } else if !self.bench.wiring.reads {
            self.skip(name, NO_READS);
            return Ok(false);
        }
        self.require_function_set().map(|()| true)
    }

    pub(super) fn require_function_set(&self) -> Result<(), Mistake> {
        if self.driver.may_read() {
            return Ok(());
        }
        mistake(
            "the module may not be read before a function set",
            "add { init = true } before this",
        )
    }

    fn current_limits(&self) -> [Option<Limit>; 2] {
        let rated = self.profile.ratings.supply_current;
        let default = rated.typ.and_then(|typ| rig_default(typ.0 * 1e3 * DEFAULT_CURRENT_FACTOR));
        let [min, max] = datasheet_limits(rated);
        [min, max.or(default)]
    }

    fn backlight_limits(&self) -> [Option<Limit>; 2] {
        let rated = self.profile.backlight.as_ref().and_then(|backlight| backlight.current);
        rated.filter(|_| self.lit).map_or([None; 2], datasheet_limits)
    }

    pub(super) fn skip(&mut self, name: CheckName, reason: &str) {
        self.check(name, PlannedCheck::Skipped(reason.to_owned()));
    }

    pub(super) fn check(&mut self, name: CheckName, check: PlannedCheck) {
        self.act(Action::Check {
            name,
            context: self.context.clone(),
            step_offset: self.step_offset,
            check,
        });
    }
}

pub(super) fn rig_default(limit: f64) -> Option<Limit> {
    Some(Limit::new(limit, Origin::RigDefault))
}

/// In milliamps.
fn datasheet_limits(rated: Figure<Amps>) -> [Option<Limit>; 2] {
    [rated.min, rated.max].map(|amps| amps.map(|amps| Limit::new(amps.0 * 1e3, Origin::Datasheet)))
}
