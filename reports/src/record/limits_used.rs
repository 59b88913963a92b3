//! The limits file that a run or a lot was judged by, as its record stores it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The settings of a limits file, without its comments and its layout.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitsUsed {
    /// The file's path, as it was given.
    pub file: String,
    /// Every setting that affects a verdict, such as `8 mA` under the key `supply-current.max`.
    pub settings: BTreeMap<String, String>,
    /// One sentence for each datasheet limit that the file loosens.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub loosened: Vec<String>,
}
