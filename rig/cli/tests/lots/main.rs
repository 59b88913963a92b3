//! `lot`, `plan` and `report`, run as inspectors and CI systems run them.
#![cfg(test)]

#[cfg(unix)]
mod ci;
#[path = "../desk/mod.rs"]
mod desk;
mod listed;
#[cfg(unix)]
mod losses;
mod merging;
#[cfg(target_os = "linux")]
mod prompts;
mod sheets;
mod terms;

use std::fs;
use std::path::PathBuf;

use desk::Desk;
use serde_json::Value;

const PART: &str = "WH0802A-YGK-CT";

/// The command line for a lot in the folder `o`, with a short suite.
fn lot(size: usize, more: &str) -> String {
    let call = format!(
        "lot --bench sim --module {PART} --suite cgram --lot L --lot-size {size} --out o {more}"
    );
    call.trim_end().to_owned()
}

impl Desk {
    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn stored(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// The folder and record of each run directly below `parent`, oldest first.
    fn runs(&self, parent: &str) -> Vec<(PathBuf, Value)> {
        let folders =
            fs::read_dir(self.path(parent)).into_iter().flatten().map(|it| it.unwrap().path());
        let read = |folder: PathBuf| {
            let record =
                serde_json::from_slice(&fs::read(folder.join("record.json")).ok()?).unwrap();
            Some((folder, record))
        };
        let mut runs: Vec<(PathBuf, Value)> = folders.filter_map(read).collect();
        runs.sort_by_key(|(_, record)| {
            record["started"].as_str().unwrap().trim_end_matches('Z').to_owned()
        });
        runs
    }

    /// `UNIT:VERDICT` for each run of the lot.
    fn verdicts(&self) -> String {
        let text = |(_, it): (_, Value)| {
            format!("{}:{}", it["unit"].as_str().unwrap(), it["verdict"].as_str().unwrap())
        };
        Vec::from_iter(self.runs("o").into_iter().map(text)).join(" ")
    }
}
