//! The scripts for the three reference pictures, from which the camera is calibrated for a unit.

use lcdrig_bench::BenchFile;
use lcdrig_input::{InputError, Volts};
use lcdrig_lcd::{Frame, Profile};

use super::action::Script;
use super::error::StepError;
use super::planner::Planner;
use crate::file::step::{FillArea, Step, Supply};

const FULL_GLYPH: [u8; 8] = [0x1F; 8];
const UPPER_HALF_GLYPH: [u8; 8] = [0x1F, 0x1F, 0x1F, 0x1F, 0, 0, 0, 0];

/// The scripts that put the reference pictures on the display. They must run in this order, because
/// each starts from what the one before has left.
#[derive(Debug)]
pub(crate) struct ReferenceScripts {
    /// Powers and initialises the module, which leaves every dot off.
    pub all_off: Script,
    /// Turns every dot on. The hidden DDRAM positions are filled too, so that a display that is
    /// larger than the profile says can be recognised.
    pub all_on: Script,
    /// Turns the lower half of every character off, and so shows which way up the unit lies from
    /// any part of the glass that works.
    pub asymmetric: Script,
    /// The picture that `asymmetric` gives.
    pub asymmetric_pattern: Frame,
    /// The drives among which the unit's own must be found first, if the profile's is assumed.
    pub drives: Option<Drives>,
}

/// The safe voltages across the glass that the bench can apply.
#[derive(Debug)]
pub(crate) struct Drives {
    /// The voltages, in steps of about 7%, from the lowest up.
    pub steps: Vec<Volts>,
    /// The index of the one that a `power` step applies.
    pub typical: usize,
}

impl ReferenceScripts {
    pub(crate) fn new(profile: &Profile, bench: &BenchFile) -> Result<Self, InputError> {
        Self::plan(Planner::new(profile, bench)).map_err(|StepError { problem, .. }| {
            InputError::new(format!("cannot start the {}: {problem}", profile.part))
                .with_help("check the ratings in its profile")
        })
    }

    fn plan(mut planner: Planner) -> Result<Self, StepError> {
        let all_off = plan_picture(&mut planner, |planner| {
            planner.plan_step(&Step::Power(Supply::Nominal))?;
            planner.plan_step(&Step::Init(None))
        })?;
        // The display is off while it is filled, so that one instruction turns every dot on at
        // once, and the turn-on time can be filmed.
        let all_on = plan_picture(&mut planner, |planner| {
            planner.driver.switch_display(false);
            planner.driver.define_glyph(0, FULL_GLYPH);
            planner.fill_with_codes(&[0], FillArea::All)?;
            planner.driver.switch_display(true);
            Ok(())
        })?;
        let asymmetric = plan_picture(&mut planner, |planner| {
            planner.driver.define_glyph(0, UPPER_HALF_GLYPH);
            Ok(())
        })?;
        let start = planner.state.applied_drive.filter(|_| planner.must_find_drive());
        let drives = start.map(|start| {
            let trials = planner.plan_contrast_trials().0.into_iter().flatten();
            let mut steps = Vec::from_iter(trials.map(|trial| Volts(trial.setting)).chain([start]));
            steps.sort_by(|a, b| a.0.total_cmp(&b.0));
            Drives { typical: steps.partition_point(|&volts| volts < start), steps }
        });
        Ok(Self {
            drives,
            all_off,
            all_on,
            asymmetric,
            asymmetric_pattern: planner.driver.module().frame(),
        })
    }
}

/// Returns what `draw` adds as a script of its own.
fn plan_picture(
    planner: &mut Planner,
    draw: impl FnOnce(&mut Planner) -> Result<(), StepError>,
) -> Result<Script, StepError> {
    let start = planner.driver.minimum_time();
    draw(planner)?;
    planner.check_last_step()?;
    Ok(planner.take_partial_script(start))
}
