//! What a test asks of a unit, in a form that a lot can store and compare later.

use lcdrig_input::{InputError, Source, read_bytes};
use lcdrig_lcd::{Frame, Profile, Transfer};

use crate::file::step::{Screen, Step};
use crate::file::{Identity, PlacedStep, TestSpec};
use crate::limits::digest::digest;

/// The plan has read each file already, under the limit for its kind. This is the largest of those.
const LIMIT_MIB: u64 = 256;

/// A line for each step. A built-in test has none: nobody can edit it, and a later lcdrig that
/// improves its steps must still be able to resume the lot.
pub(crate) fn steps_in_words(
    test: &TestSpec,
    profile: &Profile,
) -> Result<Vec<String>, InputError> {
    if matches!(test.suite, Identity::BuiltIn(_)) {
        return Ok(Vec::new());
    }
    let bus = test.bus.map(|bus| Ok(format!("bus = \"{bus}\"")));
    test.steps.iter().map(|step| step_in_words(step, profile)).chain(bus).collect()
}

/// A step that names a file gets a digest of what the file means.
fn step_in_words(placed: &PlacedStep, profile: &Profile) -> Result<String, InputError> {
    let content = match &placed.step {
        Step::Replay(path) => {
            let source = Source::read(path, LIMIT_MIB)?;
            let lines = Transfer::parse_all(&source, profile.interface)
                .map(|transfer| transfer.map(|transfer| format!("{transfer}\n")));
            digest(lines.collect::<Result<String, _>>()?)
        }
        Step::Screen(Screen::Frame(path), _) => {
            digest(Frame::parse(&Source::read(path, LIMIT_MIB)?, profile.size())?.lines().concat())
        }
        Step::Flash(flash) => digest(read_bytes(&flash.file, LIMIT_MIB)?),
        _ => return Ok(placed.words.clone()),
    };
    Ok(format!("{} with the content {content}", placed.words))
}
