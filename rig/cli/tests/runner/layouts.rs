//! Text, memory and timing on every layout of rows and controllers, and through a backpack.

use lcdrig_lcd::Emulator;
use lcdrig_protocol::Enable;
use lcdrig_reports::record::Check;
use lcdrig_reports::{Outcome, Verdict};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::*;

const FORTY_BY_FOUR: &str = "WH4004A-YYH-JT";
const SPLIT_ROW: &str = "WH1601A-YYH-JT";
const BACKPACK: &str = "bus = 'pcf8574'";
const BACKPACKS: [&str; 2] = [BACKPACK, "bus = 'mcp23008'"];

/// Every built-in part, on each way of wiring it.
fn every_unit() -> Vec<(Profile, &'static str)> {
    let with_links = |profile: Profile| {
        let mut links = vec![""];
        if profile.transport().has_parallel_pins() {
            links.push("bus = '4-bit'");
            // No known backpack with an MCP23008 has a second enable.
            links.extend(&BACKPACKS[..if profile.geometry.controllers > 1 { 1 } else { 2 }]);
        }
        links.into_iter().map(move |link| (profile.clone(), link))
    };
    Profile::all_built_in().into_iter().flat_map(with_links).collect()
}

/// Runs steps on a good unit whose supply is not switched, so that it still shows its picture.
fn shown_after(part: &str, link: &str, steps: &str) -> Emulator {
    let run = |steps: &str| {
        // The current is measured so that a module that cannot be read has a check too.
        let suite = started(&format!("{steps}, {{ measure = 'supply-current', max = '1 A' }}"));
        let (record, simulator) =
            Setup { part, link, parts: &["meter"], suite: &suite, ..USUAL }.run();
        assert_eq!(record.verdict, Verdict::Pass, "{part} {link}: {}", record.summary());
        simulator.module()
    };
    // Finding a backpack's wiring takes stray strobes, which come before the first step.
    let allowed = match BACKPACKS.contains(&link) {
        true => run("{ wait = '1 ms' }").violations().to_vec(),
        false => Vec::new(),
    };
    let module = run(steps);
    assert_eq!(module.violations(), allowed, "{part} {link}");
    module
}

fn rows(module: &Emulator) -> String {
    Vec::from_iter(module.text().iter().map(|row| row.trim_end())).join("|")
}

fn checks(record: &Record) -> Vec<&Check> {
    record.tests.iter().flat_map(|test| &test.checks).collect()
}

/// The name and the context of each check that failed.
fn failures(record: &Record) -> Vec<String> {
    let failed = checks(record).into_iter().filter(|it| it.outcome == Outcome::Fail);
    failed.map(|check| format!("{} {}", check.name, check.context).trim().to_owned()).collect()
}

#[test]
fn what_is_written_to_any_cell_is_shown_there_and_reads_back() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (profile, link) in every_unit() {
        let size = profile.size();
        let mut expected = vec![vec!['.'; size.columns()]; size.rows()];
        let mut steps = "{ fill = '.', cells = 'all' }".to_owned();
        for _ in 0..12 {
            let (row, start) =
                (random.random_range(0..size.rows()), random.random_range(0..size.columns()));
            let cells = &mut expected[row][start..random.random_range(start + 1..=size.columns())];
            cells.fill_with(|| random.random_range('A'..='Z'));
            let text = String::from_iter(&*cells);
            // The second part has no position, so it must follow on from the first.
            let (first, second) = text.split_at(random.random_range(1..=text.len()));
            steps += &format!(", {{ write = '{first}', at = [{row}, {start}] }}");
            if !second.is_empty() {
                steps += &format!(", {{ write = '{second}' }}");
            }
        }
        let module = shown_after(
            &profile.part,
            link,
            &format!("{steps}, {{ expect = ['busy', 'readback'] }}"),
        );
        let expected = Vec::from_iter(expected.iter().map(String::from_iter));
        assert_eq!(module.text(), expected, "{} {link}", profile.part);
    }
}

#[test]
fn random_traffic_and_the_march_test_break_no_rule_on_any_part() {
    for (seed, (profile, link)) in every_unit().into_iter().enumerate() {
        let steps =
            format!("{{ random = 200, seed = {seed} }}, {{ expect = ['busy', 'readback'] }}");
        let module = shown_after(&profile.part, link, &steps);
        let has_text = |rows: &[String]| rows.iter().any(|row| !row.trim().is_empty());
        assert!(module.chips() == 1 || module.text().chunks(2).all(has_text));
        if link.is_empty() {
            shown_after(&profile.part, link, "{ expect = 'march' }");
        }
    }
}

#[test]
fn text_crosses_the_middle_of_a_split_row_in_both_directions() {
    let module = shown_after(SPLIT_ROW, "", "{ write = 'abcd', at = [0, 6] }");
    assert_eq!([7, 8, 0x40].map(|address| module.ddram(address).unwrap()), *b"b c");
    let module = shown_after(SPLIT_ROW, "", "{ command = 0x04 }, { write = 'abcd', at = [0, 9] }");
    assert_eq!(rows(&module), "      dcba");
}

#[test]
fn a_40x4_acts_as_one_display_with_one_cursor() {
    let steps = "{ command = 0x0E }, { write = 'abcd', at = [1, 38] }, { shift = 2 }";
    let module = shown_after(FORTY_BY_FOUR, "", steps);
    assert_eq!(rows(&module), "|ab|  cd|");
    assert_eq!([0, 1].map(|chip| module.shows_cursor_of(chip)), [false, true]);
    let steps = format!(
        "{steps}, {{ command = 0x48 }}, {{ data = 0x15 }}, {{ clear = true }}, {{ write = 'e' }}"
    );
    let module = shown_after(FORTY_BY_FOUR, "", &steps);
    assert_eq!(rows(&module), "e|||");
    assert_eq!([0, 1].map(|chip| module.shows_cursor_of(chip)), [true, false]);
    assert_eq!([0, 1].map(|chip| module.cgram_of(chip, 8)), [Some(0x15); 2]);
}

#[test]
fn init_makes_an_rgb_backlight_white() {
    assert_eq!(shown_after("JHD1313", "", "{ clear = true }").backlight_rgb(), Some([1.0; 3]));
}

#[test]
fn each_controller_of_a_40x4_is_read_and_timed() {
    let suite =
        started("{ clear = true }, { expect = ['busy', 'readback'] }, { measure = 'clear-time' }");
    let setup = Setup { part: FORTY_BY_FOUR, suite: &suite, ..BLIND };
    let (record, _) = setup.run();
    let contexts = Vec::from_iter(checks(&record).iter().map(|check| check.context.as_str()));
    assert_eq!(contexts, ["controller 1", "controller 2", "", "controller 1", "controller 2"]);
    assert_eq!(checks(&record)[2].detail, "160 bytes are as written");

    // The second controller's flag seems never to rise.
    let mut enable = Enable::First;
    let (record, _) = setup.run_with(replies(move |op, reply| {
        if let Op::UseEnable(chosen) = op {
            enable = *chosen;
        }
        let is_hidden = enable == Enable::Second && matches!(reply, Reply::Ready { .. });
        Ok(if is_hidden { Reply::Ready { busy_micros: 80 } } else { reply })
    }));
    assert_eq!(failures(&record)[0], "busy controller 2");
}

#[test]
fn a_backpack_passes_good_timing_and_fails_a_slow_clear_or_a_flag_that_never_rises() {
    let suite = started(
        "{ clear = true }, { expect = 'busy' }, { measure = 'clear-time' }, { measure = 'data-time' }",
    );
    let setup = Setup { link: BACKPACK, suite: &suite, ..BLIND };
    for (seed, part) in (0..12).zip([PARALLEL, "1602A", "2004A"].into_iter().cycle()) {
        let (record, _) = Setup { part, seed, ..setup }.run();
        assert_eq!(
            (record.verdict, checks(&record).len()),
            (Verdict::Pass, 2),
            "{}",
            record.summary()
        );
    }
    let (record, _) = Setup { faults: &["slow-oscillator:135"], ..setup }.run();
    assert_eq!(failures(&record), ["clear-time"]);
    for part in [PARALLEL, "1602A"] {
        let (record, _) = Setup { part, faults: &["busy-stuck-low"], ..setup }.run();
        assert_eq!(failures(&record), ["busy"], "{part}");
    }
}
