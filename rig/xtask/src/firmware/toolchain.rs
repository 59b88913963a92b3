//! Finds or installs a Rust compiler for the RP2040.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::debian;
use crate::shell::{cargo, output, root, target};

pub(super) const TARGET: &str = "thumbv6m-none-eabi";
const DEBIAN_PACKAGES: [&str; 5] =
    ["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy", "lld"];
const DEBIAN_PROGRAMS: &str = "/usr/bin";

pub(super) enum Toolchain {
    /// The toolchain that builds lcdrig, with the RP2040's target added.
    Own,
    /// Debian's compiler, which builds `core` from source. It is used where rustup cannot fetch the
    /// target.
    Debian,
}

impl Toolchain {
    /// Chooses a toolchain, and installs what it lacks.
    pub(super) fn find() -> Result<Self, String> {
        let has_target = || {
            output("rustc", &["--print", "target-libdir", "--target", TARGET])
                .is_some_and(|folder| Path::new(folder.trim()).exists())
        };
        if has_target() || output("rustup", &["target", "add", TARGET]).is_some() && has_target() {
            return Ok(Self::Own);
        }
        let hint = format!("run `rustup target add {TARGET}`, and see why it fails");
        if !debian::is_this_system() {
            return Err(format!("this Rust cannot build for {TARGET}; {hint}"));
        }
        eprintln!("xtask: rustup cannot add {TARGET}, so Debian's Rust builds the firmware");
        debian::install(&DEBIAN_PACKAGES).map_err(|problem| format!("{problem}; {hint}"))?;
        Ok(Self::Debian)
    }

    /// The command that runs a cargo subcommand on the agent and the example product.
    pub(super) fn cargo(&self, subcommand: &str) -> Command {
        let mut cargo = match self {
            Self::Own => cargo(subcommand),
            Self::Debian => debian_cargo(subcommand),
        };
        cargo.args(["--release", "--locked", "--bins", "--examples", "--target", TARGET]);
        cargo.env("CARGO_TARGET_DIR", build_folder()).current_dir(root().join("firmware/pico"));
        cargo
    }
}

pub(super) fn build_folder() -> PathBuf {
    target().join("pico")
}

fn debian_cargo(subcommand: &str) -> Command {
    let programs = Path::new(DEBIAN_PROGRAMS);
    // The subcommand's own program is called, because cargo would find rustup's version first.
    let own = programs.join(format!("cargo-{subcommand}"));
    let mut cargo = Command::new(if own.exists() { own } else { programs.join("cargo") });
    cargo.args([subcommand, "-Zbuild-std=core"]).env("RUSTC_BOOTSTRAP", "1");
    cargo.env("CARGO", programs.join("cargo")).env("RUSTC", programs.join("rustc"));
    // These variables would lead back to the compiler that built xtask.
    for name in ["LD_LIBRARY_PATH", "RUSTUP_TOOLCHAIN"] {
        cargo.env_remove(name);
    }
    cargo.env("CARGO_TARGET_THUMBV6M_NONE_EABI_LINKER", "ld.lld");
    cargo
}
