//! The names of the built-in tests that the feedback sheet looks for in a record.
//!
//! Most rows are found by the name of a check. The rest depend on what a particular test does, and
//! only its name shows that. Test names are stable identifiers, and the tests below fail if a
//! built-in suite loses one that is named here.
//!
//! A test's full name is `SUITE::TEST`, or `SUITE::TEST::SETTING` for one setting of a sweep.

const SEPARATOR: &str = "::";

/// The name of the test that turns every dot on and off.
pub(super) const CHECKERBOARD: &str = "cgram::checkerboard";
/// How the names begin of the tests that start the module at each usual supply voltage.
pub(super) const COLD_START: &str = "init::cold-start::";
/// How the names begin of the tests that start the module at the limits of its rated supply.
pub(super) const RATED_SUPPLY: &str = "init::rated-supply::";
/// Each setting of the [`RATED_SUPPLY`] sweep, with the words that the sheet has for it.
const RATED_SETTINGS: [(&str, &str); 2] =
    [("min", "the rated minimum"), ("max", "the rated maximum")];

/// The last part of a test's name, which for a sweep is the setting that was tried.
pub(super) fn setting_of(test_name: &str) -> &str {
    test_name.rsplit_once(SEPARATOR).map_or(test_name, |(_, setting)| setting)
}

/// A setting as the sheet words it. A voltage, such as `5 V`, stays as it is.
pub(crate) fn describe_setting(setting: &str) -> &str {
    RATED_SETTINGS.iter().find(|(name, _)| *name == setting).map_or(setting, |(_, words)| words)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rows::ROWS;
    use crate::rows::row::CheckMatch;

    /// The full name of every test that the built-in suites define.
    fn built_in_tests() -> Vec<String> {
        let mut names = Vec::new();
        for (suite, text) in lcdrig_suites::SUITES {
            let file: toml::Table = text.parse().unwrap();
            for test in file.get("test").and_then(toml::Value::as_array).into_iter().flatten() {
                let name = format!("{suite}::{}", test["name"].as_str().unwrap());
                match test.get("over").and_then(toml::Value::as_array) {
                    Some(settings) => names.extend(settings.iter().map(|it| {
                        let setting = it.as_str().map_or_else(|| it.to_string(), str::to_owned);
                        format!("{name}::{setting}")
                    })),
                    None => names.push(name),
                }
            }
        }
        names
    }

    #[test]
    fn the_built_in_suites_have_every_test_that_a_row_looks_for() {
        let names = built_in_tests();
        let methods = ROWS.iter().filter_map(|row| row.rig.as_ref());
        for checks in methods.flat_map(|it| std::iter::once(&it.checks).chain(&it.fallback)) {
            for wanted in std::iter::once(&checks.main).chain(checks.others) {
                if let CheckMatch::InTests(prefix) = *wanted {
                    assert!(names.iter().any(|name| name.starts_with(prefix)), "no test {prefix}");
                }
            }
        }
    }

    #[test]
    fn the_rated_supply_test_has_the_settings_that_the_sheet_puts_into_words() {
        let names = built_in_tests();
        for (setting, words) in RATED_SETTINGS {
            let name = format!("{RATED_SUPPLY}{setting}");
            assert!(names.contains(&name), "no test {name}");
            assert_eq!(describe_setting(setting_of(&name)), words);
        }
        assert_eq!(describe_setting(setting_of("init::cold-start::5 V")), "5 V");
    }
}
