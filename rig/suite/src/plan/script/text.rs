//! The steps that write characters.

use lcdrig_lcd::Rom;
use lcdrig_lcd::profile::Interface::Serial;
use lcdrig_lcd::serial::PREFIX;

use super::writer::{Mistake, Writer, mistake};
use crate::file::step::{Place, Symbol};

const DDRAM_BYTES: usize = 80;

impl Writer<'_> {
    /// With `inverse`, every bit of each code is flipped.
    pub(super) fn encode(&self, symbols: &[Symbol], inverse: bool) -> Result<Vec<u8>, Mistake> {
        let code = |symbol: &Symbol| match *symbol {
            Symbol::Code(code) => Ok(code),
            Symbol::Character(wanted) => self.code_of(wanted),
        };
        let flipped = |code: u8| if inverse { !code } else { code };
        let codes: Vec<u8> =
            symbols.iter().map(|it| code(it).map(flipped)).collect::<Result<_, _>>()?;
        if self.profile.interface == Serial && codes.contains(&PREFIX) {
            return mistake(
                "code 0xFE would start a command",
                "leave it out, or use a `send` step",
            );
        }
        Ok(codes)
    }

    pub(super) fn code_of(&self, character: char) -> Result<u8, Mistake> {
        self.profile.rom.encode(character).map_or_else(|| not_in(self.profile.rom, character), Ok)
    }

    pub(super) fn address(&self, place: Option<Place>) -> Result<Option<u8>, Mistake> {
        let size = self.profile.size();
        match place {
            None => Ok(None),
            Some(Place::Cell { row, column }) if row < size.rows() && column < size.columns() => {
                Ok(Some(self.profile.geometry.row_addresses[row] + column as u8))
            }
            Some(Place::Cell { row, column }) => mistake(
                format!("the display has no cell [{row}, {column}]"),
                format!("give from [0, 0] to [{}, {}]", size.rows() - 1, size.columns() - 1),
            ),
            Some(Place::Address(address @ ..0x80)) => Ok(Some(address)),
            Some(Place::Address(_)) => {
                mistake("DDRAM has no such address", "give 0x00-0x27 or 0x40-0x67")
            }
        }
    }

    /// Writes to one address after another, from `start` or from the cursor.
    pub(super) fn write(
        &mut self,
        start: Option<u8>,
        codes: impl IntoIterator<Item = u8>,
    ) -> Result<(), Mistake> {
        if let Some(address) = start {
            self.driver.move_cursor(address);
        }
        let mut last = None;
        for code in codes {
            match (self.driver.module().cursor(), last) {
                (Some(_), _) => {}
                // The serial module's sheet does not say where text runs on to after a row.
                (None, Some(last @ ..0x67)) if self.profile.interface == Serial => {
                    self.driver.move_cursor(if last == 0x27 { 0x40 } else { last + 1 });
                }
                (None, Some(_)) => {
                    return mistake("the text runs past the end of DDRAM", "shorten it");
                }
                (None, None) if start.is_some() => {
                    return mistake("DDRAM has no such address", "give 0x00-0x27 or 0x40-0x67");
                }
                (None, None) => {
                    return mistake(
                        "no datasheet says where the cursor is here",
                        "add `at = [row, column]`",
                    );
                }
            }
            last = self.driver.module().cursor();
            self.driver.put(code);
        }
        Ok(())
    }

    pub(super) fn fill(&mut self, pattern: &[u8], hidden_too: bool) -> Result<(), Mistake> {
        let mut codes = pattern.iter().copied().cycle();
        if hidden_too {
            return self.write(Some(0), codes.take(DDRAM_BYTES));
        }
        for &start in &self.profile.geometry.row_addresses {
            self.write(Some(start), codes.by_ref().take(self.profile.size().columns()))?;
        }
        Ok(())
    }
}

fn not_in(rom: &Rom, character: char) -> Result<u8, Mistake> {
    let only = format!("only = {{ characters = \"{}\" }}", character.escape_debug());
    mistake(
        format!("ROM {} has no {character:?}", rom.name()),
        format!("draw it with a `glyph` step, or add `{only}` to the test"),
    )
}
