//! Chooses which candidate defects are reported, and gives each its datasheet inspection item.

use lcdrig_lcd::profile::Inspection;
use lcdrig_reports::record::Defect;

use super::candidate::Candidate;
use super::category::Category;

/// Returns a defect for each candidate that is neither a duplicate nor explained by another.
pub(super) fn select(mut candidates: Vec<Candidate>, inspection: &Inspection) -> Vec<Defect> {
    // In this order, a cause always comes before its side effects.
    candidates.sort_by_key(|candidate| candidate.category);
    let mut kept: Vec<Candidate> = Vec::new();
    for candidate in candidates {
        // Duplicates are found by their summaries, which no typed field can replace. Some faults
        // have no `cause`, and the same fault can be proposed under two categories.
        let covers = |earlier: &Candidate| {
            earlier.category.explains(candidate.category) || earlier.summary == candidate.summary
        };
        if !kept.iter().any(covers) {
            kept.push(candidate);
        }
    }
    kept.into_iter().map(|candidate| into_defect(candidate, inspection)).collect()
}

/// Fills in the inspection item and the diagnosis. A defect that has no item of its own comes under
/// the datasheet's item for electrical testing.
fn into_defect(candidate: Candidate, inspection: &Inspection) -> Defect {
    let Candidate { category, mut defect, summary } = candidate;
    let own_item = match category {
        Category::BacklightOutput | Category::BacklightColour | Category::BacklightLevels => {
            inspection.backlight_item.as_ref()
        }
        Category::BacklightFlicker => inspection.flicker_item.as_ref(),
        _ => None,
    };
    defect.item = defect.item.or_else(|| own_item.or(inspection.electrical_item.as_ref()).cloned());
    defect.diagnosis = match &defect.item {
        Some(item) => format!("{summary} (item {item}, {})", defect.class),
        None => format!("{summary} ({}; no inspection item covers it)", defect.class),
    };
    defect
}
