//! Whether a test applies to a unit, by its `only` and `bus` keys.

use lcdrig_bench::BenchFile;
use lcdrig_lcd::Profile;

use super::feature::Feature;
use super::supply::allowed_supply;
use crate::file::{Requirements, TestSpec};

/// Whether a test is for this module. Of the bench, only a backpack makes a difference, and the
/// nominal supply where the rated one is assumed.
pub(crate) fn test_applies(test: &TestSpec, profile: &Profile, bench: &BenchFile) -> bool {
    let Requirements {
        interfaces,
        controllers,
        command_sets,
        rows,
        has,
        lacks,
        characters,
        supply,
    } = &test.only;
    let is_there = |feature: &Feature| feature.is_in_unit(profile, bench);
    let nominal = bench.limits.nominal_supply(profile);
    allows(interfaces, profile.interface)
        && allows(controllers, profile.controller)
        && allows(command_sets, profile.command_set)
        && (command_sets.is_empty() || is_there(&Feature::FrontEndCommands))
        && allows(rows, profile.size().rows())
        && has.iter().all(is_there)
        && !lacks.iter().any(is_there)
        && characters.chars().all(|character| profile.rom.encode(character).is_some())
        && supply.is_none_or(|supply| allowed_supply(profile, supply, nominal).is_ok())
        && (test.bus.is_none() || profile.transport().has_bus_jumpers())
}

fn allows<T: PartialEq>(choices: &[T], value: T) -> bool {
    choices.is_empty() || choices.contains(&value)
}
