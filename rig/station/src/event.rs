//! What the station tells its listener.

use std::fmt::{self, Display};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use lcdrig_bench::{FrameSource, FrameWatcher};
use lcdrig_input::InputError;
use lcdrig_reports::Record;
use lcdrig_reports::lot::{self, Decision, LotRecord, Sampling};
use lcdrig_reports::record::Test;

use crate::question::{Power, Question};

/// Something that has happened at the station.
///
/// A run emits `UnitStarted`, then `TestStarted` and `TestFinished` for each test, then `Power`
/// and `UnitFinished`. In a lot, `Verdict` follows once any visual questions are answered.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A lot was begun or resumed. The record has its sampling plan and its counts so far.
    LotOpened(Box<LotRecord>),
    /// A run is starting. The unit must not be touched until the `Power` event.
    #[non_exhaustive]
    UnitStarted {
        /// The unit's serial number.
        serial: String,
        /// How many tests will run.
        test_count: usize,
    },
    /// A test is starting.
    #[non_exhaustive]
    TestStarted {
        /// The test's name, such as `cgram::all-on`.
        name: String,
    },
    /// The run has opened the bench's camera, at the start of its first test. Each run emits this
    /// once, unless the bench has no camera or fails to open.
    CameraOpened(CameraFeed),
    /// A test has ended, with these checks and this outcome.
    TestFinished(Box<Test>),
    /// A run has released the bench, and left the supply in this state.
    Power(Power),
    /// A run's record and reports have been stored.
    UnitFinished(Inspected),
    /// A run has been counted in the lot.
    #[non_exhaustive]
    Verdict {
        /// What to show the inspector.
        verdict: UnitVerdict,
        /// The record of this run.
        record: Arc<Record>,
        /// The unit's entry in the sample, with the defects of all its runs and the inspector's
        /// findings. It is `None` for a bench check, and for a run that reached no verdict.
        unit: Option<Box<lot::Unit>>,
        /// The lot's counts, including this run.
        progress: Box<Progress>,
    },
    /// A unit was taken out of the sample.
    #[non_exhaustive]
    Withdrawn {
        /// The unit's serial number.
        serial: String,
    },
    /// A unit's failure was overruled, so that its good retest counts.
    #[non_exhaustive]
    Overruled {
        /// The unit's serial number.
        serial: String,
    },
    /// The station is waiting for the inspector.
    Question(Question),
    /// Something needs a person's attention.
    Warning(Warning),
    /// The lot's decision has changed. A later answer or bench check may change it again.
    #[non_exhaustive]
    LotDecided {
        /// The new decision.
        decision: Decision,
        /// The reason, as the report gives it.
        reason: String,
    },
}

/// The frames that the camera takes during one run, for a live view or a recorder.
#[derive(Clone)]
pub struct CameraFeed(pub(crate) FrameSource);

impl CameraFeed {
    /// Adds a watcher, which gets a copy of each frame from now until the run ends. Call this in
    /// the listener to miss none. If more than `capacity` frames are waiting, the oldest are
    /// dropped, so a slow watcher never holds up a test.
    pub fn watch(&self, capacity: usize) -> FrameWatcher {
        self.0.watch(capacity)
    }
}

impl fmt::Debug for CameraFeed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CameraFeed").finish_non_exhaustive()
    }
}

/// A finished run of one unit.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inspected {
    /// The run's verdict, defects and tests.
    pub record: Arc<Record>,
    /// The folder that holds `record.json` and the reports.
    pub folder: PathBuf,
    /// The path of the HTML report.
    pub report: PathBuf,
}

/// How a unit counts in its lot after a run. This can differ from the run's own verdict: a unit
/// that passes a retest still counts as failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnitVerdict {
    /// The unit counts as good.
    Pass,
    /// The unit has a defect.
    Fail,
    /// No defect was found, but the bench could not make every check.
    PartlyChecked,
    /// The bench failed or the run was stopped, so the unit must be run again.
    NotJudged,
    /// The known-good unit passed, so the bench works.
    BenchCheckPassed,
    /// The known-good unit did not pass, so the bench may be faulty.
    BenchCheckFailed,
}

/// How far a lot's inspection has come.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// How many units of the sample have a verdict.
    pub inspected: usize,
    /// How many units the sample needs.
    pub sample_size: usize,
    /// The plan and the counts for major defects.
    pub major: Sampling,
    /// The plan and the counts for minor defects.
    pub minor: Sampling,
    /// The lot's decision so far. A lot can be rejected before its sample is complete.
    pub decision: Decision,
    /// The time to finish the sample at the pace so far, or `None` if the sample is complete.
    pub time_left: Option<Duration>,
}

/// Something that needs a person's attention, but is not an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Warning {
    /// A problem with the bench or the limits that may affect results, as the record gives it.
    Bench(String),
    /// A stored record or an earlier lot could not be read.
    Unreadable(InputError),
    /// The list has more units than the lot.
    #[non_exhaustive]
    ListLongerThanLot {
        /// How many units the list has.
        listed: usize,
    },
    /// The listed units were not run, because the last bench check failed.
    BenchCheckNeeded,
    /// An unattended real bench has tested one unit, and nobody is there to fit the next.
    #[non_exhaustive]
    FitNextUnit {
        /// The serial number of the next listed unit.
        serial: String,
    },
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bench(text) => f.write_str(text),
            Self::Unreadable(error) => write!(f, "{error}"),
            Self::ListLongerThanLot { listed } => {
                write!(f, "The list has {listed} units, which is more than the lot.")
            }
            Self::BenchCheckNeeded => {
                f.write_str("No unit is run until a known-good unit passes on this bench.")
            }
            Self::FitNextUnit { serial } => write!(f, "Fit {serial}, and resume the lot."),
        }
    }
}
