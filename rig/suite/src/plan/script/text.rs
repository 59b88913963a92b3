//! The steps that write characters: `write` and `fill`.

use lcdrig_lcd::Transport;
use lcdrig_lcd::display_map::{AddressMap, Cell, DDRAM_BYTES};

use super::error::{StepError, refuse};
use super::planner::Planner;
use crate::file::step::{FillArea, Position, Symbol};

/// Set DDRAM Address takes seven bits, so every DDRAM address is below this.
pub(super) const DDRAM_ADDRESS_END: u8 = 0x80;

impl Planner<'_> {
    /// Plans a `write` step.
    pub(super) fn write(
        &mut self,
        symbols: &[Symbol],
        at: Option<Position>,
    ) -> Result<(), StepError> {
        let codes = self.encode(symbols, false)?;
        let start = at.map(|position| self.address_of(position)).transpose()?;
        self.write_codes(start, codes)
    }

    /// Plans a `fill` step.
    pub(super) fn fill(
        &mut self,
        symbols: &[Symbol],
        area: FillArea,
        inverse: bool,
    ) -> Result<(), StepError> {
        self.fill_with_codes(&self.encode(symbols, inverse)?, area)
    }

    /// Looks up the code of each character. With `inverse`, every bit of each code is flipped.
    fn encode(&self, symbols: &[Symbol], inverse: bool) -> Result<Vec<u8>, StepError> {
        let encode_one = |symbol: &Symbol| {
            let code = match *symbol {
                Symbol::Code(code) => code,
                Symbol::Character(character) => self.code_of(character)?,
            };
            Ok(if inverse { !code } else { code })
        };
        let codes: Vec<u8> = symbols.iter().map(encode_one).collect::<Result<_, StepError>>()?;
        if let Some(code) = codes.iter().find(|&&code| !self.profile.can_write_code(code)) {
            return refuse(
                format!("code 0x{code:02X} would start a command"),
                "leave it out, or use a `send` step",
            );
        }
        Ok(codes)
    }

    /// Looks up a character in the module's ROM.
    pub(super) fn code_of(&self, character: char) -> Result<u8, StepError> {
        let rom = self.profile.rom;
        if let Some(code) = rom.encode(character) {
            return Ok(code);
        }
        let only = format!("only = {{ characters = \"{}\" }}", character.escape_debug());
        refuse(
            format!("ROM {} has no {character:?}", rom.name()),
            format!("draw it with a `glyph` step, or add `{only}` to the test"),
        )
    }

    /// The DDRAM address of a position.
    pub(super) fn address_of(&self, position: Position) -> Result<u8, StepError> {
        match position {
            Position::Cell(cell) => match self.profile.geometry.address_map().locate(cell) {
                Some(location) => Ok(location.address),
                None => {
                    let (Cell { row, column }, size) = (cell, self.profile.size());
                    refuse(
                        format!("the display has no cell [{row}, {column}]"),
                        format!(
                            "give from [0, 0] to [{}, {}]",
                            size.rows() - 1,
                            size.columns() - 1
                        ),
                    )
                }
            },
            Position::Address(address @ ..DDRAM_ADDRESS_END) => Ok(address),
            Position::Address(_) => no_such_address(),
        }
    }

    /// Writes codes to consecutive addresses, from `start` or else from the cursor.
    pub(super) fn write_codes(
        &mut self,
        start: Option<u8>,
        codes: impl IntoIterator<Item = u8>,
    ) -> Result<(), StepError> {
        if let Some(address) = start {
            self.driver.move_cursor(address);
        }
        let mut last_written = None;
        for code in codes {
            // The emulator has no cursor where no datasheet says what the next write would do.
            if self.driver.module().cursor().is_none() {
                match last_written {
                    Some(address) => self.continue_after(address)?,
                    None if start.is_some() => return no_such_address(),
                    None => {
                        return refuse(
                            "no datasheet says where the cursor is at this step",
                            "add `at = [row, column]`",
                        );
                    }
                }
            }
            last_written = self.driver.module().cursor();
            self.driver.put(code);
        }
        Ok(())
    }

    /// Moves the cursor on when the write to `address` has left it undefined. That happens at the
    /// end of each row of the serial module, whose datasheet does not say where text goes from
    /// there. On a controller that is driven directly, it happens only at the end of DDRAM.
    fn continue_after(&mut self, address: u8) -> Result<(), StepError> {
        let next = match self.profile.transport() {
            Transport::Parallel | Transport::NativeI2c => None,
            Transport::SerialFrontEnd => AddressMap::next_two_line_address(address),
        };
        let Some(next) = next else {
            return refuse("the text runs past the end of DDRAM", "shorten it");
        };
        self.driver.move_cursor(next);
        Ok(())
    }

    /// Repeats a pattern of codes over an area. The pattern carries on from one row to the next.
    pub(super) fn fill_with_codes(
        &mut self,
        pattern: &[u8],
        area: FillArea,
    ) -> Result<(), StepError> {
        let mut codes = pattern.iter().copied().cycle();
        match area {
            FillArea::All => self.write_codes(Some(0), codes.take(DDRAM_BYTES)),
            FillArea::Visible => self.profile.geometry.address_map().runs().try_for_each(|run| {
                self.write_codes(Some(run.start.address), codes.by_ref().take(run.length))
            }),
        }
    }
}

fn no_such_address<T>() -> Result<T, StepError> {
    refuse("DDRAM has no such address", "give 0x00-0x27 or 0x40-0x67")
}
