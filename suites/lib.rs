//! The text of the test suites that are built into lcdrig.
//!
//! Each suite is a TOML file in this crate's folder, and [`SUITES`] lists them all. To run one,
//! pass its name to `Suite::load` in the crate `lcdrig-suite`. Use this crate directly only to get
//! a suite's text, for example as the starting point for your own. `docs/reference/suites.md`
//! describes the format.
//!
//! ```
//! let (_, text) = lcdrig_suites::SUITES.iter().find(|(name, _)| *name == "rom").unwrap();
//! assert!(text.contains(r#"{ expect = "rom" }"#));
//! ```
#![no_std]

/// Pairs each name with the text of the file `NAME.toml`.
macro_rules! embed {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!($name, ".toml")))),+] };
}

/// The name and the TOML text of each built-in suite.
pub const SUITES: &[(&str, &str)] = embed!(
    "incoming",
    "init",
    "ddram",
    "cgram",
    "contrast",
    "backlight",
    "optics",
    "serial",
    "rom",
    "instructions",
    "timing",
    "random",
    "soak",
    "nightly"
);
