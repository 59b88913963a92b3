//! What a run or a lot keeps of the limits file that it was judged by.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The meaning of a limits file, without its comments and its layout.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitsUsed {
    /// The file's path, as it was given.
    pub file: String,
    /// Everything in it that decides a verdict, such as `8 mA` under `supply-current.max`.
    pub settings: BTreeMap<String, String>,
    /// A sentence on each datasheet limit that it loosens.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub loosened: Vec<String>,
}
