//! `lcdrig demo`.

use std::path::{Path, PathBuf};

use lcdrig_lcd::Profile;
use lcdrig_reports::{IndexEntry, Record, RunFolder, Verdict, write_index};
use lcdrig_sim::Fault;
use rayon::prelude::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};
use serde_json::{Value, json};

use crate::job::Job;
use crate::load;
use crate::output::{Output, coloured, progress_bar};
use crate::recording::Recording;
use crate::status::{Failure, Status};

/// Each thread holds a camera's pictures, so more threads would cost memory for little time.
const FEWEST_UNITS_A_THREAD: usize = 2;

/// One for each built-in module.
const FAULTS: [&str; 5] =
    ["dead-dot", "swapped-data-lines", "open-segment", "wrong-rom", "open-common"];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Where index.html and the units' folders go
    #[arg(long, value_name = "DIR", default_value = "lcdrig-out/demo")]
    out: PathBuf,
}

struct Inspected {
    record: Record,
    folder: String,
    fault: Option<Fault>,
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let mut units = Vec::new();
    for (index, profile) in Profile::all_built_in().into_iter().enumerate() {
        let seed = 2 * index as u64 + 1;
        let fault = Fault::parse(FAULTS[index % FAULTS.len()], &profile, seed + 1)?;
        units.extend([(profile.clone(), seed, None), (profile, seed + 1, Some(fault))]);
    }
    let progress = progress_bar(units.len());
    let inspected = (units.into_par_iter().with_min_len(FEWEST_UNITS_A_THREAD))
        .map(|(profile, seed, fault)| {
            inspect(profile, seed, fault, &args.out).inspect(|_| progress.inc(1))
        })
        .collect::<Result<Vec<Inspected>, Failure>>();
    progress.finish_and_clear();
    let inspected = inspected?;

    let right = inspected.iter().filter(|unit| unit.is_as_it_should_be()).count();
    let summary =
        format!("{right} of {} simulated units got the verdict that they should.", inspected.len());
    let entries: Vec<IndexEntry> = inspected
        .iter()
        .map(|unit| IndexEntry::new(&unit.record, &unit.folder, unit.remark()))
        .collect();
    let index = write_index(&args.out, "lcdrig demo", &summary, &entries)?;

    let lines: String = inspected.iter().map(Inspected::line).collect();
    let units: Vec<Value> = inspected.iter().map(Inspected::to_json).collect();
    let json = json!({ "index": index.to_string_lossy(), "units": units });
    output.result(&json, &format!("{lines}\n{summary}\nReports: {}", index.display()));
    Ok(if right == inspected.len() { Status::Done } else { Status::ModuleFailed })
}

fn inspect(
    profile: Profile,
    seed: u64,
    fault: Option<Fault>,
    out: &Path,
) -> Result<Inspected, Failure> {
    let unit = format!("DEMO-{seed:02}");
    let folder = RunFolder::create(out, &profile.part, &unit)?;
    let bench = load::bench_file(Path::new("sim"), &profile)?;
    let mut job = Job::new(profile, bench);
    (job.seed, job.faults) = (seed, Vec::from_iter(fault));
    let (run, recording) =
        (job.run(job.plan(&["incoming"])?, &unit), Recording::new(&job, folder, None));
    run.all();
    let record = recording.close(&run);
    recording.store(&record)?;
    let folder =
        recording.folder.path().file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Inspected { record, folder, fault })
}

impl Inspected {
    fn is_as_it_should_be(&self) -> bool {
        let found = self.record.defects.iter().map(|defect| defect.cause.clone());
        let verdict = if self.fault.is_some() { Verdict::Fail } else { Verdict::Pass };
        self.record.verdict == verdict && found.eq(self.fault.map(|fault| Some(fault.cause())))
    }

    fn remark(&self) -> String {
        let given = self.fault.map_or("a good unit".to_owned(), |fault| format!("given {fault}"));
        if self.is_as_it_should_be() { given } else { format!("{given}; WRONG RESULT") }
    }

    fn line(&self) -> String {
        let Record { verdict, module, defects, .. } = &self.record;
        let found: String =
            defects.iter().map(|defect| format!("; found: {}", defect.headline())).collect();
        format!("{} {module:17} {}{found}\n", coloured(*verdict), self.remark())
    }

    fn to_json(&self) -> Value {
        let Record { verdict, module, unit, defects, .. } = &self.record;
        json!({
            "module": module,
            "unit": unit,
            "verdict": verdict,
            "defects": defects,
            "folder": self.folder,
            "as_expected": self.is_as_it_should_be(),
        })
    }
}
