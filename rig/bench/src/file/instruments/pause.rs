//! Checks the waits that an instrument's table can set.

use std::time::Duration;

use lcdrig_input::{InputError, Time, TomlTable};

/// The upper limit for `off_time` and `settle`.
const LONGEST_PAUSE: Duration = Duration::from_secs(10);

/// Refuses a wait that is so long that its unit is probably wrong.
pub(super) fn checked_pause(
    table: &TomlTable,
    key: &str,
    Time(time): Time,
) -> Result<Duration, InputError> {
    let refusal =
        || table.error(key, format!("this is over {}", Time(LONGEST_PAUSE)), "check its unit");
    Some(time).filter(|&time| time <= LONGEST_PAUSE).ok_or_else(refusal)
}
