//! Character ROMs: the dots for each code, and the Unicode characters that they show.

use std::sync::LazyLock;

use lcdrig_input::suggest;
use serde::{Deserialize, Deserializer, de};

static ROMS: LazyLock<Vec<Rom>> = LazyLock::new(|| {
    lcdrig_fixtures::ROMS.iter().map(|&(name, table)| Rom::parse(name, table)).collect()
});

/// What stands in for each ROM that has no trustworthy table. `ASCII` stands for any ROM at all.
static WITHOUT_TABLE: LazyLock<Vec<Rom>> = LazyLock::new(|| {
    let usual = ["ASCII", "WS0010-FT00", "WS0010-FT01", "WS0010-FT10", "WS0010-FT11"];
    let usual = usual.map(|name| Rom::generic().trusting_ascii(name, b""));
    // The US2066's ROM A has other characters at most of these codes, and draws !, Z and a in its
    // own way. ROMs B and C are taken to do the same.
    let us2066 = ["US2066-A", "US2066-B", "US2066-C"];
    let us2066 = us2066.map(|name| Rom::generic().trusting_ascii(name, b"!$@Z[\\]^_`a{|}~"));
    usual.into_iter().chain(us2066).collect()
});

/// Each ROM that has a table, as it is judged on a module that is only assumed to have it.
static ASSUMED: LazyLock<Vec<Rom>> =
    LazyLock::new(|| ROMS.iter().map(|rom| rom.trusting_ascii(rom.name, b"")).collect());

/// This ROM draws nearly every character differently from all the others, so it has no say in which
/// shapes are common.
const UNCOMMON_ROM: &str = "HD44780-A02";

/// One entry of a ROM. In a row, bit 4 is the left dot.
#[derive(Clone, Debug, Default)]
pub struct Glyph {
    rows: [u8; 8],
    tall_rows: Option<[u8; 10]>,
    doubtful: bool,
    characters: Vec<char>,
}

impl Glyph {
    /// The dots in the 5x8 font, top row first.
    pub fn rows(&self) -> [u8; 8] {
        self.rows
    }

    /// One row of the 5x11 font, where a few glyphs descend further.
    pub fn tall_row(&self, row: usize) -> u8 {
        let rows = self.tall_rows.as_ref().map_or(&self.rows[..], |tall| tall);
        rows.get(row).copied().unwrap_or(0)
    }

    /// Whether these dots are unconfirmed, because only one published table gives them or the ROM
    /// has no table. No module is failed for such a glyph.
    pub fn is_doubtful(&self) -> bool {
        self.doubtful
    }

    /// The character that this glyph is read as, if Unicode has one.
    pub fn character(&self) -> Option<char> {
        self.characters.first().copied()
    }
}

/// A character generator ROM.
#[derive(Clone)]
pub struct Rom {
    name: &'static str,
    glyphs: Vec<Glyph>,
    is_ascii_only: bool,
}

impl Rom {
    /// Every built-in ROM that has a table.
    pub fn all() -> &'static [Self] {
        &ROMS
    }

    /// The ROM that a module of unknown make is assumed to have: ST7066U-0A.
    pub fn generic() -> &'static Self {
        &ROMS[0]
    }

    /// The ROM of this name, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        ROMS.iter().chain(&*WITHOUT_TABLE).find(|rom| rom.name.eq_ignore_ascii_case(name))
    }

    /// Whether the module's ROM has no trustworthy table, or is only assumed to be this one. Every
    /// glyph is then doubtful, but for the ASCII characters that the common ROMs draw alike.
    /// [`Rom::all`] has no such ROM.
    pub fn is_ascii_only(&self) -> bool {
        self.is_ascii_only
    }

    /// This ROM as it is judged on a module that is only assumed to have it.
    pub(crate) fn as_assumed(&'static self) -> &'static Self {
        ASSUMED.iter().find(|rom| rom.name == self.name).unwrap_or(self)
    }

    /// A copy in which only the common ASCII shapes are trusted, less those of `except`.
    fn trusting_ascii(&self, name: &'static str, except: &[u8]) -> Self {
        let mut glyphs = self.glyphs.clone();
        for (code, glyph) in (0..=u8::MAX).zip(&mut glyphs) {
            let mut common = ROMS.iter().filter(|rom| rom.name != UNCOMMON_ROM);
            glyph.doubtful = !(b' '..=b'~').contains(&code)
                || except.contains(&code)
                || common.any(|rom| rom.glyph(code).rows != glyph.rows);
        }
        Self { name, glyphs, is_ascii_only: true }
    }

    /// The ROM's name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The glyph at a code. It is blank where the ROM has none.
    pub fn glyph(&self, code: u8) -> &Glyph {
        &self.glyphs[usize::from(code)]
    }

    /// The code that shows a character. It is never below 10h, because those codes may show CGRAM.
    pub fn encode(&self, character: char) -> Option<u8> {
        (0x10..=0xFF).find(|&code| self.glyph(code).characters.contains(&character))
    }

    /// Reads a table from `fixtures/roms`. Each line has a code in hex, a font size that ends in
    /// `?` if the glyph is unconfirmed, the rows of dots, and the characters that the glyph shows.
    fn parse(name: &'static str, table: &str) -> Self {
        let mut glyphs = vec![Glyph::default(); 256];
        for line in table.lines() {
            let mut fields = line.split_ascii_whitespace();
            let code = fields.next().and_then(|code| u8::from_str_radix(code, 16).ok());
            let (Some(code), Some(kind)) = (code, fields.next()) else { continue };
            let mut row = |_| {
                let dots = fields.next().unwrap_or_default();
                dots.bytes().fold(0, |bits, dot| bits << 1 | u8::from(dot == b'#'))
            };
            let glyph = &mut glyphs[usize::from(code)];
            if kind == "5x10" {
                glyph.tall_rows = Some(std::array::from_fn(&mut row));
            } else {
                glyph.rows = std::array::from_fn(&mut row);
                glyph.doubtful = kind.ends_with('?');
                let characters = fields.next().unwrap_or_default().replace("U+0020", " ");
                glyph.characters = characters.chars().collect();
            }
        }
        Self { name, glyphs, is_ascii_only: false }
    }
}

impl std::fmt::Debug for Rom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

impl<'de> Deserialize<'de> for &'static Rom {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Rom::named(&name).ok_or_else(|| {
            let hint = suggest(&name, ROMS.iter().chain(&*WITHOUT_TABLE).map(Rom::name));
            de::Error::custom(format!("unknown ROM `{name}`; {hint}"))
        })
    }
}
