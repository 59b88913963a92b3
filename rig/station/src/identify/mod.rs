//! Finds out what an unmarked module is.
//!
//! Each step opens the bench for a guess at the module, and switches the power off when it ends. The
//! only supply voltage that is ever applied is the one that the user has named.

mod findings;
mod guess;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use lcdrig_bench::{Bus, LinkKind, Operator};
use lcdrig_input::{InputError, Volts};
use lcdrig_lcd::Transport;
use lcdrig_lcd::profile::Controller::{Aip31068, St7032i, St7036, Us2066, Ws0010};
use lcdrig_suite::{GlassSurvey, I2cSurvey, Limits, Run};
use lcdrig_vision::VisionError;

pub use self::findings::Identification;
use self::guess::Guess;
use crate::{Setup, StopHandle};

/// No controller works below 2.7 V, and a WS0010 is damaged above 5.3 V.
const SUPPLIES: RangeInclusive<Volts> = Volts(2.7)..=Volts(5.0);
/// No LCD controller takes longer than 4.1 ms for Clear Display, and a WS0010 takes 6.2 ms.
const SLOWEST_LCD_CLEAR: Duration = Duration::from_micros(4200);
/// The address of an AiP31068 and of an ST7032i. A US2066 has another.
const LCD_ADDRESS: u8 = 0x3E;
/// The guess with which an I2C bus is searched. It has no voltage booster.
const ON_I2C: Guess = Guess {
    controller: Some((Aip31068, "it answers at this address, and needs no contrast command")),
    i2c_address: Some(LCD_ADDRESS),
    ..Guess::PARALLEL
};

/// Why a module was not identified.
#[derive(Debug)]
pub enum IdentifyError {
    /// The bench file or the supply is wrong or missing. Nothing has had power.
    Refused(InputError),
    /// The bench failed, or no module answered.
    NotFound(String),
}

impl From<InputError> for IdentifyError {
    fn from(error: InputError) -> Self {
        Self::Refused(error)
    }
}

/// A bench with an unmarked module on it.
pub struct Identifier {
    bench: PathBuf,
    supply: Option<Volts>,
    /// The module that is really on the bench, if the bench is the simulator.
    simulated: Option<Setup>,
    operator: Option<Arc<dyn Operator>>,
    stop: StopHandle,
    warnings: Vec<String>,
}

impl Identifier {
    /// `supply` may be left out only if the bench file names the one voltage that the bench gives.
    pub fn new(bench: &Path, supply: Option<Volts>) -> Self {
        let (bench, stop) = (bench.to_owned(), StopHandle::default());
        Self { bench, supply, simulated: None, operator: None, stop, warnings: Vec::new() }
    }

    /// Puts this unit on the simulated bench. The survey is told nothing about it.
    pub fn simulate(&mut self, unit: Setup) {
        self.simulated = Some(unit);
    }

    /// Sets who is asked to switch a hand-switched supply.
    pub fn set_operator(&mut self, operator: Arc<dyn Operator>) {
        self.operator = Some(operator);
    }

    /// Returns a handle that stops the survey from another thread.
    pub fn stop_handle(&self) -> StopHandle {
        self.stop.clone()
    }

    /// Powers the module, surveys it, and switches it off.
    pub fn identify(mut self) -> Result<Identification, IdentifyError> {
        self.supply.map(check_supply).transpose()?;
        let (setup, guess) = self.first_setup()?;
        let supply = check_supply(self.named_supply(&setup)?)?;
        self.supply = Some(supply);
        let mut found = Identification {
            supply,
            backpack: None,
            clear_time: None,
            glass: Err("this bench has no camera".to_owned()),
            warnings: Vec::new(),
            guess,
        };
        let (guesses, has_answered) = match guess.i2c_address {
            Some(_) => (self.guesses_on_i2c()?, true),
            None => self.guesses_on_parallel(&mut found)?,
        };
        found.guess = guesses[0];
        if setup.bench().camera.is_some() {
            (found.guess, found.glass) = self.first_that_shows(&guesses)?;
        }
        let is_oled = found.glass.as_ref().is_ok_and(|glass| glass.lights_at_once);
        if is_oled && found.controller().is_none() && found.clear_time.is_none() {
            found.guess = found.guess.with(Ws0010, "its dots light at once, as an OLED's do");
        }
        match &found.glass {
            Err(reason) if setup.bench().camera.is_some() => {
                let answer = if has_answered { "the module answers, but " } else { "" };
                return Err(IdentifyError::NotFound(format!(
                    "{answer}no display was seen at {supply}. A module for 5 V shows nothing at \
                     3.3 V; otherwise check the contrast and the camera, which says that {reason}"
                )));
            }
            Err(reason) if !has_answered => {
                let problem = format!("this bench cannot read from the module, and {reason}");
                return Err(IdentifyError::NotFound(problem));
            }
            Ok(_) | Err(_) => {}
        }
        found.warnings = self.warnings;
        Ok(found)
    }

    /// Loads the bench for a parallel module if it can drive one, and otherwise for one on I2C.
    fn first_setup(&self) -> Result<(Setup, Guess), InputError> {
        let guesses: &[Guess] = match self.simulated.as_ref().map(|it| it.profile().transport()) {
            Some(Transport::Parallel) => &[Guess::PARALLEL],
            Some(Transport::NativeI2c) => &[ON_I2C],
            Some(Transport::SerialFrontEnd) => return Err(serial_refusal()),
            None => match Setup::load_for_any_module(&self.bench) {
                Ok(any) if any.bench().link == LinkKind::Product => {
                    let error = InputError::new("a product's bench cannot drive the display");
                    return Err(error.with_help("use a bench whose link is a Pi or an MCU"));
                }
                Ok(any) if [Bus::Uart, Bus::Spi].contains(&any.bench().wiring.bus) => {
                    return Err(serial_refusal());
                }
                Ok(any) if any.bench().wiring.bus == Bus::I2c => &[ON_I2C],
                _ => &[Guess::PARALLEL],
            },
        };
        Ok((self.setup(guesses[0])?, guesses[0]))
    }

    fn named_supply(&self, setup: &Setup) -> Result<Volts, InputError> {
        self.supply.or(setup.bench().limits.only_supply()).ok_or_else(|| {
            InputError::new("nothing says which supply voltage this module takes").with_help(
                "give it with `--supply`, such as `--supply 5V`. If you do not know it, try 3.3V \
                 first, which harms no module",
            )
        })
    }

    fn guesses_on_i2c(&mut self) -> Result<Vec<Guess>, IdentifyError> {
        let problem = match self.on_bench(ON_I2C, Run::survey_i2c)? {
            I2cSurvey::Controller { address: LCD_ADDRESS, rgb_driver } => {
                let guess = Guess { rgb_driver, ..ON_I2C };
                let evidence = "it answers at this address, and needs a contrast command";
                return Ok(vec![guess, guess.with(St7032i, evidence)]);
            }
            I2cSurvey::Controller { address, .. } => {
                let guess = Guess { i2c_address: Some(address), ..ON_I2C };
                let oled = guess.with(Us2066, "it answers at this address");
                return Ok(vec![oled.sized(20, 4), oled.sized(20, 2)]);
            }
            I2cSurvey::Backpack(expander) => format!(
                "a backpack with a {expander} answers; set `bus = \"{}\"` in [link], and run this \
                 again",
                expander.to_string().to_lowercase()
            ),
            I2cSurvey::Empty => "nothing answers on I2C; check the power, SDA and SCL".to_owned(),
        };
        Err(IdentifyError::NotFound(problem))
    }

    /// Also returns whether the module has answered a read.
    fn guesses_on_parallel(
        &mut self,
        found: &mut Identification,
    ) -> Result<(Vec<Guess>, bool), IdentifyError> {
        let survey = self.on_bench(Guess::PARALLEL, Run::survey_controller)?;
        if survey.answers == Some(false) {
            let problem = match survey.backpack {
                Some(backpack) => format!("no module answers behind the {backpack}"),
                None => "no module answers; check its power and its wiring".to_owned(),
            };
            return Err(IdentifyError::NotFound(problem));
        }
        (found.backpack, found.clear_time) = (survey.backpack, survey.clear_time);
        let has_answered = survey.answers.is_some() || survey.backpack.is_some();
        if survey.clear_time.is_some_and(|time| time > SLOWEST_LCD_CLEAR) {
            let oled = Guess::PARALLEL.with(Ws0010, "no LCD controller clears so slowly");
            return Ok((vec![oled], has_answered));
        }
        // Writing to a second controller that is not there does no harm, and shows nothing.
        let has_one_enable = survey.backpack.is_some_and(|backpack| backpack.pins.e2.is_none());
        let two_controllers = Guess::PARALLEL.sized(40, 4);
        let largest = match has_one_enable || self.setup(two_controllers).is_err() {
            true => Guess::PARALLEL,
            false => two_controllers,
        };
        let generating = Guess::PARALLEL.with(St7036, "it needs a contrast command");
        Ok((vec![largest, generating.sized(16, 3), generating], has_answered))
    }

    /// Surveys the glass with each guess, until one shows rows with regular addresses.
    fn first_that_shows(
        &mut self,
        guesses: &[Guess],
    ) -> Result<(Guess, Result<GlassSurvey, String>), IdentifyError> {
        let survey = |run: &Run| Ok(run.survey_glass()?.map_err(explain));
        let is_complete = |glass: &Result<GlassSurvey, _>| {
            glass.as_ref().is_ok_and(|glass| glass.wiring.is_some())
        };
        let first = self.on_bench(guesses[0], survey)?;
        for &guess in guesses[1..].iter().filter(|_| !is_complete(&first)) {
            // A bench that does not suit a less likely guess only rules that guess out.
            if self.setup(guess).is_ok() {
                let glass = self.on_bench(guess, survey)?;
                if is_complete(&glass) {
                    return Ok((guess, glass));
                }
            }
        }
        Ok((guesses[0], first))
    }

    fn setup(&self, guess: Guess) -> Result<Setup, InputError> {
        Setup::from_source(&guess.trial_profile(self.supply), &self.bench)
    }

    /// Opens the bench for a guess, does one thing on it, and closes it.
    fn on_bench<T>(
        &mut self,
        guess: Guess,
        work: impl FnOnce(&Run) -> Result<T, String>,
    ) -> Result<T, IdentifyError> {
        let setup = self.setup(guess)?;
        // No test is run, but a run needs a plan, and this suite applies to every module and bench.
        let plan = setup.plan(&["cgram"], &Limits::default())?;
        let mut warnings = plan.warnings();
        let (on_bench, operator) = (self.simulated.clone().unwrap_or(setup), self.operator.clone());
        let run = Run::new(plan, "", move || Ok(on_bench.open_bench(operator)?));
        self.stop.attach(&run);
        let result = work(&run);
        run.close();
        self.stop.detach();
        warnings.extend(run.record().warnings);
        warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.extend(warnings);
        result.map_err(IdentifyError::NotFound)
    }
}

fn check_supply(supply: Volts) -> Result<Volts, InputError> {
    if SUPPLIES.contains(&supply) {
        return Ok(supply);
    }
    let error = InputError::new(format!("{supply} is not a supply for an unknown module"));
    Err(error.with_help(format!("give from {} to {}", SUPPLIES.start(), SUPPLIES.end())))
}

/// Says why the camera saw no display. The usual advice, to show some text, does not apply here.
fn explain(error: VisionError) -> String {
    match error {
        VisionError::NoDisplay => "no dots change".to_owned(),
        other => other.to_string(),
    }
}

fn serial_refusal() -> InputError {
    let problem = "a serial module cannot be identified, because a wrong command could change its \
                   stored settings";
    InputError::new(problem)
        .with_help("read the part number on its board, and give that to `lcdrig modules`")
}
