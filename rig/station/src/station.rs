//! A setup with its planned tests, and its connections to a user interface.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use lcdrig_bench::{Bench, Operator, Unopened};
use lcdrig_input::InputError;
use lcdrig_suite::{Limits, Plan, Run, Suite};

use crate::event::{CameraFeed, Event, Warning};
use crate::setup::Setup;
use crate::stop::StopHandle;

/// Tests units of one type on one bench, with one set of suites.
///
/// The bench is opened for each run and released after it, with the power off.
pub struct Station {
    pub(crate) setup: Setup,
    pub(crate) plan: Plan,
    pub(crate) has_only_built_in_suites: bool,
    pub(crate) stop: StopHandle,
    listener: Arc<dyn Fn(Event) + Send + Sync>,
    operator: Option<Arc<dyn Operator>>,
}

impl Station {
    /// Plans the suites, each a built-in name such as `incoming` or a path. Any step that is wrong
    /// for the module, or could harm it, is refused here. The bench is not touched.
    pub fn new(setup: Setup, suites: &[impl AsRef<Path>]) -> Result<Self, InputError> {
        Self::with_limits(setup, suites, &Limits::default())
    }

    /// Works as [`Self::new`] does, but judges measurements by a limits file.
    pub fn with_limits(
        setup: Setup,
        suites: &[impl AsRef<Path>],
        limits: &Limits,
    ) -> Result<Self, InputError> {
        let is_built_in = |suite: &Path| {
            Suite::built_in_names().any(|name| suite.as_os_str().eq_ignore_ascii_case(name))
        };
        Ok(Self {
            plan: setup.plan(suites, limits)?,
            setup,
            has_only_built_in_suites: suites.iter().all(|suite| is_built_in(suite.as_ref())),
            stop: StopHandle::default(),
            listener: Arc::new(drop),
            operator: None,
        })
    }

    /// Sets the function that receives every event. It is called on the thread that drives the
    /// station, which waits for it, so a slow listener should pass events on through a channel.
    pub fn set_listener(&mut self, listener: impl Fn(Event) + Send + Sync + 'static) {
        self.listener = Arc::new(listener);
    }

    /// Sets who is asked to switch a hand-switched supply. A bench that has such a supply does not
    /// open without an operator.
    pub fn set_operator(&mut self, operator: Arc<dyn Operator>) {
        self.operator = Some(operator);
    }

    /// Returns a handle that stops this station from another thread.
    pub fn stop_handle(&self) -> StopHandle {
        self.stop.clone()
    }

    /// The module and the bench.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The tests that each unit gets.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Opens the bench outside a run, to check its parts or to switch its supply off.
    #[doc(hidden)]
    pub fn open_bench(&self) -> Result<Bench, Unopened> {
        self.setup.open_bench(self.operator.clone())
    }

    /// Makes a run that stores nothing, for a one-off operation such as taking the reference
    /// pictures. The caller closes it.
    #[doc(hidden)]
    pub fn one_off_run(&self) -> Run {
        let run = self.new_run(self.setup.clone(), self.plan.clone(), "", Arc::default());
        self.stop.attach(&run);
        run
    }

    /// Makes a run that opens the bench at its first test, and sets `has_opened` if that works.
    pub(crate) fn new_run(
        &self,
        setup: Setup,
        plan: Plan,
        serial: &str,
        has_opened: Arc<AtomicBool>,
    ) -> Run {
        let (operator, listener) = (self.operator.clone(), Arc::clone(&self.listener));
        Run::new(plan, serial, move || {
            let mut bench = setup.open_bench(operator)?;
            has_opened.store(true, Ordering::Relaxed);
            if let Some(source) = bench.share_camera() {
                listener(Event::CameraOpened(CameraFeed(source)));
            }
            Ok(bench)
        })
    }

    pub(crate) fn emit(&self, event: Event) {
        (self.listener)(event);
    }

    pub(crate) fn warn(&self, warning: Warning) {
        self.emit(Event::Warning(warning));
    }

    /// Emits the warnings that are known before the bench is opened.
    pub(crate) fn warn_of_plan(&self) {
        self.plan.warnings().into_iter().for_each(|text| self.warn(Warning::Bench(text)));
    }
}
