//! A type of module on a bench, real or simulated.

use std::path::Path;
use std::sync::Arc;

use lcdrig_bench::{Bench, BenchFile, LinkKind, Operator, Unopened};
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_reports::record::Simulation;
use lcdrig_sim::{Fault, Simulator};
use lcdrig_suite::{Limits, Plan, Suite};

/// The simulator's seed when none is given.
pub const DEFAULT_SEED: u64 = 1;
/// The suite for incoming inspection. A lot's report lists the tests of it that were left out.
pub const DEFAULT_SUITE: &str = "incoming";
/// The largest bench file that is read.
const FILE_LIMIT_MIB: u64 = 1;

/// A type of module on a bench, checked so that connecting the two does no harm.
#[derive(Clone, Debug)]
pub struct Setup {
    profile: Profile,
    profile_source: Source,
    bench: BenchFile,
    /// Decides the simulated unit's tolerances, the camera's view and where each fault lies.
    seed: u64,
    faults: Vec<Fault>,
}

impl Setup {
    /// Loads a module and a bench. `module` is a built-in part number or the path of a profile.
    /// `bench` is `sim` for the simulator, or the path of a bench file.
    pub fn load(module: impl AsRef<Path>, bench: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::from_source(&module_source(module.as_ref())?, bench.as_ref())
    }

    /// Loads a bench for the module whose profile is this text.
    #[doc(hidden)]
    pub fn from_source(profile: &Source, bench: &Path) -> Result<Self, InputError> {
        let profile_source = Profile::resolve(profile)?;
        let profile = Profile::parse(&profile_source)?;
        let bench = BenchFile::parse(&bench_source(bench)?, &profile)?;
        Ok(Self::new(profile, profile_source, bench))
    }

    /// Loads a bench with the first built-in module that suits it, for work that needs no module.
    #[doc(hidden)]
    pub fn load_for_any_module(bench: &Path) -> Result<Self, InputError> {
        let source = bench_source(bench)?;
        let mut errors = Vec::new();
        for profile in Profile::all_built_in() {
            match BenchFile::parse(&source, &profile) {
                Ok(bench) => {
                    let profile_source = module_source(Path::new(&profile.part))?;
                    return Ok(Self::new(profile, profile_source, bench));
                }
                Err(error) => errors.push(error),
            }
        }
        // An error that only one part gets may just mean that this part does not suit the bench, so
        // one that several parts get is more likely to be the file's real mistake.
        let is_shared = |error: &&InputError| {
            errors.iter().filter(|other| other.to_string() == error.to_string()).count() > 1
        };
        let likeliest = errors.iter().find(is_shared).or(errors.first());
        Err(likeliest.cloned().unwrap_or(InputError::new("there is no module to try")))
    }

    fn new(profile: Profile, profile_source: Source, bench: BenchFile) -> Self {
        Self { profile, profile_source, bench, seed: DEFAULT_SEED, faults: Vec::new() }
    }

    /// The module's profile.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// The bench file, which lists the bench's parts.
    pub fn bench(&self) -> &BenchFile {
        &self.bench
    }

    /// Whether the bench is the simulator.
    pub fn is_simulated(&self) -> bool {
        self.bench.link == LinkKind::Sim
    }

    /// Sets the simulator's seed, if one is given, and adds faults such as `dead-dot:3,7` to every
    /// simulated unit. A real bench refuses both.
    pub fn simulate(&mut self, seed: Option<u64>, faults: &[String]) -> Result<(), InputError> {
        if !self.is_simulated() && (!faults.is_empty() || seed.is_some()) {
            let error = InputError::new(format!("{} is not a simulated bench", self.bench.name));
            return Err(error
                .with_help("remove `--fault` and `--seed`, or the faults in the list of units"));
        }
        self.seed = seed.unwrap_or(self.seed);
        for text in faults {
            let fault = Fault::parse_on(text, &self.profile, &self.bench, self.seed)?;
            if self.faults.contains(&fault) {
                let error = InputError::new(format!("the fault {fault} is given twice"));
                return Err(error.with_help("remove one, or give the two different positions"));
            }
            self.faults.push(fault);
        }
        Ok(())
    }

    /// Makes the simulator judge as a new real bench does, which cannot tell a silent or blank unit
    /// from a fault in its own wiring.
    #[doc(hidden)]
    pub fn treat_as_unproven(&mut self) {
        (self.bench.limits.proven, self.bench.limits.fresh_units) = (false, false);
    }

    /// The faults of the simulated unit.
    #[doc(hidden)]
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// Loads suites by name or path, and plans them for this module and bench.
    #[doc(hidden)]
    pub fn plan(&self, suites: &[impl AsRef<Path>], limits: &Limits) -> Result<Plan, InputError> {
        let suites = suites.iter().map(|suite| Suite::load(suite.as_ref()));
        let suites = suites.collect::<Result<Vec<_>, _>>()?;
        Plan::with_limits(&self.profile, &self.bench, &suites, limits)
    }

    /// Opens the bench, which leaves a switched supply off.
    #[doc(hidden)]
    pub fn open_bench(&self, operator: Option<Arc<dyn Operator>>) -> Result<Bench, Unopened> {
        match self.is_simulated() {
            true => Ok(Simulator::new(&self.profile, self.seed, &self.faults).bench(&self.bench)),
            false => self.bench.open_with_operator(&self.profile, operator),
        }
    }

    pub(crate) fn profile_source(&self) -> &Source {
        &self.profile_source
    }

    pub(crate) fn seed(&self) -> u64 {
        self.seed
    }

    /// The seed and faults that repeat a simulated run, or `None` on a real bench.
    pub(crate) fn simulation(&self) -> Option<Simulation> {
        let faults = self.faults.iter().map(Fault::to_string).collect();
        self.is_simulated().then(|| Simulation::new(self.seed, faults))
    }
}

/// The text of a profile, from a built-in part number or a path, with all that it inherits.
pub fn module_source(part: &Path) -> Result<Source, InputError> {
    Profile::resolve(&Profile::find_source(part)?)
}

/// The text of a bench file, from a built-in name or a path.
fn bench_source(name: &Path) -> Result<Source, InputError> {
    let known = lcdrig_fixtures::BENCHES.iter().map(|(name, _)| *name);
    let from_file = || Source::read_or_suggest(Path::new(""), name, FILE_LIMIT_MIB, "bench", known);
    BenchFile::built_in_source(&name.to_string_lossy()).map_or_else(from_file, Ok)
}
