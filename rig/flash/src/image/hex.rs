//! What an Intel HEX file loads.

use ihex::Record;
use lcdrig_input::{InputError, Source};

use super::{Piece, REBUILD};

pub(super) fn pieces(source: &Source) -> Result<Vec<Piece>, InputError> {
    let (mut pieces, mut base, mut has_ended) = (Vec::<Piece>::new(), 0, false);
    // DOS tools end a file with Ctrl-Z.
    let is_blank = |c: char| c.is_whitespace() || c == '\x1A';
    for (at, line) in source.lines().filter(|(_, line)| !line.chars().all(is_blank)) {
        let refuse =
            |problem: String, mend| source.error(at..at + line.len(), problem).with_help(mend);
        if has_ended {
            return Err(refuse(
                "this follows the end record".to_owned(),
                "merge the files properly",
            ));
        }
        match Record::from_record_string(line.trim_matches(is_blank)) {
            Err(cause) => return Err(refuse(format!("this is no HEX record: {cause}"), REBUILD)),
            Ok(Record::Data { offset, value: bytes }) => {
                let address = base + u64::from(offset);
                match pieces.last_mut().filter(|last| last.end() == address) {
                    Some(last) => last.bytes.extend(bytes),
                    None => pieces.push(Piece { address, bytes }),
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
    has_ended.then_some(pieces).ok_or_else(|| cut_short().with_help(REBUILD))
}
