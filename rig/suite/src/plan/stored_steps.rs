//! Describes a test's steps as lines of text. A lot stores these lines, and compares them when it
//! is resumed to notice that a suite has been edited. So their form must not change.

use lcdrig_input::{InputError, Source, read_bytes};
use lcdrig_lcd::{Frame, Profile, Transfer};

use crate::file::step::{Screen, Step};
use crate::file::{StepSpec, SuiteId, TestSpec};
use crate::limits::digest::digest;

/// Planning has already read each file under the size limit for its kind. This is the largest of
/// those limits, which is the one for firmware.
const MAX_FILE_MIB: u64 = 256;

/// Returns a line for each step, and one for the test's `bus`.
///
/// A built-in test gets no lines. No user can edit it, and a later lcdrig that improves its steps
/// must still be able to resume the lot.
pub(crate) fn stored_steps(test: &TestSpec, profile: &Profile) -> Result<Vec<String>, InputError> {
    if matches!(test.suite, SuiteId::BuiltIn(_)) {
        return Ok(Vec::new());
    }
    let bus = test.bus.map(|bus| Ok(format!("bus = \"{bus}\"")));
    test.steps.iter().map(|step| stored_step(step, profile)).chain(bus).collect()
}

/// A step that names a file gets a digest of the file's content. A trace or a frame is parsed
/// first, so that its comments and layout make no difference.
fn stored_step(spec: &StepSpec, profile: &Profile) -> Result<String, InputError> {
    let content = match &spec.step {
        Step::Replay(path) => {
            let source = Source::read(path, MAX_FILE_MIB)?;
            let lines = Transfer::parse_all(&source, profile.interface)
                .map(|transfer| transfer.map(|transfer| format!("{transfer}\n")));
            digest(lines.collect::<Result<String, _>>()?)
        }
        Step::Screen { screen: Screen::Frame(path), .. } => digest(
            Frame::parse(&Source::read(path, MAX_FILE_MIB)?, profile.size())?.lines().concat(),
        ),
        Step::Flash(flash) => digest(read_bytes(&flash.file, MAX_FILE_MIB)?),
        _ => return Ok(spec.canonical_text.clone()),
    };
    Ok(format!("{} with the content {content}", spec.canonical_text))
}
