//! `cargo xtask api`: checks with cargo-semver-checks that a program written against an earlier
//! release still compiles.
//!
//! cargo-semver-checks ignores items that are hidden from the documentation. Many released items are
//! hidden because users do not need them, and they must keep working all the same. So each release
//! is compared with a copy of the working tree from which every `#[doc(hidden)]` is removed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

use crate::shell::{cargo, root, run, stdout, target, unusable};

/// The commit of each release. Each is compared with the working tree, because an item that one
/// release hides may have been documented in an earlier one.
const RELEASES: [&str; 1] = ["17dbebb"];
/// A version of cargo-semver-checks reads only the rustdoc JSON of the Rust versions of its time.
const TOOL_VERSION: &str = "0.51.0";
/// rustdoc's JSON output is unstable, and cargo-semver-checks asks for it in the same way.
const RUSTDOC_FLAGS: &str = "-Z unstable-options --output-format=json --document-private-items \
                             --document-hidden-items --cap-lints=allow";
const HIDDEN: &str = "#[doc(hidden)]";
/// Types that a crate now re-exports from another crate, which cargo-semver-checks would report as
/// missing. `rig/cli/tests/runner/released_types.rs` uses every released part of them instead.
const REEXPORTED: [(&str, &str); 2] =
    [("lcdrig_bench", "Firmware"), ("lcdrig_reports", "Firmware")];

pub(crate) fn check() -> Result<(), String> {
    let folder = target().join("api");
    let tool = install_tool(&folder)?;
    let present = rustdoc_json(&copy_without_hidden(&folder)?, &folder.join("present-target"))?;
    let mut broken = Vec::new();
    for release in RELEASES {
        let source = unpack(release, &folder)?;
        let released = rustdoc_json(&source, &source.join("target"))?;
        for library in libraries(&released)? {
            let file = format!("{library}.json");
            let (old, new) = (folder.join("released.json"), present.join(&file));
            write(&old, &without_reexported(&library, &read(&released.join(&file))?)?)?;
            let mut compare = Command::new(&tool);
            // With `minor`, every breaking change fails, whatever the version numbers are.
            compare.args(["semver-checks", "--release-type", "minor"]);
            compare.arg("--baseline-rustdoc").arg(old).arg("--current-rustdoc").arg(new);
            if run(compare).is_err() {
                broken.push(format!("{library} against {release}"));
            }
        }
    }
    match broken.is_empty() {
        true => Ok(()),
        false => Err(format!("the public API is not compatible: {}", broken.join(", "))),
    }
}

fn install_tool(folder: &Path) -> Result<PathBuf, String> {
    // An unoptimised build is ready several times sooner, and is fast enough for these crates.
    let mut install = cargo("install cargo-semver-checks --locked --debug --version");
    install.arg(TOOL_VERSION).arg("--root").arg(folder).env("CARGO_PROFILE_DEV_DEBUG", "false");
    run(install)?;
    Ok(folder.join("bin/cargo-semver-checks"))
}

/// Copies the working tree with every item made visible, and returns the copy's folder.
fn copy_without_hidden(folder: &Path) -> Result<PathBuf, String> {
    let copy = folder.join("present");
    if copy.exists() {
        fs::remove_dir_all(&copy).map_err(unusable(&copy))?;
    }
    let mut list = Command::new("git");
    list.args(["ls-files", "-z", "--cached", "--others", "--exclude-standard"]).current_dir(root());
    // Git also lists a file that has been deleted but not yet committed.
    for file in stdout(list)?.split('\0').filter(|file| root().join(file).is_file()) {
        let (from, to) = (root().join(file), copy.join(file));
        to.parent().map_or(Ok(()), fs::create_dir_all).map_err(unusable(&to))?;
        if file.ends_with(".rs") {
            write(&to, &read(&from)?.replace(HIDDEN, ""))?;
        } else {
            fs::copy(&from, &to).map_err(unusable(&from))?;
        }
    }
    Ok(copy)
}

/// Returns the folder that has the source of this commit.
fn unpack(commit: &str, folder: &Path) -> Result<PathBuf, String> {
    let (archive, source) = (folder.join("release.tar"), folder.join(commit));
    let mut export = Command::new("git");
    export.args(["archive", commit, "--output"]).arg(&archive).current_dir(root());
    run(export).map_err(|problem| format!("{problem}; a shallow clone lacks that commit"))?;
    fs::create_dir_all(&source).map_err(unusable(&source))?;
    let mut extract = Command::new("tar");
    extract.arg("-xf").arg(archive).current_dir(&source);
    run(extract)?;
    Ok(source)
}

/// Documents a workspace's libraries, and returns the folder that has a JSON file for each.
fn rustdoc_json(workspace: &Path, target: &Path) -> Result<PathBuf, String> {
    let mut document = cargo("doc --workspace --lib --no-deps --locked --target-dir");
    document.arg(target).current_dir(workspace);
    document.env("RUSTC_BOOTSTRAP", "1").env("RUSTDOCFLAGS", RUSTDOC_FLAGS);
    // Build scripts and macros would otherwise be optimised, which takes minutes and gains nothing.
    document.env("CARGO_PROFILE_DEV_OPT_LEVEL", "0");
    run(document)?;
    Ok(target.join("doc"))
}

fn libraries(folder: &Path) -> Result<Vec<String>, String> {
    let files = fs::read_dir(folder).map_err(unusable(folder))?.flatten();
    let mut names: Vec<String> = files
        .filter_map(|file| Some(file.file_name().to_str()?.strip_suffix(".json")?.to_owned()))
        .collect();
    names.sort();
    match names.is_empty() {
        true => Err(format!("rustdoc wrote no JSON to {}", folder.display())),
        false => Ok(names),
    }
}

/// Hides the [`REEXPORTED`] types in a released library's JSON, so that they are not compared.
fn without_reexported(library: &str, text: &str) -> Result<String, String> {
    let mut rustdoc: Value = serde_json::from_str(text)
        .map_err(|error| format!("the rustdoc JSON of {library} cannot be read: {error}"))?;
    for item in rustdoc["index"].as_object_mut().into_iter().flat_map(|index| index.values_mut()) {
        let is_reexported = item["inner"].get("struct").is_some()
            && item["name"].as_str().is_some_and(|name| REEXPORTED.contains(&(library, name)));
        if is_reexported && let Some(attributes) = item["attrs"].as_array_mut() {
            attributes.push(json!({ "other": HIDDEN }));
        }
    }
    Ok(rustdoc.to_string())
}

fn read(path: &Path) -> Result<String, String> {
    fs::read_to_string(path).map_err(unusable(path))
}

fn write(path: &Path, text: &str) -> Result<(), String> {
    fs::write(path, text).map_err(unusable(path))
}
