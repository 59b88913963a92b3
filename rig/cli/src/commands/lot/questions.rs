//! Asking the inspector what the rig cannot measure.

use lcdrig_reports::Question;

use super::display;
use super::inspection::Inspection;
use crate::status::Failure;

const VISUAL: &str =
    "Visual items: `ok` if all pass, `ng ITEM REMARK`, `?` for the list, or Enter if not checked: ";
const VISUAL_AGAIN: &str = "Another `ng ITEM REMARK`, `ok` if the rest pass, or Enter: ";
const SHEET: &str =
    "The feedback sheet. For each row, type `pass` or `ng` and any remark. Enter leaves it blank.";

/// About one unit. Returns false if the inspector quits.
pub(super) fn visual(inspection: &mut Inspection, serial: &str) -> Result<bool, Failure> {
    let mut answers = Vec::new();
    loop {
        let Some(line) = inspection.ask(if answers.is_empty() { VISUAL } else { VISUAL_AGAIN })
        else {
            return Ok(false);
        };
        let (result, rest) = first_word(&line);
        let (item, remark) = match result.to_lowercase().as_str() {
            "" => return Ok(true),
            "?" => {
                let items = Question::visual_items(inspection.profile());
                inspection.output.tell(&items.iter().map(display::item).collect::<String>());
                continue;
            }
            _ if rest.is_empty() => (Question::ALL_VISUAL, ""),
            _ => first_word(rest.strip_prefix("item ").unwrap_or(rest)),
        };
        match inspection.lot.read_answer(&mut answers, Some(serial), [item, result, remark]) {
            Ok(()) => inspection.lot.answer(answers.clone()).map_err(Failure::unstored)?,
            Err(error) => inspection.output.warn(&[display::problem(&error)]),
        }
        if answers.iter().any(|answer| answer.item == Question::ALL_VISUAL) {
            return Ok(true);
        }
    }
}

/// About the lot. Each answer is stored as it is given.
pub(super) fn sheet(inspection: &mut Inspection) -> Result<(), Failure> {
    inspection.output.tell(SHEET);
    for row in inspection.lot.blank_rows() {
        let nominal =
            if row.nominal.is_empty() { String::new() } else { format!(" ({})", row.nominal) };
        let mut answers = Vec::new();
        while answers.is_empty() {
            let Some(line) = inspection.ask(&format!("{}{nominal}: ", row.key)) else {
                return Ok(());
            };
            let (result, remark) = first_word(&line);
            if result.is_empty() {
                break;
            } else if let Err(error) =
                inspection.lot.read_answer(&mut answers, None, [&row.key, result, remark])
            {
                inspection.output.warn(&[display::problem(&error)]);
            }
        }
        inspection.lot.answer(answers).map_err(Failure::unstored)?;
    }
    Ok(())
}

pub(super) fn first_word(line: &str) -> (&str, &str) {
    line.split_once(' ').map_or((line, ""), |(word, rest)| (word, rest.trim_start()))
}
