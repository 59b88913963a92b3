//! An unbranded parallel module, of which only the size is known.

use lcdrig_input::{InputError, Source};

use super::Profile;
use crate::Size;

/// The name of the base that has no datasheet. With a size, as in `generic-20x4`, it names a part.
pub(super) const GENERIC: &str = "generic";

impl Profile {
    /// An unbranded parallel module of this size, whose figures are all assumed. Its part number is
    /// `generic-` and the size. Fails if no such module can be wired, as with 40x3.
    #[doc(hidden)]
    pub fn generic(size: Size) -> Result<Self, InputError> {
        Self::parse(&Self::generic_source(size)).map_err(|_| {
            InputError::new(format!("no module is wired as {size}"))
                .with_help("give one, two or four rows of up to 40, or three rows of up to 20")
        })
    }

    /// The few lines of [`Profile::generic`], to which more can be added.
    #[doc(hidden)]
    pub fn generic_source(size: Size) -> Source {
        let (name, columns, rows) = (format!("{GENERIC}-{size}"), size.columns(), size.rows());
        let text = format!(
            "format = 1\nbase = \"{GENERIC}\"\npart = \"{name}\"\n\n\
             [geometry]\ncolumns = {columns}\nrows = {rows}\n"
        );
        Source::new(name, &text)
    }

    /// A sentence that says how a generic module of this size is assumed to be wired, if real ones
    /// are also wired in another way.
    #[doc(hidden)]
    pub fn generic_wiring_note(size: Size) -> Option<String> {
        let columns = size.columns();
        let (assumed, other) = match (columns, size.rows()) {
            (16, 1) => (
                "one line, at the addresses 00 to 0F".to_owned(),
                "Most 16x1 modules are wired as 8x2, with the right half at 40; for those, give \
                 `--module 1601A`",
            ),
            (_, 3) => (
                format!("rows that start at the addresses 00, 40 and {columns:02X}"),
                "On an ST7036 they start at 00, 10 and 20; for that, give `--module DOGM163` or a \
                 profile with `row_addresses`",
            ),
            _ => return None,
        };
        Some(format!("`--size {size}` assumes {assumed}. {other}."))
    }
}
