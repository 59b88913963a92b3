//! Turns the letters after the series in a Winstar part number into figures.

use lcdrig_input::{InputError, Settings};

use super::draft::{Draft, taken_from};
use crate::part_number::{BACKLIGHTS, MODES, OLED_COLOURS, Polariser};

/// What may follow the font's letters without changing the supply or the pins: K is a backlight
/// with more LEDs, and LH a wider temperature range.
const HARMLESS_OPTIONS: [&str; 3] = ["", "K", "LH"];

fn state(draft: &mut Draft, key: &str, value: &str) {
    draft.figures.set(key, value);
    draft.confirm(key);
}

fn state_text(draft: &mut Draft, key: &str, text: &str) {
    state(draft, key, &Settings::quote(text));
}

fn unlisted(part: &str, what: &str, letter: char, known: impl Iterator<Item = char>) -> InputError {
    let mut known = Vec::from_iter(known.map(String::from));
    known.sort();
    InputError::new(format!("Winstar lists no {what} `{letter}`, which {part} would have"))
        .with_help(format!("check the part number; that letter is one of {}", known.join(", ")))
}

fn no_font(part: &str) -> InputError {
    let completed = lcdrig_fixtures::MODULES.iter().find(|it| it.0.starts_with(part));
    InputError::new(format!("{part} lacks the two letters that name its font")).with_help(
        match completed {
            Some((whole, _)) => format!("did you mean `{whole}`?"),
            None => {
                "write it as on the label, which ends in such letters as -JT, -ET or -CT".into()
            }
        },
    )
}

/// Adds what a suffix such as `TMI-JT` says to the figures of its series.
pub(super) fn add_lcd(draft: &mut Draft, part: &str, suffix: &str) -> Result<(), InputError> {
    let (letters, special) = suffix.split_once('-').unwrap_or((suffix, ""));
    let [backlight, mode, polariser] = Vec::from_iter(letters.chars())[..] else {
        let error = InputError::new(format!("{part} does not have three letters after its series"));
        return Err(error.with_help("write it as on the label, such as WH1602B-TMI-JT"));
    };
    let is_font = |(font, _): &(&str, &str)| font.chars().all(|c| c.is_ascii_alphabetic());
    let (font, option) =
        special.split_at_checked(2).filter(is_font).ok_or_else(|| no_font(part))?;
    state_text(draft, "part", part);
    add_backlight(draft, part, backlight)?;
    add_glass(draft, part, mode)?;
    add_polariser(draft, part, polariser, option)?;
    add_rom(draft, font)?;
    // The supply of one part holds for its whole series. A series with no datasheet gives its own
    // reason for assuming one.
    if !HARMLESS_OPTIONS.contains(&option) {
        draft.assume("ratings.supply", &format!("the ending {option} may name another supply"));
    } else if draft.reason("ratings.supply").is_some_and(|it| it.starts_with(&taken_from(""))) {
        draft.confirm("ratings.supply");
    }
    if option.contains('V') {
        draft.figures.remove("backlight");
        draft.confirm("backlight");
        draft.assume(
            "backlight",
            "left out, because V may mean that pin 15 puts out a negative voltage",
        );
    }
    draft.confirm_those_of(part);
    Ok(())
}

fn add_backlight(draft: &mut Draft, part: &str, letter: char) -> Result<(), InputError> {
    // Another backlight's current could burn this one out, so only the part's own figures are kept.
    if draft.reason("backlight.current") == Some(&taken_from(part)) {
        draft.confirm("backlight");
        return Ok(());
    }
    draft.figures.remove("backlight");
    draft.confirm("backlight");
    match BACKLIGHTS.iter().find(|it| it.0 == letter) {
        Some((_, "EL" | "CCFL", _)) => {
            draft.assume("backlight", "left out, because it needs an inverter and not a DC supply");
        }
        Some((_, _, colour)) => {
            state_text(draft, "backlight.colour", colour);
            if colour.contains("colour") {
                draft.assume("backlight.colour", "depends on which of its LEDs the bench lights");
            }
        }
        None if letter == 'N' => {}
        None => {
            let known = BACKLIGHTS.iter().map(|it| it.0).chain(['N']);
            return Err(unlisted(part, "backlight", letter, known));
        }
    }
    Ok(())
}

fn add_glass(draft: &mut Draft, part: &str, letter: char) -> Result<(), InputError> {
    let found = MODES.iter().find(|it| it.0 == letter);
    let (_, words) =
        found.ok_or_else(|| unlisted(part, "LCD mode", letter, MODES.iter().map(|it| it.0)))?;
    let (kind, colour) = words.split_once(", ").unwrap_or((words, ""));
    let (mode, polarity) = kind.split_once(' ').unwrap_or((kind, ""));
    let colour = match (colour, polarity) {
        ("", "positive") => "white",
        ("" | "double film", _) => "black",
        (colour, _) => colour,
    };
    state_text(draft, "optical.mode", mode);
    state_text(draft, "optical.polarity", polarity);
    state_text(draft, "optical.colour", colour);
    Ok(())
}

fn add_polariser(
    draft: &mut Draft,
    part: &str,
    letter: char,
    option: &str,
) -> Result<(), InputError> {
    let it = Polariser::of(letter).ok_or_else(|| unlisted(part, "polariser", letter, 'A'..='L'))?;
    state_text(draft, "optical.lighting", it.lighting);
    state(draft, "optical.view_direction", &it.view_direction.to_string());
    let [operating, storage] = match (it.has_wide_temperature_range, option) {
        (_, "LH") => ["[-30, 80]", "[-30, 85]"],
        (true, _) => ["[-20, 70]", "[-30, 80]"],
        (false, _) => ["[0, 50]", "[-10, 60]"],
    };
    for (key, range) in
        [("ratings.operating_celsius", operating), ("ratings.storage_celsius", storage)]
    {
        state(draft, key, range);
        if !it.has_wide_temperature_range {
            draft.assume(key, "what a normal temperature range usually means");
        }
    }
    Ok(())
}

fn add_rom(draft: &mut Draft, font: &str) -> Result<(), InputError> {
    let has_st7032 = draft.figures.get::<String>("controller")?.is_some_and(|it| it == "ST7032i");
    let rom = match (has_st7032, font) {
        (false, "JT") => "ST7066U-0A",
        (false, "ET") => "ST7066U-0B",
        (false, "CT") => "ST7066U-0T",
        (true, "AT") => "ST7032-0D",
        _ => {
            state_text(draft, "rom", "ASCII");
            draft.assume("rom", "the part number names no known font, so only ASCII is judged");
            // Letters such as JS or EP stand for a font on a controller from another maker.
            draft.assume("controller", "the part number's font may come with another controller");
            for key in ["timing", "ratings.input_high", "ratings.input_low"] {
                draft.assume(key, "that of the series' usual controller, which is assumed");
            }
            return Ok(());
        }
    };
    state_text(draft, "rom", rom);
    Ok(())
}

/// Adds what an OLED's suffix such as `GPP5N00001` says: its colour, polariser, matrix, supply,
/// touch panel and sales code.
pub(super) fn add_oled(draft: &mut Draft, part: &str, suffix: &str) -> Result<(), InputError> {
    let letters = Vec::from_iter(suffix.trim_start_matches('-').chars());
    let letter = letters.first().copied().unwrap_or('-');
    let found = OLED_COLOURS.iter().find(|it| it.0 == letter);
    let known = OLED_COLOURS.iter().map(|it| it.0);
    let (_, colour) = found.ok_or_else(|| unlisted(part, "OLED colour", letter, known))?;
    state_text(draft, "part", part);
    state_text(draft, "optical.colour", colour);
    match letters.get(3) {
        Some('5') => {
            draft.confirm("ratings.supply");
            state(draft, "ratings.supply_absolute_max", "\"5.3 V\"");
        }
        Some('3') => {
            // The WS0010 needs 3 V at least, so a supply that is set to 3 V would leave no margin.
            state(draft, "ratings.supply", r#"{ min = "3 V", typ = "3.3 V", max = "3.3 V" }"#);
        }
        Some(&other) => return Err(unlisted(part, "supply", other, "35".chars())),
        None => {}
    }
    draft.confirm_those_of(part.get(..part.len().min("WEH001602AGPP5N".len())).unwrap_or(part));
    Ok(())
}
