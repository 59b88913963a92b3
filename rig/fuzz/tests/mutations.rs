//! Feeds each parser a few seeded mutations of valid files. `cargo xtask fuzz` does this at length.
#![cfg(test)]

use std::fs;

use lcdrig_fuzz::PARSERS;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

/// Awkward values, separated by spaces. A mutation replaces a word or a number with one of them.
const WORDS: &str = "0 1 -1 255 256 65536 4294967296 18446744073709551615 1e308 1e-308 nan inf \
                     null true é \u{FEFF} \" [ { # , \n";

fn mutated(mut bytes: Vec<u8>, (place, word): &(Index, Vec<u8>)) -> Vec<u8> {
    let at = place.index(bytes.len());
    let start = at - bytes[..at].iter().rev().take_while(|it| it.is_ascii_alphanumeric()).count();
    let end = at + bytes[at..].iter().take_while(|it| it.is_ascii_alphanumeric()).count();
    bytes.splice(start..end, word.iter().copied());
    bytes
}

#[test]
fn every_parser_accepts_its_seeds_and_survives_their_mutations() {
    let seeds = Vec::from_iter(include_str!("../seeds.txt").lines());
    assert_eq!(seeds.len(), PARSERS.len());
    for ((name, parser), line) in PARSERS.into_iter().zip(seeds) {
        let paths = line.strip_prefix(name).unwrap().split_whitespace();
        let files = Vec::from_iter(paths.map(|path| fs::read(format!("../../{path}")).unwrap()));
        files
            .iter()
            .for_each(|file| parser(file).unwrap_or_else(|error| panic!("{name}: {error}")));

        let words = Vec::from_iter(WORDS.split(' ').map(Vec::from));
        let word = prop_oneof![4 => select(words), 1 => prop::collection::vec(any::<u8>(), 0..4)];
        let changes = prop::collection::vec((any::<Index>(), word), 1..3);
        let config = ProptestConfig {
            cases: 150,
            failure_persistence: None,
            rng_seed: RngSeed::Fixed(1),
            ..Default::default()
        };
        let survives = |(file, changes): (Vec<u8>, Vec<_>)| {
            let rejection = parser(&changes.iter().fold(file, mutated)).err();
            prop_assert!(rejection.is_none_or(|error| !error.to_string().is_empty()));
            Ok(())
        };
        TestRunner::new(config).run(&(select(files), changes), survives).expect(name);
    }
}
