//! Parses an inspector's Pass and NG (no good) answers, from a file or a prompt.

use lcdrig_input::{InputError, Source, suggest};
use lcdrig_lcd::Profile;
use lcdrig_reports::Question;
use lcdrig_reports::lot::Answer;

use crate::serial::one_line;

const PASS_WORDS: [&str; 3] = ["pass", "ok", "p"];
const NG_WORDS: [&str; 2] = ["ng", "fail"];

/// The questions about one module: the feedback sheet's rows and the datasheet's inspection items.
pub(crate) struct Questions {
    rows: Vec<Question>,
    pub items: Vec<Question>,
}

impl Questions {
    pub(crate) fn new(profile: &Profile) -> Self {
        Self { rows: Question::rows(profile), items: Question::items(profile) }
    }

    /// Reads an answers file. `find_unit` returns a serial number in the lot's own letter case, or
    /// `None` if the lot has no such unit.
    pub(crate) fn read(
        &self,
        source: &Source,
        find_unit: impl Fn(&str) -> Option<String>,
    ) -> Result<Vec<Answer>, InputError> {
        let mut answers = Vec::new();
        for row in source.table(["item", "result", "serial", "remark"], 2)? {
            let [item, result, serial, remark] = &row.cells;
            let at_row = |error| source.place(row.span.clone(), &error);
            if result.is_empty() && remark.is_empty() {
                continue;
            }
            let unknown_serial = || {
                let error = InputError::new(format!("`{serial}` is not a unit of this lot"));
                at_row(error.with_help("check the serial number, including any leading zeros, or inspect the unit first"))
            };
            let serial = (!serial.is_empty())
                .then(|| find_unit(serial).ok_or_else(unknown_serial))
                .transpose()?;
            merge(
                &mut answers,
                self.parse_answer(serial.as_deref(), item, result, remark).map_err(at_row)?,
            );
        }
        Ok(answers)
    }

    /// Parses one answer. `item` may be a question's key, its title, or an item's number. A
    /// datasheet item can cover several numbers, and naming just one of them is allowed only for an
    /// NG.
    pub(crate) fn parse_answer(
        &self,
        serial: Option<&str>,
        item: &str,
        result: &str,
        remark: &str,
    ) -> Result<Answer, InputError> {
        let refuse = |problem: String, hint: &str| Err(InputError::new(problem).with_help(hint));
        let pass = match result.to_lowercase().as_str() {
            word if PASS_WORDS.contains(&word) => true,
            word if NG_WORDS.contains(&word) => false,
            "" => {
                return refuse(
                    "there is a remark with no result".to_owned(),
                    "write `pass` or `ng`",
                );
            }
            _ => {
                return refuse(format!("`{result}` is not a valid result"), "write `pass` or `ng`");
            }
        };
        let remark = Vec::from_iter(remark.split_whitespace()).join(" ");
        if !remark.is_empty() {
            one_line("remark", &remark)?;
        }
        let wanted = slug(item);
        // Each section has a row called "Others", so those rows can be named only by their keys.
        let by_name = self.rows.iter().chain(&self.items).find(|it| {
            slug(&it.key) == wanted || slug(&it.title) == wanted && it.title != "Others"
        });
        let groups = || self.items.iter().filter_map(|it| Some((it, item_numbers_in(it.item()?))));
        let by_number =
            item_number(item).and_then(|number| groups().find(|(_, all)| all.contains(&number)));
        let (question, is_part) = match (by_name, by_number) {
            (Some(question), _) => (question, false),
            (None, Some((question, item_numbers_in))) => (question, item_numbers_in.len() > 1),
            _ if wanted == Question::ALL_VISUAL && pass => {
                return Ok(Answer::new(serial, Question::ALL_VISUAL, true, &remark));
            }
            _ if wanted == Question::ALL_VISUAL => {
                return refuse(
                    "an NG must say which item it is".to_owned(),
                    "name the item, such as `item 06`",
                );
            }
            _ => {
                let known = self.rows.iter().chain(&self.items).map(|it| it.key.as_str());
                return refuse(format!("there is no item or row `{item}`"), &suggest(item, known));
            }
        };
        match (pass, serial) {
            (true, _) if is_part => refuse(
                format!("`{item}` is only a part of `{}`", question.key),
                "a pass must cover the whole item, so give the item's full name",
            ),
            (false, None) if !question.is_row() => refuse(
                format!("an NG on `{}` must name the unit that it was found on", question.key),
                "give that unit's serial number",
            ),
            _ if is_part => {
                let remark = format!("{item}: {}", if remark.is_empty() { "NG" } else { &remark });
                Ok(Answer::new(serial, &question.key, pass, &remark))
            }
            _ => Ok(Answer::new(serial, &question.key, pass, &remark)),
        }
    }
}

/// Adds an answer to others that are given at the same time. If a question is answered twice, an NG
/// takes precedence over a pass, and the remarks of two NGs are joined.
pub(crate) fn merge(answers: &mut Vec<Answer>, new: Answer) {
    match answers.iter_mut().find(|old| old.is_about_the_same_as(&new)) {
        None => answers.push(new),
        Some(old) if old.pass => *old = new,
        Some(old) if !new.pass && !old.remark.contains(&new.remark) => {
            old.remark =
                format!("{}; {}", old.remark, new.remark).trim_start_matches("; ").to_owned();
        }
        Some(_) => {}
    }
}

/// Normalises a name for matching: `B/L Color` becomes `backlight-color`, and `Item 06` becomes
/// `06`.
fn slug(text: &str) -> String {
    let text = text.to_lowercase().replace("b/l", "backlight").replace("colour", "color");
    let words =
        text.split(|c: char| !c.is_alphanumeric()).filter(|word| !["", "item"].contains(word));
    Vec::from_iter(words).join("-")
}

/// An inspection item's number, such as 9.1. For a plain number such as 06, `part` is 0.
#[derive(Clone, Copy, PartialEq)]
struct ItemNumber {
    main: u32,
    part: u32,
}

/// Parses an item's number in any form that a spreadsheet may leave it in, such as `06`, `6`, `item
/// 9.1` or `9,1`.
fn item_number(text: &str) -> Option<ItemNumber> {
    let text = slug(text);
    let (main, part) = text.split_once('-').unwrap_or((&text, "0"));
    Some(ItemNumber { main: main.parse().ok()?, part: part.parse().ok()? })
}

/// Every number that an item's id covers, for an id such as `12.1, 12.3-12.7`.
fn item_numbers_in(id: &str) -> Vec<ItemNumber> {
    let range = |text: &str| {
        let (first, last) = text.split_once('-').unwrap_or((text, text));
        let (first, last) = (item_number(first)?, item_number(last)?);
        // A range is cut at 100 numbers, so that a mistake in a profile cannot exhaust memory.
        let parts = first.part..=last.part.min(first.part.saturating_add(99));
        Some(parts.map(move |part| ItemNumber { part, ..first }))
    };
    id.split(", ").filter_map(range).flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(rows: &str) -> Result<Vec<Answer>, InputError> {
        let questions = Questions::new(&Profile::built_in("WH0802A-YGK-CT").unwrap());
        let source = Source::new("answers.csv", &format!("Serial;Item;Result;Remark\n{rows}"));
        questions.read(&source, |serial| crate::same_serial(serial, "A1").then(|| "A1".to_owned()))
    }

    #[test]
    fn items_and_rows_are_found_as_people_and_spreadsheets_write_them() {
        let rows = "a1;6;NG;chip\nA1;9,1;ok\n;PCB Size;Pass;58.1 mm\n;B/L Colour;pass\n;esd-test;;\n\
                    A1;12.10;ng;wrong box\nA1;item 12.2;ng\nA1;item 12.2, 12.8-12.11;pass\nA1;visual;pass";
        let expected = [
            (Some("A1"), "item 06", false, "chip"),
            (Some("A1"), "item 9.1", true, ""),
            (None, "pcb-size", true, "58.1 mm"),
            (None, "backlight-color", true, ""),
            (Some("A1"), "item 12.2, 12.8-12.11", false, "12.10: wrong box; item 12.2: NG"),
            (Some("A1"), "visual", true, ""),
        ];
        assert_eq!(read(rows).unwrap(), expected.map(|it| Answer::new(it.0, it.1, it.2, it.3)));
    }

    #[test]
    fn an_answer_that_cannot_be_counted_is_refused_at_its_line() {
        for (row, words) in [
            (";06;ng", "must name the unit"),
            ("A2;06;ng", "`A2` is not a unit"),
            ("A1;10.4;pass", "only a part"),
            ("A1;visual;ng", "which item"),
            ("A1;pcb-sise;pass", "no item or row"),
            ("A1;Others;pass", "no item or row"),
            ("A1;06;maybe", "not a valid result"),
            ("A1;06;;chipped", "no result"),
        ] {
            let error = read(row).unwrap_err().to_string();
            assert!(error.starts_with("answers.csv:2:1") && error.contains(words), "{error}");
        }
    }
}
