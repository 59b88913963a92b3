//! A figure of the module's profile that does not come from the module's own datasheet.

use lcdrig_lcd::Profile;
use serde::{Deserialize, Serialize};

/// A figure that the profile assumes, or takes from another part. No such figure fails a unit.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Assumption {
    /// The figure's key in the profile, such as `ratings.supply_current`, or the name of a table.
    pub key: String,
    /// Where the figure comes from instead.
    pub reason: String,
}

impl Assumption {
    pub(crate) fn all_of(profile: &Profile) -> Vec<Self> {
        let all = profile.assumptions().iter();
        all.map(|it| Self { key: it.key.clone(), reason: it.reason.clone() }).collect()
    }

    /// Each different reason with the keys that it is given for, in the order of their first use.
    pub(crate) fn by_reason(all: &[Self]) -> Vec<(&str, Vec<&str>)> {
        let mut groups: Vec<(&str, Vec<&str>)> = Vec::new();
        for Self { key, reason } in all {
            match groups.iter_mut().find(|(known, _)| known == reason) {
                Some((_, keys)) => keys.push(key),
                None => groups.push((reason, vec![key])),
            }
        }
        groups
    }
}
