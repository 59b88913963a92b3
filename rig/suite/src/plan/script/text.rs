//! The steps that write characters: `write` and `fill`.

use lcdrig_lcd::display_map::{Cell, Location};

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
        let start = at.map(|position| self.location_of(position)).transpose()?;
        // Text that is given an address follows the addresses, and other text follows the cells.
        let map = self.profile.geometry.address_map();
        if matches!(at, Some(Position::Address(_))) || map.runs().all(|run| run.first.column == 0) {
            return self.write_codes(start, codes);
        }
        self.write_on_split_row(start, codes)
    }

    /// Writes on a row whose two halves are on different DDRAM lines. The controller knows nothing
    /// of that, so the cursor is moved across the middle, in whichever direction the text runs.
    fn write_on_split_row(
        &mut self,
        mut start: Option<Location>,
        codes: Vec<u8>,
    ) -> Result<(), StepError> {
        let map = self.profile.geometry.address_map();
        for code in codes {
            let written = start.or(self.driver.cursor());
            self.write_codes(start.take(), [code])?;
            let Some(written) = written else { continue };
            let next = self.driver.cursor();
            let goes_left = match next {
                Some(next) => next.address < written.address,
                None => self.starts_a_line(written),
            };
            let neighbour = map.cell_at(written).and_then(|cell| {
                let column = cell.column.checked_add_signed(if goes_left { -1 } else { 1 })?;
                map.locate(Cell { column, ..cell })
            });
            if let Some(neighbour) = neighbour.filter(|&it| Some(it) != next) {
                self.driver.move_to(neighbour);
            }
        }
        Ok(())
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

    /// Where a position is in DDRAM. A bare address is one of the first controller.
    pub(super) fn location_of(&self, position: Position) -> Result<Location, StepError> {
        match position {
            Position::Cell(cell) => match self.profile.geometry.address_map().locate(cell) {
                Some(location) => Ok(location),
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
            Position::Address(address @ ..DDRAM_ADDRESS_END) => Ok(Location { chip: 0, address }),
            Position::Address(_) => self.no_such_address(),
        }
    }

    /// Writes codes to consecutive addresses, from `start` or else from the cursor.
    pub(super) fn write_codes(
        &mut self,
        start: Option<Location>,
        codes: impl IntoIterator<Item = u8>,
    ) -> Result<(), StepError> {
        if let Some(location) = start {
            self.driver.move_to(location);
        }
        let mut last_written = None;
        for code in codes {
            // The emulator has no cursor where no datasheet says what the next write would do.
            if self.driver.cursor().is_none() {
                match last_written {
                    Some(location) => self.continue_after(location)?,
                    None if start.is_some() => return self.no_such_address(),
                    None => {
                        return refuse(
                            "no datasheet says where the cursor is at this step",
                            "add `at = [row, column]`",
                        );
                    }
                }
            }
            last_written = self.driver.cursor();
            self.driver.put(code);
        }
        Ok(())
    }

    /// Moves the cursor on when the write to `written` has left it undefined. That happens at the end
    /// of each row of a serial module, and wherever a controller's datasheet does not say which
    /// address comes next. After the end of one controller's DDRAM, text goes on in the next one's.
    fn continue_after(&mut self, written: Location) -> Result<(), StepError> {
        let mut later = self
            .profile
            .geometry
            .address_map()
            .locations()
            .into_iter()
            .skip_while(|&it| it != written)
            .skip(1);
        // The start of a line leaves the cursor undefined only if the text runs backwards.
        if let Some(next) = later.next().filter(|_| !self.starts_a_line(written)) {
            self.driver.move_to(next);
        }
        match self.driver.cursor() {
            Some(_) => Ok(()),
            None => refuse("the text runs past the end of DDRAM", "shorten it"),
        }
    }

    fn starts_a_line(&self, location: Location) -> bool {
        let map = self.profile.geometry.address_map();
        map.locations().into_iter().step_by(map.line_length()).any(|start| start == location)
    }

    /// Repeats a pattern of codes over an area. The pattern carries on from one row to the next.
    pub(super) fn fill_with_codes(
        &mut self,
        pattern: &[u8],
        area: FillArea,
    ) -> Result<(), StepError> {
        let (map, mut codes) =
            (self.profile.geometry.address_map(), pattern.iter().copied().cycle());
        match area {
            FillArea::All => {
                let start = Location { chip: 0, address: 0 };
                self.write_codes(Some(start), codes.take(map.locations().len()))
            }
            FillArea::Visible => map.runs().try_for_each(|run| {
                self.write_codes(Some(run.start), codes.by_ref().take(run.length))
            }),
        }
    }

    fn no_such_address<T>(&self) -> Result<T, StepError> {
        let ranges = self.profile.geometry.address_map().ddram_ranges();
        refuse("DDRAM has no such address", format!("give {ranges}"))
    }
}
