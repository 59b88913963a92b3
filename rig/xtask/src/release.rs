//! `cargo xtask release`: checks the public API against the earlier releases. It then installs the
//! last commit in each way that users do, and tries each installation.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::shell::{cargo, root, run, target, unusable};
use crate::{api, debian};

const VERSION: &str = env!("CARGO_PKG_VERSION");
const PI: &str = "aarch64-unknown-linux-gnu";
/// These packages are needed to generate the webcam's bindings, for this machine and for a Pi.
const PACKAGES: [&str; 2] = ["libclang-dev", "libc6-dev-arm64-cross"];
/// The build folder is new each time, because cargo would take an earlier build of a git checkout
/// for up to date.
const BUILD: &str = "target";
const FIRST_CALLS: [&str; 2] = [
    "demo",
    "lot --bench sim --module WH0802A-YGK-CT --lot 1 --lot-size 2 --units units.csv --out lot",
];

pub(crate) fn check() -> Result<(), String> {
    api::check()?;
    if debian::is_this_system() {
        debian::install(&PACKAGES)?;
    }
    // The folder is outside the repository, or cargo would take that for the unpacked crates'
    // workspace.
    let home = env::temp_dir().join(format!("lcdrig-release-{}", std::process::id()));
    fs::create_dir(&home).map_err(unusable(&home))?;
    let installed =
        install_from_git(&home).and_then(|()| install_from_crates(&home.join("crates")));
    fs::remove_dir_all(&home).map_err(unusable(&home)).and(installed)?;
    check_for_pi()
}

fn install_from_git(home: &Path) -> Result<(), String> {
    for (name, features) in [("plain", ""), ("webcam", "webcam")] {
        let mut install = cargo("install --locked lcdrig --git");
        install.arg(format!("file://{}", root().display())).args(["--features", features]);
        install.arg("--root").arg(home.join(name)).arg("--target-dir").arg(home.join(BUILD));
        run(install)?;
        try_out(&home.join(name))?;
    }
    Ok(())
}

fn install_from_crates(home: &Path) -> Result<(), String> {
    // `--no-verify` saves a build, since installing the crates below verifies them.
    run(cargo("package --workspace --locked --no-verify"))?;
    fs::create_dir_all(home).map_err(unusable(home))?;
    let (folder, ending) = (target().join("package"), format!("-{VERSION}.crate"));
    let unpacked = |name: &str| home.join(format!("{name}-{VERSION}"));
    // The crates are on no registry, so each dependency on one is patched to its unpacked folder.
    let mut patches = String::from("[patch.crates-io]\n");
    for file in fs::read_dir(&folder).map_err(unusable(&folder))?.flatten() {
        let Some(name) = file.file_name().to_string_lossy().strip_suffix(&ending).map(String::from)
        else {
            continue;
        };
        let mut unpack = Command::new("tar");
        unpack.arg("-xzf").arg(file.path()).current_dir(home);
        run(unpack)?;
        if name.starts_with("lcdrig-") && name != "lcdrig-fuzz" {
            patches += &format!("{name}.path = '{}'\n", unpacked(&name).display());
        }
    }
    let config = home.join("patches.toml");
    fs::write(&config, patches).map_err(unusable(&config))?;
    let mut install = cargo("install --path");
    install.arg(unpacked("lcdrig")).arg("--config").arg(config);
    install.arg("--root").arg(home).arg("--target-dir").arg(home.with_file_name(BUILD));
    run(install)?;
    try_out(home)
}

fn try_out(installed: &Path) -> Result<(), String> {
    let folder = installed.join("empty");
    (fs::create_dir(&folder).and_then(|()| fs::write(folder.join("units.csv"), "serial\n1\n2\n")))
        .map_err(unusable(&folder))?;
    FIRST_CALLS.iter().try_for_each(|call| {
        let mut lcdrig = Command::new(installed.join("bin/lcdrig"));
        lcdrig.args(call.split(' ')).current_dir(&folder).stdin(Stdio::null());
        run(lcdrig)
    })
}

fn check_for_pi() -> Result<(), String> {
    let mut rustup = Command::new("rustup");
    rustup.args(["target", "add", PI]);
    run(rustup)?;
    for features in ["", "webcam"] {
        let mut check = cargo("check --locked --package lcdrig --target");
        check.args([PI, "--features", features]);
        check.env(format!("BINDGEN_EXTRA_CLANG_ARGS_{PI}"), "-I/usr/aarch64-linux-gnu/include");
        run(check)?;
    }
    Ok(())
}
