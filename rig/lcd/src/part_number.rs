//! Decodes Winstar's part numbers, field by field.

const TYPES: &[(char, &str)] =
    &[('H', "character"), ('G', "graphic"), ('O', "chip on glass"), ('T', "TAB")];

/// Each backlight letter, with its technology and its colour. The letter N means no backlight.
pub(crate) const BACKLIGHTS: &[(char, &str, &str)] = &[
    ('B', "EL", "blue-green"),
    ('D', "EL", "green"),
    ('W', "EL", "white"),
    ('M', "EL", "yellow-green"),
    ('F', "CCFL", "white"),
    ('Y', "LED", "yellow-green"),
    ('G', "LED", "green"),
    ('T', "LED", "white"),
    ('A', "LED", "amber"),
    ('R', "LED", "red"),
    ('O', "LED", "orange"),
    ('P', "LED", "blue"),
    ('X', "LED", "two colours"),
    ('C', "LED", "full colour"),
    ('L', "LED", "full colour"),
    ('J', "DIP LED", "blue"),
    ('K', "DIP LED", "white"),
    ('E', "DIP LED", "yellow-green"),
    ('H', "DIP LED", "amber"),
    ('I', "DIP LED", "red"),
];

pub(crate) const MODES: &[(char, &str)] = &[
    ('B', "TN positive, grey"),
    ('N', "TN negative"),
    ('L', "VA negative"),
    ('H', "HTN positive, grey"),
    ('I', "HTN negative, black"),
    ('U', "HTN negative, blue"),
    ('M', "STN negative, blue"),
    ('G', "STN positive, grey"),
    ('Y', "STN positive, yellow-green"),
    ('V', "FSTN negative, blue"),
    ('T', "FSTN negative, black"),
    ('D', "FSTN negative, double film"),
    ('F', "FSTN positive"),
    ('K', "FSC negative"),
    ('S', "FSC positive"),
    ('E', "ISTN negative, black"),
    ('C', "CSTN negative, black"),
    ('A', "ASTN negative, black"),
];

const FONTS: &[(&str, &str)] = &[
    ("JT", "English and Japanese"),
    ("ET", "English and European"),
    ("CT", "English and Cyrillic"),
    ("AT", "English, Japanese and European"),
];

/// The colour letters of an OLED.
pub(crate) const OLED_COLOURS: &[(char, &str)] = &[
    ('A', "amber"),
    ('B', "blue"),
    ('C', "full colour"),
    ('G', "green"),
    ('L', "yellow"),
    ('R', "red"),
    ('W', "white"),
    ('Y', "yellow-green"),
];

const NOT_LISTED: &str = "not listed in Winstar's datasheets";

fn look_up<K: PartialEq + std::fmt::Display>(table: &[(K, &str)], code: &K) -> String {
    let meaning = table.iter().find(|(key, _)| key == code).map_or(NOT_LISTED, |entry| entry.1);
    format!("{code}: {meaning}")
}

fn describe_backlight(code: char) -> String {
    match BACKLIGHTS.iter().find(|&&(letter, ..)| letter == code) {
        Some((_, technology, colour)) => format!("{code}: {technology}, {colour}"),
        None => look_up(&[('N', "none")], &code),
    }
}

/// What the polariser letter says.
pub(crate) struct Polariser {
    pub lighting: &'static str,
    pub view_direction: u8,
    pub has_wide_temperature_range: bool,
}

impl Polariser {
    /// From A to L, the lighting changes with every letter, the view direction with every third,
    /// and the temperature range with every sixth.
    pub(crate) fn of(code: char) -> Option<Self> {
        let index = "ABCDEFGHIJKL".find(code)?;
        Some(Self {
            lighting: ["reflective", "transflective", "transmissive"][index % 3],
            view_direction: [6, 12][index / 3 % 2],
            has_wide_temperature_range: index >= 6,
        })
    }
}

fn polariser(code: char) -> String {
    let Some(it) = Polariser::of(code) else { return format!("{code}: {NOT_LISTED}") };
    let (lighting, view) = (it.lighting, it.view_direction);
    let range = if it.has_wide_temperature_range { "wide" } else { "normal" };
    format!("{code}: {lighting}, {range} temperature range, viewed from {view} o'clock")
}

/// The size that a number such as `WH1602B-TMI-JT` or `WEH001602A` names, as columns and rows.
/// Returns `None` unless the text starts as the number of a Winstar character module does.
pub(crate) fn winstar_size(part: &str) -> Option<[usize; 2]> {
    let part = part.trim().to_ascii_uppercase();
    let rest = ["WH", "WO", "WEH00"].iter().find_map(|start| part.strip_prefix(start))?;
    let (digits, series) = rest.split_at_checked(4)?;
    let is_number = digits.bytes().all(|byte| byte.is_ascii_digit())
        && !series.starts_with(|c: char| c.is_ascii_digit());
    let number: usize = digits.parse().ok().filter(|_| is_number)?;
    Some([number / 100, number % 100])
}

/// The name and meaning of each field in a part number such as `WH1602B-YYH-CTK#`.
/// Returns `None` if the text does not have the shape of one.
pub fn decode_part_number(text: &str) -> Option<Vec<(&'static str, String)>> {
    let text = text.trim().to_ascii_uppercase();
    let mut groups = text.trim_end_matches('#').splitn(3, '-');
    let mut model = groups.next()?.strip_prefix('W')?.chars();
    let kind = model.next()?;
    let model = model.as_str();
    let (digits, series) =
        model.split_at(model.find(|c: char| !c.is_ascii_digit()).unwrap_or(model.len()));
    let format = match (kind, digits.len()) {
        ('H' | 'O', 4) => {
            let number: u32 = digits.parse().ok()?;
            format!("{digits}: {} characters by {} lines", number / 100, number % 100)
        }
        (_, 4..) => format!("{digits}: a graphic format"),
        _ => return None,
    };
    let [backlight, mode, lighting] = groups.next()?.chars().collect::<Vec<_>>()[..] else {
        return None;
    };
    let mut fields = vec![
        ("Brand", "W: Winstar".to_owned()),
        ("Type", look_up(TYPES, &kind)),
        ("Format", format),
        ("Series", series.to_owned()),
        ("Backlight", describe_backlight(backlight)),
        ("LCD mode", look_up(MODES, &mode)),
        ("Polariser", polariser(lighting)),
    ];
    let special = groups.next().unwrap_or_default();
    let (font, option) = special.split_at_checked(2).unwrap_or((special, ""));
    if !font.is_empty() {
        fields.push(("Font", look_up(FONTS, &font)));
    }
    if !option.is_empty() {
        fields.push(("Option", look_up(&[("LH", "works from -30 to 80 °C")], &option)));
    }
    if text.ends_with('#') {
        fields.push(("RoHS", "#: complies with RoHS".to_owned()));
    }
    Some(fields)
}

/// The kind of backlight that a part number names: "EL", "CCFL", "LED" or "DIP LED". Returns `None`
/// if it names no backlight or an unlisted one, or if the text is not a part number.
#[doc(hidden)]
pub fn backlight_technology(part: &str) -> Option<&'static str> {
    decode_part_number(part)?;
    let code = part.split('-').nth(1)?.chars().next()?.to_ascii_uppercase();
    BACKLIGHTS.iter().find(|&&(letter, ..)| letter == code).map(|&(_, technology, _)| technology)
}
