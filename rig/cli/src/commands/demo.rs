//! `lcdrig demo`: tests a good and a faulty simulated unit of each built-in module.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lcdrig_lcd::Profile;
use lcdrig_reports::{IndexEntry, Record, Verdict, write_index};
use lcdrig_sim::Fault;
use lcdrig_station::{DEFAULT_SUITE, Setup, Station, Unit};
use rayon::prelude::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
use serde_json::{Value, json};

use crate::output::{Output, coloured, progress_bar};
use crate::status::{Failure, Status};

/// Each thread holds a camera's pictures, so more threads would cost memory for little time.
const MIN_UNITS_PER_THREAD: usize = 2;

/// The fault that each built-in module's faulty unit gets, in the modules' order.
const FAULTS: [&str; 5] =
    ["dead-dot", "swapped-data-lines", "open-segment", "wrong-rom", "open-common"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder for index.html and the units' reports
    #[arg(long, value_name = "DIR", default_value = "lcdrig-out/demo")]
    out: PathBuf,
}

struct Inspected {
    record: Arc<Record>,
    folder: String,
    fault: Option<Fault>,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let mut units = Vec::new();
    for (index, profile) in Profile::fully_specified().into_iter().enumerate() {
        let seed = 2 * index as u64 + 1;
        let fault = FAULTS[index % FAULTS.len()];
        units.extend([(profile.part.clone(), seed, None), (profile.part, seed + 1, Some(fault))]);
    }
    let progress = progress_bar(units.len());
    let inspected = (units.into_par_iter().with_min_len(MIN_UNITS_PER_THREAD))
        .map(|(part, seed, fault)| {
            inspect(&part, seed, fault, &args.out).inspect(|_| progress.inc(1))
        })
        .collect::<Result<Vec<Inspected>, Failure>>();
    progress.finish_and_clear();
    let inspected = inspected?;

    let correct = inspected.iter().filter(|unit| unit.has_expected_result()).count();
    let summary =
        format!("{correct} of {} simulated units got the expected verdict.", inspected.len());
    let entries: Vec<IndexEntry> = inspected
        .iter()
        .map(|unit| IndexEntry::new(&unit.record, &unit.folder, unit.remark()))
        .collect();
    let index = write_index(&args.out, "lcdrig demo", &summary, &entries)?;

    let lines: String = inspected.iter().map(Inspected::line).collect();
    let units: Vec<Value> = inspected.iter().map(Inspected::to_json).collect();
    let json = json!({ "index": index.to_string_lossy(), "units": units });
    output.result(&json, &format!("{lines}\n{summary}\nReports: {}", index.display()));
    Ok(if correct == inspected.len() { Status::Done } else { Status::ModuleFailed })
}

fn inspect(part: &str, seed: u64, fault: Option<&str>, out: &Path) -> Result<Inspected, Failure> {
    let mut setup = Setup::load(part, "sim")?;
    setup.simulate(Some(seed), fault.map(str::to_owned).as_slice())?;
    let fault = setup.faults().first().copied();
    let unit = Unit::new(&format!("DEMO-{seed:02}"))?;
    let run = Station::new(setup, &[DEFAULT_SUITE])?.demonstrate(&unit, out)?;
    let folder = run.folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Inspected { record: run.record, folder, fault })
}

impl Inspected {
    fn has_expected_result(&self) -> bool {
        let found = self.record.defects.iter().map(|defect| defect.cause.clone());
        let verdict = if self.fault.is_some() { Verdict::Fail } else { Verdict::Pass };
        self.record.verdict == verdict && found.eq(self.fault.map(|fault| Some(fault.cause())))
    }

    fn remark(&self) -> String {
        let given = self.fault.map_or("a good unit".to_owned(), |fault| format!("given {fault}"));
        if self.has_expected_result() { given } else { format!("{given}; WRONG RESULT") }
    }

    fn line(&self) -> String {
        let Record { verdict, module, defects, .. } = &*self.record;
        let found: String =
            defects.iter().map(|defect| format!("; found: {}", defect.headline())).collect();
        format!("{} {module:17} {}{found}\n", coloured(*verdict), self.remark())
    }

    fn to_json(&self) -> Value {
        let Record { verdict, module, unit, defects, .. } = &*self.record;
        json!({
            "module": module,
            "unit": unit,
            "verdict": verdict,
            "defects": defects,
            "folder": self.folder,
            "as_expected": self.has_expected_result(),
        })
    }
}
