//! Finds what has changed in a lot's tests, profile and limits since its first unit.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_reports::lot::LotRecord;
use lcdrig_reports::record::LimitsUsed;
use lcdrig_reports::{Record, Verdict};
use toml::Value;

use crate::Terms;

/// A message lists no more than this many changes of each kind.
const MAX_LISTED: usize = 8;

/// Refuses to resume a lot if its remaining units would be judged differently from its earlier
/// ones.
///
/// `stored` is the lot as `lot.json` has it. If that file lists no tests, as one from lcdrig 0.1.0
/// does not, or if it is missing, the terms are compared with the record of `first_run` instead.
pub(crate) fn refuse_changes(
    terms: &Terms,
    profile: &Source,
    stored: Option<&LotRecord>,
    first_run: Option<&Record>,
    folder: &Path,
) -> Result<(), InputError> {
    let (old_profile, old_limits) = match (stored, first_run) {
        (Some(lot), _) => (Some(&lot.profile), &lot.limits),
        (None, Some(record)) => (record.profile.as_ref(), &record.limits),
        (None, None) => return Ok(()),
    };
    // A lot that lists no tests comes from lcdrig 0.1.0, and the built-in profile may have gained
    // keys since then.
    let built_in = stored
        .filter(|lot| lot.tests.is_empty())
        .and_then(|lot| Profile::built_in_source(&lot.module));
    let ignore_new_keys = built_in.is_some_and(|built_in| built_in.text() == profile.text());
    let kinds = [
        ("suite", changed_tests(terms, stored, first_run)),
        (
            "profile",
            old_profile.map_or(Vec::new(), |old| changed_profile(old, profile, ignore_new_keys)),
        ),
        ("limits", changed_limits(old_limits.as_ref(), terms.limits.as_ref())),
    ];
    let mut list = String::new();
    for (kind, changes) in kinds {
        list.extend(changes.iter().take(MAX_LISTED).map(|it| format!("\nIn the {kind}, {it}.")));
        if changes.len() > MAX_LISTED {
            list +=
                &format!("\nIn the {kind}, there are {} more changes.", changes.len() - MAX_LISTED);
        }
    }
    if list.is_empty() {
        return Ok(());
    }
    let problem = format!(
        "{} holds a lot whose tests, profile or limits have changed since it was started.{list}",
        folder.display()
    );
    let hint = "undo these changes to resume the lot, or give another `--out` to start a new one";
    Err(InputError::new(problem).with_help(hint))
}

fn changed_tests(
    terms: &Terms,
    stored: Option<&LotRecord>,
    first_run: Option<&Record>,
) -> Vec<String> {
    if terms.tests.is_empty() {
        return Vec::new();
    }
    let stored_tests = stored.map(|lot| &lot.tests).filter(|tests| !tests.is_empty());
    let left_out = stored.map_or(&[][..], |lot| &lot.left_out);
    let (old, new): (Vec<&String>, Vec<&String>) = match (stored_tests, first_run) {
        (Some(stored_tests), _) => (stored_tests.keys().collect(), terms.tests.keys().collect()),
        (None, Some(record)) => {
            // An aborted run's record does not list the tests that were still to come.
            let is_complete = record.verdict != Verdict::Aborted;
            let comparable =
                terms.tests_to_run.iter().filter(|it| is_complete || left_out.contains(it));
            (record.tests.iter().map(|test| &test.name).collect(), comparable.collect())
        }
        (None, None) => Default::default(),
    };
    let gone = old.iter().filter(|name| !terms.tests.contains_key(**name));
    let mut changes = Vec::from_iter(gone.map(|name| format!("the test {name} is gone")));
    // A newer lcdrig may add a test to a built-in suite, and must still resume the lot.
    let is_from_upgrade = |name: &String| terms.only_built_in_suites && !left_out.contains(name);
    let added = new.iter().filter(|name| !old.contains(name) && !is_from_upgrade(name));
    changes.extend(added.map(|name| format!("the test {name} is new")));
    if let Some(lot) = stored.filter(|_| old.is_empty()) {
        // Even with no record to read, `left_out` shows which of the `incoming` tests the lot had.
        let gone = terms.left_out.iter().filter(|name| !lot.left_out.contains(name));
        changes.extend(gone.map(|name| format!("the test {name} is gone")));
    }
    for (name, old_steps) in stored_tests.into_iter().flatten() {
        changes.extend(terms.tests.get(name).and_then(|new| changed_steps(name, old_steps, new)));
    }
    changes
}

/// Describes the first step that differs. A built-in test is listed with no steps.
fn changed_steps(test: &str, old: &[String], new: &[String]) -> Option<String> {
    let index = (0..old.len().max(new.len())).find(|&index| old.get(index) != new.get(index))?;
    let number = index + 1;
    Some(match (old.get(index), new.get(index)) {
        _ if old.is_empty() => format!("the test {test} was built in, and now comes from a file"),
        _ if new.is_empty() => format!("the test {test} came from a file, and is now built in"),
        (old, new) => difference(&format!("step {number} of the test {test}"), old, new),
    })
}

/// Describes each changed setting. With `ignore_new_keys`, only the settings that the old profile
/// has are compared.
fn changed_profile(old: &str, new: &Source, ignore_new_keys: bool) -> Vec<String> {
    // `Profile` does not implement `PartialEq`, so its debug text is compared. That text has every
    // value with units converted and defaults filled in, and none of the file's formatting.
    let parsed_values = |source: &Source| Profile::parse(source).ok().map(|it| format!("{it:?}"));
    match parsed_values(&Source::new("lot", old)) {
        // A stored profile that does not parse cannot be compared.
        None => Vec::new(),
        same if same == parsed_values(new) => Vec::new(),
        Some(_) => {
            let (old, mut new) = (settings_of(old), settings_of(new.text()));
            new.retain(|key, _| !ignore_new_keys || old.contains_key(key));
            changed_settings(&old, &new)
        }
    }
}

fn changed_limits(old: Option<&LimitsUsed>, new: Option<&LimitsUsed>) -> Vec<String> {
    let none = BTreeMap::new();
    let [before, now] = [old, new].map(|used| used.map_or(&none, |used| &used.settings));
    match (old, new) {
        _ if before == now => Vec::new(),
        (Some(old), None) => {
            vec![format!("the lot uses those of {}, and `--limits` is missing", old.file)]
        }
        (None, Some(new)) => vec![format!("the lot has no limits file, and {} is given", new.file)],
        _ => changed_settings(before, now),
    }
}

fn changed_settings(old: &BTreeMap<String, String>, new: &BTreeMap<String, String>) -> Vec<String> {
    let keys = BTreeSet::from_iter(old.keys().chain(new.keys()));
    let changed = keys.into_iter().filter(|key| old.get(*key) != new.get(*key));
    changed.map(|key| difference(key, old.get(key), new.get(key))).collect()
}

fn difference(what: &str, old: Option<&String>, new: Option<&String>) -> String {
    let [old, new] = [old, new].map(|value| value.map_or("absent", String::as_str));
    format!("{what} was {old}, and is now {new}")
}

/// Flattens a TOML text into values under dotted keys. The tables in a list are numbered from 1.
fn settings_of(text: &str) -> BTreeMap<String, String> {
    let mut pending = Vec::from_iter(text.parse::<toml::Table>().unwrap_or_default());
    let mut settings = BTreeMap::new();
    while let Some((key, value)) = pending.pop() {
        match value {
            Value::Table(table) => {
                pending.extend(
                    table.into_iter().map(|(inner, value)| (format!("{key}.{inner}"), value)),
                );
            }
            Value::Array(items) if items.iter().any(Value::is_table) => {
                pending.extend(
                    (1..).zip(items).map(|(number, item)| (format!("{key}.{number}"), item)),
                );
            }
            plain => _ = settings.insert(key, plain.to_string()),
        }
    }
    settings
}
