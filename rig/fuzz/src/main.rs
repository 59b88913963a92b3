//! Runs libFuzzer on the parser that `LCDRIG_PARSER` names. `cargo xtask fuzz` builds and runs it.
#![no_main]

use std::sync::LazyLock;

use lcdrig_fuzz::{PARSERS, Parser};

static PARSER: LazyLock<Parser> = LazyLock::new(|| {
    let wanted = std::env::var("LCDRIG_PARSER").unwrap_or_default();
    PARSERS.iter().find(|(name, _)| *name == wanted).expect("LCDRIG_PARSER names a parser").1
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(PARSER(bytes)));
