//! A plan on the bench that it was made for, simulated or real.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use lcdrig_bench::{Bench, BenchFile, LinkKind, Terminal, Unopened};
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_reports::record::Simulation;
use lcdrig_sim::{Fault, Simulator};
use lcdrig_suite::{Limits, Plan, Run, Suite};

use crate::load;
use crate::signals::Signals;
use crate::status::Failure;

pub(crate) const DEFAULT_SEED: u64 = 1;

/// The flags that name a job.
#[derive(clap::Args)]
pub(crate) struct JobArgs {
    /// `sim`, or a bench file's path
    #[arg(long)]
    bench: PathBuf,
    /// A built-in part number, or a profile's path
    #[arg(long, value_name = "PART")]
    module: PathBuf,
}

/// The flag of the commands that judge units.
#[derive(clap::Args)]
pub(crate) struct LimitsArg {
    /// A limits file, written by hand or by `lcdrig baseline`
    #[arg(long, value_name = "FILE")]
    limits: Option<PathBuf>,
}

impl LimitsArg {
    pub(crate) fn load(&self) -> Result<Limits, InputError> {
        self.limits.as_deref().map_or(Ok(Limits::default()), Limits::load)
    }
}

impl JobArgs {
    pub(crate) fn load(&self) -> Result<Job, InputError> {
        self.load_with(self.profile_source()?)
    }

    /// With the profile's text read already.
    pub(crate) fn load_with(&self, source: Source) -> Result<Job, InputError> {
        let profile = Profile::parse(&source)?;
        let file = load::bench_file(&self.bench, &profile)?;
        Ok(Job { profile_source: Some(source), ..Job::new(profile, file) })
    }

    pub(crate) fn profile_source(&self) -> Result<Source, InputError> {
        load::profile_source(&self.module)
    }
}

/// A module on a bench.
#[derive(Clone)]
pub(crate) struct Job {
    pub profile: Profile,
    /// For a record to keep.
    pub profile_source: Option<Source>,
    pub file: BenchFile,
    /// For the simulator.
    pub seed: u64,
    pub faults: Vec<Fault>,
    /// Ends a prompt to the operator.
    stop: Arc<AtomicBool>,
}

impl Job {
    pub(crate) fn new(profile: Profile, file: BenchFile) -> Self {
        let (faults, stop) = (Vec::new(), Arc::default());
        Self { profile, profile_source: None, file, seed: DEFAULT_SEED, faults, stop }
    }

    /// With no module named, the first built-in one that suits the bench stands in.
    pub(crate) fn for_any_module(bench: &Path, module: Option<&Path>) -> Result<Self, InputError> {
        let source = load::bench_source(bench)?;
        let profiles = module
            .map_or(Ok(Profile::all_built_in()), |part| load::profile(part).map(|one| vec![one]))?;
        let mut errors = Vec::new();
        for profile in profiles {
            match BenchFile::parse(&source, &profile) {
                Ok(file) => return Ok(Self::new(profile, file)),
                Err(error) => errors.push((error.to_string().contains(&profile.part), error)),
            }
        }
        // One that names a part may only mean that this part is of the wrong kind.
        let telling = errors.into_iter().min_by_key(|(names_part, _)| *names_part);
        Err(telling.map_or(InputError::new("there is no module to try"), |(_, error)| error))
    }

    pub(crate) fn is_simulated(&self) -> bool {
        self.file.link == LinkKind::Sim
    }

    /// Makes the simulated unit. A real bench takes neither a seed nor a fault.
    pub(crate) fn simulate(
        &mut self,
        seed: Option<u64>,
        faults: &[String],
    ) -> Result<(), InputError> {
        if !self.is_simulated() && (!faults.is_empty() || seed.is_some()) {
            let error = InputError::new(format!("{} is not a simulated bench", self.file.name));
            return Err(error
                .with_help("remove `--fault` and `--seed`, or the faults in the list of units"));
        }
        self.seed = seed.unwrap_or(DEFAULT_SEED);
        for text in faults {
            let fault = Fault::parse(text, &self.profile, self.seed)?;
            if self.faults.contains(&fault) {
                let error = InputError::new(format!("the fault {fault} is given twice"));
                return Err(error.with_help("give each its own place"));
            }
            self.faults.push(fault);
        }
        Ok(())
    }

    /// What repeats a simulated run.
    pub(crate) fn simulation(&self) -> Option<Simulation> {
        let faults = self.faults.iter().map(Fault::to_string).collect();
        self.is_simulated().then(|| Simulation::new(self.seed, faults))
    }

    pub(crate) fn plan(&self, suites: &[impl AsRef<Path>]) -> Result<Plan, InputError> {
        self.plan_with_limits(suites, &Limits::default())
    }

    pub(crate) fn plan_with_limits(
        &self,
        suites: &[impl AsRef<Path>],
        limits: &Limits,
    ) -> Result<Plan, InputError> {
        let suites = suites.iter().map(|suite| Suite::load(suite.as_ref()));
        Plan::with_limits(
            &self.profile,
            &self.file,
            &suites.collect::<Result<Vec<_>, _>>()?,
            limits,
        )
    }

    pub(crate) fn open(&self) -> Result<Bench, Unopened> {
        match self.is_simulated() {
            true => Ok(Simulator::new(&self.profile, self.seed, &self.faults).bench(&self.file)),
            false => self.file.open(&self.profile, Arc::clone(&self.stop)),
        }
    }

    /// The bench is not touched until the run's first test.
    pub(crate) fn run(&self, plan: Plan, unit: &str) -> Run {
        let job = self.clone();
        Run::new(plan, unit, move || Ok(job.open()?))
    }

    /// From now on, a signal ends a prompt, and stops the run that the result is told of.
    pub(crate) fn catch_signals(&self) -> Result<Signals, Failure> {
        Signals::catch(Arc::clone(&self.stop))
    }

    pub(crate) fn stop_on_signals(&self, run: &Run) -> Result<(), Failure> {
        self.catch_signals().map(|signals| signals.will_stop(run))
    }

    pub(crate) fn terminal(&self) -> Option<Terminal> {
        Terminal::open(Arc::clone(&self.stop))
    }
}
