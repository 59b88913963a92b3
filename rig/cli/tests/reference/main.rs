//! The rig against things made elsewhere: real captures, real photographs, and published ROM
//! and sampling tables. They are read from the folder that `LCDRIG_REFERENCE` names.

mod driver_captures;
mod footage;
mod photographs;
mod real_glass;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use lcdrig_lcd::Rom;
use lcdrig_lot::SamplingPlan;
use libtest_mimic::{Arguments, Completion, Failed, Trial};
use serde_json::Value;

type Outcome = Result<(), Failed>;

fn main() -> ExitCode {
    let folder = env::var_os("LCDRIG_REFERENCE").map(PathBuf::from);
    let trial = |name: &str, test: fn(&Path) -> Outcome| {
        let folder = folder.clone();
        Trial::ignorable_test(name, move || match folder {
            Some(folder) => test(&folder).map(|()| Completion::Completed),
            None => Ok(Completion::ignored_with("LCDRIG_REFERENCE is not set")),
        })
    };
    let mut trials = vec![
        trial("captures_replay_to_their_final_screen", captures),
        trial("drivers_captures_give_their_rows", driver_captures::give_their_rows),
        trial("a_real_unit_is_even_enough_and_has_no_weak_dot", real_glass::even_enough),
        trial("real_edges_are_not_cut_short", real_glass::edges_are_not_cut_short),
        trial("roms_match_the_published_tables", roms),
        trial("sampling_plans_match_the_published_table", sampling_plans),
        trial("videos_list_their_labelled_screens", footage::as_they_are),
        trial("copies_of_a_video_list_the_same_screens", footage::copies),
        trial(
            "a_suite_of_screens_passes_on_a_video_and_fails_with_one_character_changed",
            footage::suite,
        ),
        trial("a_shaken_video_that_starts_unlit_is_read", footage::shaken_and_unlit_at_first),
        trial("a_video_that_is_cut_short_is_refused", footage::cut_short),
        trial("ffmpeg_serves_as_a_command_camera", footage::as_a_camera),
        trial("photographs_read_as_labelled", photographs::as_they_are),
        trial("oleds_and_other_kinds_of_display_read_as_labelled", photographs::other_kinds),
        trial("a_cyrillic_module_reads_as_labelled", photographs::cyrillic),
        trial("an_oled_with_no_edge_in_sight_is_refused", photographs::text_alone),
        trial("small_photographs_read_as_labelled", photographs::small),
        trial("turned_dimmed_and_recompressed_copies_read_as_labelled", photographs::copies),
        trial("a_dot_painted_out_is_the_only_change", photographs::painted_dots),
        trial("a_display_of_another_size_is_refused", photographs::other_sizes),
        trial("pictures_of_other_things_are_refused", photographs::other_things),
    ];
    // nextest shows no reasons, and would count a test that ignores itself as passed.
    if folder.is_none() && env::var_os("NEXTEST").is_some() {
        trials = trials.into_iter().map(|trial| trial.with_ignored_flag(true)).collect();
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn captures(folder: &Path) -> Outcome {
    let mut replayed = 0;
    for entry in fs::read_dir(folder.join("captures"))? {
        let capture = entry?.path();
        if capture.extension().is_none_or(|ending| ending != "vcd") {
            continue;
        }
        let expected = fs::read_to_string(capture.with_extension("dots"))?;
        let expected: Vec<&str> = expected.lines().collect();
        let size = format!("{}x{}", expected[0].len() / 5, expected.len() / 8);
        let mut lcdrig = Command::new(env!("CARGO_BIN_EXE_lcdrig"));
        let output =
            lcdrig.arg("emulate").arg(&capture).args(["--size", &size, "--json"]).output()?;
        let result: Value = serde_json::from_slice(&output.stdout)?;
        assert_eq!(result["dots"], Value::from(expected), "{}", capture.display());
        replayed += 1;
    }
    assert!(replayed > 0);
    Ok(())
}

fn roms(folder: &Path) -> Outcome {
    let hex = |text: &str| -> Result<Vec<u8>, _> {
        text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16)).collect()
    };
    for rom in Rom::all() {
        let table = fs::read_to_string(folder.join(format!("roms/{}.tsv", rom.name())))?;
        assert!(table.lines().count() >= 200);
        for line in table.lines() {
            let (bytes, agreeing) = line.rsplit_once('\t').ok_or("no count")?;
            let bytes = hex(bytes)?;
            let glyph = rom.glyph(bytes[0]);
            assert_eq!(glyph.rows(), bytes[1..], "{} {line}", rom.name());
            assert_eq!(glyph.is_doubtful(), agreeing == "1", "{} {line}", rom.name());
        }
        let tall = fs::read_to_string(folder.join(format!("roms/{}.tall.txt", rom.name())));
        for line in tall.unwrap_or_default().lines() {
            let bytes = hex(line)?;
            let rows: Vec<u8> = (0..10).map(|row| rom.glyph(bytes[0]).tall_row(row)).collect();
            assert_eq!(rows, bytes[1..], "{} {line}", rom.name());
        }
    }
    Ok(())
}

/// Checks the published table at both ends of each range of lot sizes.
fn sampling_plans(folder: &Path) -> Outcome {
    let table = fs::read_to_string(folder.join("sampling-plans.csv"))?;
    assert_eq!(table.lines().count(), 1 + 15 * 7 * 2 * 2);
    for line in table.lines().skip(1) {
        let [least, most, level, severity, aql, letter, sample, accept, reject] =
            line.split(',').collect::<Vec<_>>()[..]
        else {
            return Err(line.into());
        };
        for size in [least.parse()?, most.parse().unwrap_or(usize::MAX)] {
            let plan = SamplingPlan::new(
                size,
                level.parse()?,
                aql.parse()?,
                serde_json::from_value(severity.into())?,
            );
            let expected = (
                Some(letter.parse()?),
                size.min(sample.parse()?),
                accept.parse()?,
                reject.parse()?,
            );
            assert_eq!(
                (plan.code_letter, plan.sample_size, plan.accept, plan.reject),
                expected,
                "{line}"
            );
        }
    }
    Ok(())
}
