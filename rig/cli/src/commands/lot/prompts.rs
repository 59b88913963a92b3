//! Puts the station's questions to the inspector, and turns each typed line into a command.

use lcdrig_bench::Terminal;
use lcdrig_input::InputError;
use lcdrig_reports::Question as SheetQuestion;
use lcdrig_station::{Command, LotInspection, Power, Question, Setup, StationError, Unit};

use crate::output::Output;
use crate::status::Failure;

const UNIT_HELP: &str = "Fit a unit, and scan or type its serial number. Or type:
  retest SERIAL           to run a unit again
  check SERIAL            to check the bench with a known-good unit
  withdraw SERIAL REASON  to take a wrong entry out of the sample
  overrule SERIAL REASON  to let a good retest replace a failure, as after wiping dust off
  quit                    to stop; repeat the same command to resume";
const SHEET_HELP: &str =
    "The feedback sheet. For each row, type `pass` or `ng` and any remark. Enter leaves it blank.";
const VISUAL_PROMPT: &str =
    "Visual items: `ok` if all pass, `ng ITEM REMARK`, `?` for the list, or Enter if not checked: ";
const VISUAL_AGAIN_PROMPT: &str = "Another `ng ITEM REMARK`, `ok` if the rest pass, or Enter: ";

const COMMAND_WORDS: [&str; 5] = ["retest", "check", "withdraw", "overrule", "quit"];
/// A word within this many edits of a command is taken for a typing mistake, not a serial number.
const MAX_TYPO_EDITS: usize = 1;

pub(super) struct Prompter<'a> {
    terminal: Option<&'a Terminal>,
    output: Output,
    has_shown_unit_help: bool,
    has_shown_sheet_help: bool,
    /// The unit that was named last, which a bare `retest` runs again.
    last_unit: Option<Unit>,
}

impl<'a> Prompter<'a> {
    pub(super) fn new(terminal: Option<&'a Terminal>, output: Output) -> Self {
        let (has_shown_unit_help, has_shown_sheet_help) = (false, false);
        Self { terminal, output, has_shown_unit_help, has_shown_sheet_help, last_unit: None }
    }

    /// Drives the lot until it has no question left, or the inspector quits.
    pub(super) fn inspect(mut self, lot: &mut LotInspection) -> Result<(), Failure> {
        while let Some(question) = lot.advance()? {
            let setup = lot.station().setup();
            let Some(line) = self.ask(&question, setup) else {
                if matches!(question, Question::VisualItems { .. }) {
                    // The unit has been tested, so its verdict is shown before the lot's.
                    lot.execute(Command::Continue)?;
                }
                break;
            };
            let done = match self.parse(&question, &line, setup) {
                Ok(command) => command.map_or(Ok(()), |command| lot.execute(command)),
                Err(error) => Err(error.into()),
            };
            match done {
                Err(StationError::Refused(error)) => {
                    self.output
                        .warn(&[format!("{error}; {}", error.hint().unwrap_or("try again"))]);
                }
                done => done?,
            }
        }
        Ok(())
    }

    /// Returns the line that is typed, or `None` if the inspector quits.
    fn ask(&mut self, question: &Question, setup: &Setup) -> Option<String> {
        let terminal = self.terminal?;
        let prompt = self.prompt(question)?;
        // A number that was scanned during a run would be given to the unit still on the bench.
        if !setup.is_simulated() {
            terminal.forget_typing();
        }
        let Some(line) = terminal.ask(&prompt) else {
            // Ctrl-C and Ctrl-D leave the cursor at the end of the prompt.
            self.output.tell("");
            return None;
        };
        (!["q", "quit", "exit"].contains(&line.to_lowercase().as_str())).then_some(line)
    }

    /// Words a question, and prints the instructions for its kind the first time that it is asked.
    fn prompt(&mut self, question: &Question) -> Option<String> {
        let output = self.output;
        let show_once = |has_shown: &mut bool, help: &str| {
            if !std::mem::replace(has_shown, true) {
                output.tell(help);
            }
        };
        Some(match question {
            Question::NextUnit { number, sample_size, power, .. } => {
                show_once(&mut self.has_shown_unit_help, UNIT_HELP);
                format!("{}Unit {number} of {sample_size}: ", power_notice(*power))
            }
            Question::FitUnit { serial, power, .. } => format!(
                "{}Fit {serial}, then scan it or press Enter (or type quit): ",
                power_notice(*power)
            ),
            Question::VisualItems { has_answers: false, .. } => VISUAL_PROMPT.to_owned(),
            Question::VisualItems { has_answers: true, .. } => VISUAL_AGAIN_PROMPT.to_owned(),
            Question::SheetRow(row) => {
                show_once(&mut self.has_shown_sheet_help, SHEET_HELP);
                match row.nominal.as_str() {
                    "" => format!("{}: ", row.key),
                    nominal => format!("{} ({nominal}): ", row.key),
                }
            }
            _ => return None,
        })
    }

    /// Returns `None` for a line that needs nothing of the station, such as a request for help.
    fn parse(
        &mut self,
        question: &Question,
        line: &str,
        setup: &Setup,
    ) -> Result<Option<Command>, InputError> {
        let (word, rest) = split_first_word(line);
        let answer = |serial: Option<&String>, item: &str, remark: &str| Command::Answer {
            serial: serial.cloned(),
            item: item.to_owned(),
            result: word.to_owned(),
            remark: remark.to_owned(),
        };
        Ok(Some(match question {
            Question::NextUnit { .. } => return self.parse_at_unit_prompt(line),
            _ if line.is_empty() => Command::Continue,
            Question::FitUnit { .. } => Command::Scan(Unit::new(line)?),
            Question::VisualItems { .. } if word == "?" => {
                let items = SheetQuestion::visual_items(setup.profile());
                let line = |it: &SheetQuestion| {
                    format!("  {}: {}\n", it.item().unwrap_or_default(), it.title)
                };
                self.output.tell(&items.iter().map(line).collect::<String>());
                return Ok(None);
            }
            Question::VisualItems { serial, .. } if rest.is_empty() => {
                answer(Some(serial), SheetQuestion::ALL_VISUAL, "")
            }
            Question::VisualItems { serial, .. } => {
                let (item, remark) = split_first_word(rest.strip_prefix("item ").unwrap_or(rest));
                answer(Some(serial), item, remark)
            }
            Question::SheetRow(row) => answer(None, &row.key, rest),
            _ => return Ok(None),
        }))
    }

    fn parse_at_unit_prompt(&mut self, line: &str) -> Result<Option<Command>, InputError> {
        let (word, rest) = split_first_word(line);
        let word = word.to_lowercase();
        Ok(Some(match (word.as_str(), rest, &self.last_unit) {
            ("", ..) => return Ok(None),
            ("?" | "help", ..) => {
                self.output.tell(UNIT_HELP);
                return Ok(None);
            }
            ("withdraw", ..) => {
                let (serial, reason) = split_first_word(rest);
                Command::Withdraw { serial: serial.to_owned(), reason: reason.to_owned() }
            }
            ("overrule", ..) => {
                let (serial, reason) = split_first_word(rest);
                Command::Overrule { serial: serial.to_owned(), reason: reason.to_owned() }
            }
            // A flag of `lcdrig lot` that was taken for a serial number would count a unit twice.
            _ if word.starts_with("--") || word == "known-good" => {
                let error = InputError::new(format!("`{line}` is not a command"));
                return Err(error.with_help("type `help` to list the commands"));
            }
            ("retest", "", Some(last)) => Command::Retest(last.clone()),
            ("retest" | "check", "", _) => {
                let error = InputError::new("the serial number is missing");
                return Err(error.with_help(format!("type `{word} SERIAL`")));
            }
            ("retest", serial, _) => Command::Retest(self.remember(serial)?),
            ("check", serial, _) => Command::CheckBench(self.remember(serial)?),
            _ => match mistyped_command(&word) {
                Some(command) => {
                    let error = InputError::new(format!("`{line}` is not a command"));
                    return Err(error.with_help(format!("did you mean `{command}`?")));
                }
                None => Command::Scan(self.remember(line)?),
            },
        }))
    }

    fn remember(&mut self, serial: &str) -> Result<Unit, InputError> {
        Ok(self.last_unit.insert(Unit::new(serial)?).clone())
    }
}

/// Tells the inspector, before a prompt for a unit, whether the unit may be touched.
fn power_notice(power: Power) -> &'static str {
    match power {
        Power::Off => "\nThe power is off. ",
        Power::NotSwitched => {
            "\nThis bench cannot switch the power. Switch it OFF to change the unit, and on again.\n"
        }
        _ => "\nMake sure that the supply is OFF. ",
    }
}

fn mistyped_command(word: &str) -> Option<&'static str> {
    let is_near = |command: &&str| strsim::osa_distance(word, command) <= MAX_TYPO_EDITS;
    COMMAND_WORDS.into_iter().find(is_near).filter(|_| word.chars().all(char::is_alphabetic))
}

fn split_first_word(line: &str) -> (&str, &str) {
    line.split_once(' ').map_or((line, ""), |(word, rest)| (word, rest.trim_start()))
}
