//! The suites built into lcdrig.
#![no_std]

macro_rules! embed {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!($name, ".toml")))),+] };
}

/// Each suite's name and text.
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
