//! Goes through the steps of a test, and passes each to the planner's method for it.

use lcdrig_bench::{BenchFile, LinkKind};
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_reports::record::CheckName;

use super::action::{Action, Script};
use super::error::{StepError, refuse};
use super::feature::Feature;
use super::planner::Planner;
use crate::file::step::{Quantity, Step};
use crate::file::{StepSpec, TestSpec};

/// Plans one test, whose `random` and `replay` steps have already been expanded. `fastest_baud` is
/// the rate for its `baud = "fastest"` steps.
///
/// The script has no checks if none of the test's checks applies to this module.
pub(crate) fn plan_test(
    test: &TestSpec,
    profile: &Profile,
    bench: &BenchFile,
    fastest_baud: u32,
) -> Result<Script, InputError> {
    let (wired_bus, mut bench) = (bench.wiring.bus, bench.clone());
    bench.wiring.bus = test.bus.unwrap_or(wired_bus);
    let mut planner = Planner::new(profile, &bench);
    planner.fastest_baud = fastest_baud;
    planner.step_offset = test.span.start;
    match bench.wiring.bus {
        bus if bus == wired_bus => {}
        bus if bench.limits.any_bus && bench.supply.is_some() => {
            planner.add_action(Action::SetJumpers(bus));
        }
        bus => planner.skip_rest_of_test(
            CheckName::Bus,
            format!("this bench reaches the module over {wired_bus}, not {bus}"),
        ),
    }
    for StepSpec { step, span, context, .. } in &test.steps {
        planner.context.clone_from(context);
        planner.step_offset = span.start;
        let planned = planner.plan_step(step).and_then(|()| planner.check_last_step());
        planned.map_err(|StepError { problem, hint }| {
            let problem = format!("{problem} ({} on the {})", test.name, profile.part);
            let error = test.source.error(span.clone(), problem);
            match hint {
                Some(hint) => error.with_help(hint),
                None => error,
            }
        })?;
        // A reset puts the controller in 8-bit mode, which four data lines cannot follow. If the
        // test is being skipped anyway, the errors of its later steps would be the bench's.
        if matches!(step, Step::Reset) && wired_bus.has_four_data_lines() && planner.is_truncated()
        {
            break;
        }
    }
    Ok(planner.finish())
}

impl Planner<'_> {
    /// Adds one step to the script.
    pub(super) fn plan_step(&mut self, step: &Step) -> Result<(), StepError> {
        if self.bench.link == LinkKind::Product {
            return self.plan_product_step(step);
        }
        self.require_ready_for(step)?;
        match step {
            Step::Power(supply) => self.power(*supply)?,
            Step::Init(width) => self.init(*width)?,
            Step::Clear => self.driver.clear(),
            Step::Write { symbols, at } => self.write(symbols, *at)?,
            Step::Fill { symbols, area, inverse } => self.fill(symbols, *area, *inverse)?,
            Step::Shift(by) => self.driver.shift(isize::from(*by)),
            Step::Glyph { slot, rows } => self.driver.define_glyph(*slot, *rows),
            Step::Raw(register, bytes) => self.write_raw(*register, bytes)?,
            Step::Send { bytes, illegal: false } => self.send(bytes)?,
            Step::Send { bytes, illegal: true } => self.send_illegal(bytes)?,
            Step::Traffic(transfers) => self.send_transfers(transfers)?,
            // `traffic::expand` has turned these two into `Step::Traffic`.
            Step::Random { .. } | Step::Replay(_) => {}
            Step::Reset => self.reset()?,
            Step::Nibble(nibble) => self.stray_nibble(*nibble)?,
            Step::Wait(time) => self.wait(*time),
            Step::SearchContrast => self.search_contrast()?,
            Step::Contrast(contrast) => self.set_contrast(*contrast)?,
            Step::Backlight { on } => self.switch_backlight(*on),
            Step::BacklightColour(colour) => {
                Feature::RgbBacklight.require(self.profile, &format!("{} light", colour.name()))?;
                self.set_backlight_colour(*colour);
            }
            Step::Baud(baud) => self.set_baud(*baud)?,
            Step::FastestBaud => self.set_fastest_baud(),
            Step::Measure(measure) if matches!(measure.quantity, Quantity::Bus(_)) => {
                self.measure_each_chip(*measure)?;
            }
            Step::Measure(measure) => self.measure(*measure)?,
            Step::Expect(expect) => self.expect(expect)?,
            Step::Flash(_) => self.skip_for_no_product(CheckName::Flash),
            Step::Screen { .. } => self.skip_for_no_product(CheckName::Screen),
        }
        self.state.just_cleared = matches!(step, Step::Clear);
        Ok(())
    }

    /// Refuses a step that needs the module to be powered or initialised when it is not.
    fn require_ready_for(&mut self, step: &Step) -> Result<(), StepError> {
        match step {
            Step::Power(_) | Step::Wait(_) | Step::Flash(_) | Step::Screen { .. } => Ok(()),
            _ if self.driver.module().supply().is_none() => refuse(
                "the module has no power at this step",
                "add { power = \"nominal\" } before it",
            ),
            Step::Init(_) | Step::Nibble(_) => Ok(()),
            Step::Measure(measure) if measure.quantity == Quantity::BacklightCurrent => Ok(()),
            _ if !self.driver.is_in_step() => refuse(
                "the bus is not in step here, so the module would misread the next byte",
                "add { init = true } before this step",
            ),
            _ if !self.state.matches_emulator => {
                self.skip_for_no_supply("to show the module's state at power-on");
                Ok(())
            }
            _ => Ok(()),
        }
    }
}
