//! Installs and unpacks Debian packages.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::shell::{output, run};

pub(crate) fn is_this_system() -> bool {
    fs::read_to_string("/etc/os-release")
        .is_ok_and(|release| release.lines().any(|line| line == "ID=debian"))
}

/// Installs the packages that are missing, through sudo unless the user is root.
pub(crate) fn install(packages: &[&str]) -> Result<(), String> {
    let is_installed = |package: &str| {
        output("dpkg-query", &["--show", "--showformat=${db:Status-Status}", package])
            .is_some_and(|status| status == "installed")
    };
    let missing: Vec<&str> =
        packages.iter().copied().filter(|package| !is_installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    update()?;
    run(apt_get(&[&["install", "--yes", "--no-install-recommends"], &missing[..]].concat()))
}

/// Unpacks the package behind a kernel's metapackage into `folder`, without installing it.
pub(crate) fn unpack_kernel(metapackage: &str, folder: &Path) -> Result<(), String> {
    if folder.exists() {
        return Ok(());
    }
    update()?;
    let needs = output("apt-cache", &["depends", metapackage]).unwrap_or_default();
    let package = (needs.lines().find_map(|line| line.trim().strip_prefix("Depends: ")))
        .ok_or_else(|| format!("apt does not know {metapackage}; these tests need Debian"))?;
    // The folder gets its name last, so that a broken download is not taken for a kernel next time.
    let draft = folder.with_extension("part");
    let failed = |cause| format!("cannot prepare {}: {cause}", folder.display());
    let _ = fs::remove_dir_all(&draft);
    fs::create_dir_all(&draft).map_err(failed)?;
    let mut download = Command::new("apt-get");
    download.args(["download", package]).current_dir(&draft);
    run(download)?;
    let files = fs::read_dir(&draft).map_err(failed)?.flatten().map(|file| file.path());
    for file in files.collect::<Vec<PathBuf>>() {
        let mut unpack = Command::new("dpkg-deb");
        unpack.arg("--extract").arg(&file).arg(&draft);
        run(unpack)?;
        fs::remove_file(file).map_err(failed)?;
    }
    fs::rename(&draft, folder).map_err(failed)
}

fn update() -> Result<(), String> {
    static UPDATED: OnceLock<Result<(), String>> = OnceLock::new();
    UPDATED.get_or_init(|| run(apt_get(&["update"]))).clone()
}

fn apt_get(arguments: &[&str]) -> Command {
    let is_root = output("id", &["-u"]).is_some_and(|id| id.trim() == "0");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]).args(arguments);
    command
}
