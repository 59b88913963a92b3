//! A defect that may yet turn out to be the effect of another.

use lcdrig_lcd::profile::Inspection;
use lcdrig_reports::record::Defect;

use self::Aspect::*;

/// What a defect concerns. A fault of one aspect can spoil only those after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Aspect {
    Absence,
    Current,
    Bus,
    Flag,
    Clock,
    Link,
    Type,
    Light,
    Colour,
    Flicker,
    Drive,
    Ram,
    Rom,
    /// Whole rows of characters.
    Rows,
    Lines,
    Dots,
    Ghosting,
    Contrast,
    Evenness,
    Marks,
    Weakness,
    Response,
    Levels,
    Answers,
    Content,
    /// Whatever a suite measures that has no usual cause.
    Other,
}

impl Aspect {
    /// Whether a fault of this aspect is enough to explain a failure of that one.
    fn explains(self, other: Self) -> bool {
        let is_seen = other > self && ![Ram, Answers, Other].contains(&other);
        match self {
            Rows | Lines | Dots | Marks | Weakness | Answers | Content | Other if other == self => {
                false
            }
            _ if other == self => true,
            Absence | Bus | Flag => other > self,
            Clock => other == Answers,
            Link => [Ram, Contrast, Answers, Content].contains(&other),
            Type | Light | Drive => is_seen,
            Colour | Flicker => is_seen && ![Rom, Rows, Lines, Dots].contains(&other),
            // The references may have shown the wrong thing.
            Ram => [Marks, Weakness, Evenness, Answers, Content].contains(&other),
            Rom | Answers => other == Content,
            Rows => [Evenness, Marks, Content].contains(&other),
            Lines => other == Evenness,
            Ghosting => other == Contrast,
            Contrast => [Evenness, Marks, Weakness, Response].contains(&other),
            Evenness => other == Marks,
            _ => false,
        }
    }
}

pub(super) struct Suspect {
    pub aspect: Aspect,
    /// Its `diagnosis` still lacks the item and the class.
    pub defect: Defect,
}

impl Suspect {
    /// With no known cause.
    pub(super) fn new(aspect: Aspect, mut defect: Defect, words: impl Into<String>) -> Self {
        defect.diagnosis = words.into();
        Self { aspect, defect }
    }

    pub(super) fn caused_by(mut self, cause: impl Into<String>) -> Self {
        self.defect.cause = Some(cause.into());
        self
    }
}

/// Those that no other explains, each with its sheet's item.
pub(super) fn convicted(mut suspects: Vec<Suspect>, inspection: &Inspection) -> Vec<Defect> {
    suspects.sort_by_key(|suspect| suspect.aspect);
    let mut kept: Vec<Suspect> = Vec::new();
    for suspect in suspects {
        let covers = |earlier: &Suspect| {
            earlier.aspect.explains(suspect.aspect)
                || earlier.defect.diagnosis == suspect.defect.diagnosis
        };
        if !kept.iter().any(covers) {
            kept.push(suspect);
        }
    }
    let classed = |Suspect { aspect, mut defect }| {
        let item = match aspect {
            Light | Colour | Levels => &inspection.backlight_item,
            Flicker => &inspection.flicker_item,
            _ => &None,
        };
        defect.item =
            defect.item.or_else(|| item.as_ref().or(inspection.electrical_item.as_ref()).cloned());
        defect.diagnosis += &match &defect.item {
            Some(item) => format!(" (item {item}, {})", defect.class),
            None => format!(" ({}; the sheet has no item for it)", defect.class),
        };
        defect
    };
    kept.into_iter().map(classed).collect()
}
