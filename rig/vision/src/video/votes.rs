//! Settles each cell's character by all the readings since the cell last changed.
//!
//! Shake, a shadow or the video's compression can split one screen into several rests. A character
//! that is misread in one of them must not count as a new screen.

#[derive(Default)]
pub(super) struct Votes {
    /// For each cell, each character that has been read there, and for how many frames.
    cells: Vec<Vec<(char, u32)>>,
}

impl Votes {
    /// Counts a reading, and puts each cell's likeliest character into its text. Returns whether a
    /// cell that looks different has another character, which makes this a new screen.
    pub(super) fn count(&mut self, text: &mut [String], changed: &[bool], frames: u32) -> bool {
        self.cells.resize(changed.len(), Vec::new());
        let (mut cells, mut is_new) = (self.cells.iter_mut().zip(changed), false);
        for row in text {
            let settle = |(character, (votes, &has_changed)): (char, (&mut Vec<_>, &bool))| {
                if likeliest(votes).is_none_or(|before| has_changed && before != character) {
                    votes.clear();
                    is_new = true;
                }
                match votes.iter_mut().find(|(known, _)| *known == character) {
                    Some((_, count)) => *count = count.saturating_add(frames),
                    None => votes.push((character, frames)),
                }
                likeliest(votes).unwrap_or(character)
            };
            *row = row.chars().zip(cells.by_ref()).map(settle).collect();
        }
        is_new
    }
}

fn likeliest(votes: &[(char, u32)]) -> Option<char> {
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
