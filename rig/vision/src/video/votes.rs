//! Decides each cell's character by a vote among all the readings since the cell last changed.
//!
//! Shake, a shadow or the video's compression can split one screen into several still periods. A
//! character that is misread in one of them must not count as a new screen.

#[derive(Default)]
pub(super) struct Votes {
    /// For each cell, each character that has been read there, and for how many frames.
    cells: Vec<Vec<(char, u32)>>,
}

impl Votes {
    /// Counts a reading that averaged this many `frames`, and replaces each character of `text`
    /// with the one that has the most votes. Returns whether this is a new screen: whether a cell
    /// both looks `changed` and has another character.
    pub(super) fn count(&mut self, text: &mut [String], changed: &[bool], frames: u32) -> bool {
        self.cells.resize(changed.len(), Vec::new());
        let (mut cells, mut is_new) = (self.cells.iter_mut().zip(changed), false);
        for row in text {
            let decide = |(character, (votes, &has_changed)): (char, (&mut Vec<_>, &bool))| {
                if winner(votes).is_none_or(|before| has_changed && before != character) {
                    votes.clear();
                    is_new = true;
                }
                match votes.iter_mut().find(|(known, _)| *known == character) {
                    Some((_, count)) => *count = count.saturating_add(frames),
                    None => votes.push((character, frames)),
                }
                winner(votes).unwrap_or(character)
            };
            *row = row.chars().zip(cells.by_ref()).map(decide).collect();
        }
        is_new
    }
}

fn winner(votes: &[(char, u32)]) -> Option<char> {
    votes.iter().max_by_key(|(_, count)| *count).map(|(character, _)| *character)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misreading_is_outvoted_and_a_real_change_is_not() {
        let mut votes = Votes::default();
        let mut count = |text: &str, changed: [bool; 2], frames| {
            let mut rows = [text.to_owned()];
            let is_new = votes.count(&mut rows, &changed, frames);
            (rows.concat(), is_new)
        };
        assert_eq!(count("80", [true, true], 20), ("80".to_owned(), true));
        assert_eq!(count("B0", [false, false], 3), ("80".to_owned(), false));
        assert_eq!(count("B1", [false, true], 3), ("81".to_owned(), true));
        assert_eq!(count("81", [true, true], 3), ("81".to_owned(), false));
    }
}
