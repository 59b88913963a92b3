//! `cargo xtask bench report`: the disk space of a lab's archive of records, and the time to report
//! on it.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::cost::{cost, lcdrig};
use crate::shell::{cargo, root, run, target, unusable};

const RECORDS: usize = 10_000;
const BENCHES: usize = 20;

pub(crate) fn report() -> Result<(), String> {
    run(cargo("build --release --locked"))?;
    let out = target().join("bench-archive");
    let failed = unusable(&out);
    let _ = fs::remove_dir_all(&out);
    let mut records = Vec::new();
    for suite in ["incoming", "nightly"] {
        let folder = out.join(suite);
        for profile in entries(&root().join("fixtures/modules")).map_err(&failed)? {
            let mut command = lcdrig("run");
            command.args(["--bench", "sim", "--suite", suite, "--module"]).arg(profile);
            command.arg("--out").arg(&folder);
            run(command)?;
        }
        let runs = entries(&folder).map_err(&failed)?;
        let sizes: Vec<u64> =
            runs.iter().map(|run| size(run)).collect::<Result<_, _>>().map_err(&failed)?;
        let most = sizes.into_iter().max().unwrap_or(0) / 1000;
        println!("a good unit stores at most {most} KB for {suite} (target: under 500 KB)");
        records.extend(runs.iter().map(|run| run.join("record.json")));
    }
    fill(&out.join("archive"), &records).map_err(&failed)?;
    let mut command = lcdrig("report");
    command.arg(out.join("archive")).arg("--out").arg(out.join("report"));
    println!("report on {RECORDS} records {} (target: under 10 s and 500 MB)", cost(command)?);
    let index = fs::metadata(out.join("report/index.html")).map_err(&failed)?;
    println!("its index has {} KB", index.len() / 1000);
    fs::remove_dir_all(&out).map_err(&failed)
}

/// Fills the archive with copies of the records, each given a different bench and day.
fn fill(archive: &Path, records: &[PathBuf]) -> io::Result<()> {
    let texts: Vec<String> = records.iter().map(fs::read_to_string).collect::<Result<_, _>>()?;
    for (index, text) in (0..RECORDS).zip(texts.iter().cycle()) {
        let (bench, night) = (index % BENCHES, index / BENCHES);
        let day =
            format!("{}-{:02}-{:02}", 2024 + night / 336, 1 + night / 28 % 12, 1 + night % 28);
        let mut text =
            text.replacen(r#""bench": "sim""#, &format!(r#""bench": "bench-{bench}.toml""#), 1);
        let key = r#""started": ""#;
        let at = text.find(key).ok_or(io::Error::other("a record has no time"))? + key.len();
        text.replace_range(at..at + day.len(), &day);
        let folder = archive.join(format!("bench-{bench}/{day}"));
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("record.json"), text)?;
    }
    Ok(())
}

fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect()
}

fn size(folder: &Path) -> io::Result<u64> {
    entries(folder)?.iter().map(|file| Ok(fs::metadata(file)?.len())).sum()
}
