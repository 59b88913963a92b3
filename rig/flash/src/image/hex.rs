//! Extracts the loadable bytes of an Intel HEX file.

use ihex::Record;
use lcdrig_input::{InputError, Source};

use super::segment::{REBUILD, Segment};

pub(super) fn segments(source: &Source) -> Result<Vec<Segment>, InputError> {
    let (mut segments, mut base, mut has_ended) = (Vec::<Segment>::new(), 0, false);
    // DOS tools end a file with Ctrl-Z.
    let is_blank = |c: char| c.is_whitespace() || c == '\x1A';
    for (at, line) in source.lines().filter(|(_, line)| !line.chars().all(is_blank)) {
        let refuse =
            |problem: String, hint| source.error(at..at + line.len(), problem).with_help(hint);
        if has_ended {
            return Err(refuse(
                "this follows the end record".to_owned(),
                "if files were joined, remove every end record but the last",
            ));
        }
        match Record::from_record_string(line.trim_matches(is_blank)) {
            Err(cause) => {
                return Err(refuse(format!("this is not a HEX record: {cause}"), REBUILD));
            }
            Ok(Record::Data { offset, value: bytes }) => {
                let address = base + u64::from(offset);
                match segments.last_mut().filter(|last| last.end() == address) {
                    Some(last) => last.bytes.extend(bytes),
                    None => segments.push(Segment { address, bytes }),
                }
            }
            Ok(Record::ExtendedSegmentAddress(segment)) => base = u64::from(segment) << 4,
            Ok(Record::ExtendedLinearAddress(upper)) => base = u64::from(upper) << 16,
            Ok(Record::EndOfFile) => has_ended = true,
            Ok(Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_)) => {}
        }
    }
    let cut_short =
        || InputError::new(format!("{} is cut short: it has no end record", source.name()));
    has_ended.then_some(segments).ok_or_else(|| cut_short().with_help(REBUILD))
}
