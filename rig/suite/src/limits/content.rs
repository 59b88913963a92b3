//! What a limits file says.

use std::collections::BTreeMap;

use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_reports::record::{CheckName, Limit, Origin};

use super::bench_identity::BenchIdentity;
use super::glass_baseline::{ContrastMap, GlassBaseline};
use crate::file::{LimitUnit, MinMax};

/// The limits from one limits file, for [`Plan::with_limits`](crate::Plan::with_limits).
///
/// The default value has no limits, and so leaves the datasheet's and the rig's in force.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The file's name, or `None` for the default value.
    pub(super) file_name: Option<String>,
    pub(super) entries: BTreeMap<CheckName, Entry>,
    /// The part number that a baseline was learnt from.
    pub(super) module: Option<String>,
    /// The bench that a baseline was learnt on.
    pub(super) bench: Option<BenchIdentity>,
    pub(crate) glass: GlassBaseline,
    /// The measurements whose limits are ignored, because their definition has changed since the
    /// baseline was learnt.
    pub(super) outdated: Vec<CheckName>,
    /// Whether the file has a contrast map that is ignored, because its definition has changed.
    pub(super) has_outdated_map: bool,
}

/// What a file says about one measurement.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub unit: LimitUnit,
    pub limits: MinMax<Limit>,
    /// The only tests in which a learnt limit applies, or `None` if it applies in all. Another test
    /// may measure at another supply or with another picture. A limit that a person wrote always
    /// applies in all tests.
    pub learnt_in: Option<Vec<String>>,
}

impl Limits {
    /// The limits that the file gives for a measurement in the test of this name.
    pub(crate) fn for_measurement(&self, name: CheckName, test: &str) -> MinMax<Limit> {
        let Some(Entry { limits, learnt_in, .. }) = self.entries.get(&name) else {
            return MinMax::NONE;
        };
        let is_learnt_here =
            learnt_in.as_ref().is_none_or(|tests| tests.iter().any(|name| name == test));
        let applies = |limit: &Limit| limit.origin != Origin::Baseline || is_learnt_here;
        MinMax::from_fn(|side| limits.get(side).filter(applies))
    }

    /// Refuses a baseline that was learnt from another part than the profile's.
    pub(crate) fn check_module(&self, profile: &Profile) -> Result<(), InputError> {
        let Some(file) = &self.file_name else { return Ok(()) };
        let (part, size) = (&profile.part, profile.size());
        let fits = |map: &ContrastMap| {
            map.len() == size.rows() && map.iter().all(|row| row.len() == size.columns())
        };
        let problem = match &self.module {
            Some(module) if !module.eq_ignore_ascii_case(part) => {
                format!("{file} is a baseline of the {module}, not of the {part}")
            }
            _ if !self.glass.contrast_map.as_ref().is_none_or(fits) => format!(
                "the contrast map in {file} does not fit the {size} characters of the {part}"
            ),
            _ => return Ok(()),
        };
        let hint = format!(
            "test five good units of the {part}, and run `lcdrig baseline` on their records"
        );
        Err(InputError::new(problem).with_help(hint))
    }

    /// A warning if the file is a baseline that was learnt on another bench than this one.
    pub(crate) fn other_bench_warning(&self, bench: &BenchIdentity) -> Option<String> {
        let (file, difference) =
            (self.file_name.as_ref()?, self.bench.as_ref()?.difference(bench)?);
        Some(format!(
            "{file} was learnt on another bench: {difference}. Its limits, its contrast map and \
             its marks may not be valid here, so take a new baseline on this bench."
        ))
    }
}
