//! Explains why the controller's memory does not hold what was written to it.
//!
//! To find a stuck bit or a pair of aliased addresses, every possible fault is put into a copy of
//! the emulator in turn. The fault that best reproduces the readbacks and the pictures is chosen.

use lcdrig_lcd::display_map::{CGRAM_BYTES, Location};
use lcdrig_lcd::{CELL_WIDTH, ControllerFault, Memory, Profile, Transport};
use lcdrig_reports::record::{CauseKind, Defect, DefectKind, Place};

use super::candidate::Candidate;
use super::category::Category;
use super::finding::ReadByte;
use super::pictures::{Comparison, Picture, erratic_dots};

/// When pictures are the only evidence, a memory fault is accepted if it leaves at most one in this
/// many of the erratic dots unexplained.
const MAX_UNEXPLAINED_ONE_IN: usize = 10;
/// Dropped bytes are taken to move the text after them by at most this many cells before the cursor
/// is set again.
pub(super) const MAX_TEXT_SHIFT: usize = 3;

/// A fault, and the controller that has it, counted from 0.
type ChipFault = (usize, ControllerFault);

/// A memory fault that explains the evidence.
pub(super) struct MemoryFault {
    pub candidate: Candidate,
    /// The pictures, compared with what a module with this fault would show. Any dot that is still
    /// wrong needs another explanation.
    pub comparisons: Vec<Comparison>,
}

/// Looks for one stuck bit, or one pair of aliased addresses, that explains the evidence.
///
/// `readbacks` are those that had a wrong byte. `fault_free` compares each of the `pictures` with
/// what a working module would show.
pub(super) fn find_fault(
    profile: &Profile,
    readbacks: &[&[ReadByte]],
    pictures: &[&Picture],
    fault_free: &[Comparison],
) -> Option<MemoryFault> {
    let erratic = erratic_dots(fault_free);
    let worst_picture = (0..fault_free.len()).max_by_key(|&index| {
        fault_free[index].wrong.iter().filter(|dot| erratic.contains(dot)).count()
    });
    // Trying each fault on every picture would be slow, so a quick test comes first.
    let is_plausible = |&fault: &ChipFault| match worst_picture {
        _ if !readbacks.is_empty() => readbacks.iter().all(|bytes| explains_readback(fault, bytes)),
        Some(worst) if !erratic.is_empty() => {
            compare_with_fault(fault, pictures[worst]).wrong.len() < fault_free[worst].wrong.len()
        }
        _ => false,
    };
    let (fault, comparisons) = possible_faults(profile)
        .into_iter()
        .filter(is_plausible)
        .map(|fault| {
            (fault, Vec::from_iter(pictures.iter().map(|it| compare_with_fault(fault, it))))
        })
        .min_by_key(|(_, comparisons)| Mismatch::of(comparisons))?;

    let wrong_bytes = readbacks.iter().copied().flatten().filter(|byte| byte.is_wrong()).count();
    let defect = match wrong_bytes {
        0 if erratic_dots(&comparisons).len() * MAX_UNEXPLAINED_ONE_IN > erratic.len() => {
            return None;
        }
        0 => {
            let wrong = Mismatch::of(fault_free).wrong_dots;
            let explained = wrong.saturating_sub(Mismatch::of(&comparisons).wrong_dots);
            let detail = format!("this fault explains {explained} of the {wrong} wrong dots");
            Defect::major(DefectKind::WrongPicture, detail)
        }
        // One wrong byte is no evidence of aliasing: some other address is bound to hold its value.
        1 if erratic.is_empty() && matches!(fault.1, ControllerFault::Aliased(..)) => return None,
        _ => {
            let detail = format!(
                "this fault explains every byte that was read back wrong ({wrong_bytes} in all)"
            );
            Defect::major(DefectKind::Readback, detail)
        }
    };
    Some(MemoryFault { candidate: describe(profile, fault, defect)?, comparisons })
}

/// Recognises a serial front end that drops bytes. The text after a dropped byte moves left, and
/// the last cells of its row keep their spaces. At least two thirds of the wrong bytes must fit.
pub(super) fn find_dropped_bytes(
    profile: &Profile,
    readbacks: &[&[ReadByte]],
) -> Option<Candidate> {
    match profile.transport() {
        Transport::SerialFrontEnd => {}
        Transport::Parallel | Transport::NativeI2c => return None,
    }
    let (mut wrong, mut shifted) = (0, 0);
    for bytes in readbacks {
        for (index, byte) in bytes.iter().enumerate().filter(|(_, byte)| byte.is_wrong()) {
            let mut later = bytes[index + 1..].iter().take(MAX_TEXT_SHIFT);
            wrong += 1;
            shifted += usize::from(byte.found == b' ' || later.any(|it| it.expected == byte.found));
        }
    }
    (wrong > 1 && 3 * shifted >= 2 * wrong).then(|| {
        let detail =
            format!("{shifted} of the {wrong} wrong bytes are blank, or belong to a later address");
        Candidate::new(Category::Link, Defect::major(DefectKind::Readback, detail), "bytes dropped")
            .caused_by(CauseKind::DroppedBytes)
    })
}

/// How badly predictions fit their pictures. The smallest is the best fit: it has the fewest wrong
/// dots, and in a tie the fewest dots that could not be compared.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Mismatch {
    wrong_dots: usize,
    unspecified_dots: usize,
}

impl Mismatch {
    fn of(comparisons: &[Comparison]) -> Self {
        Self {
            wrong_dots: comparisons.iter().map(|it| it.wrong.len()).sum(),
            unspecified_dots: comparisons.iter().map(Comparison::unspecified_count).sum(),
        }
    }
}

/// Lists every stuck bit, and every pair of addresses that differ in one bit. Stuck bits come
/// first, so that one is chosen if both kinds fit equally well.
fn possible_faults(profile: &Profile) -> Vec<ChipFault> {
    let (mut stuck, mut aliased) = (Vec::new(), Vec::new());
    let cgram = Vec::from_iter(0..CGRAM_BYTES);
    for (memory, addresses, bits) in
        [(Memory::Ddram, profile.geometry.addresses(), 8), (Memory::Cgram, cgram, CELL_WIDTH as u8)]
    {
        for &address in &addresses {
            for high in [false, true] {
                stuck.extend((0..bits).map(|bit| ControllerFault::StuckBit {
                    memory,
                    address,
                    bit,
                    high,
                }));
            }
            let aliases =
                addresses.iter().filter(|&&it| it > address && (it ^ address).is_power_of_two());
            aliased
                .extend(aliases.map(|&alias| ControllerFault::Aliased(memory, [address, alias])));
        }
    }
    let in_each_chip = |fault| (0..profile.geometry.controllers).map(move |chip| (chip, fault));
    stuck.into_iter().chain(aliased).flat_map(in_each_chip).collect()
}

/// Whether a fault would give every wrong byte of one readback.
fn explains_readback((chip, fault): ChipFault, bytes: &[ReadByte]) -> bool {
    bytes.iter().filter(|byte| byte.is_wrong()).all(|byte| match fault {
        _ if byte.chip != chip => false,
        ControllerFault::Aliased(memory, [a, b])
            if memory == byte.memory && [a, b].contains(&byte.address) =>
        {
            // The byte must be what was written to the other address, if the readback covers it.
            let alias = if byte.address == a { b } else { a };
            let mut at_alias = bytes
                .iter()
                .filter(|it| (it.chip, it.memory, it.address) == (chip, memory, alias))
                .peekable();
            at_alias.peek().is_none() || at_alias.any(|it| it.expected == byte.found)
        }
        _ => fault.read((byte.memory, byte.address), byte.expected) == byte.found,
    })
}

/// Compares a picture with what a module with this fault would show.
fn compare_with_fault((chip, fault): ChipFault, picture: &Picture) -> Comparison {
    let compare = |fault| {
        let mut module = picture.expected.clone();
        module.damage_chip(chip, fault);
        picture.compare_with(&module)
    };
    match fault {
        // Aliased addresses hold whichever was written last. That is not known, so both are tried.
        ControllerFault::Aliased(memory, [a, b]) => {
            let [one, other] = [fault, ControllerFault::Aliased(memory, [b, a])].map(compare);
            std::cmp::min_by_key(one, other, |it| Mismatch::of(std::slice::from_ref(it)))
        }
        _ => compare(fault),
    }
}

/// Gives a defect the cause and the summary of a memory fault. Returns `None` for a controller
/// fault that is not in memory.
fn describe(profile: &Profile, (chip, fault): ChipFault, defect: Defect) -> Option<Candidate> {
    let is_on_glass =
        |address| profile.geometry.address_map().cell_at(Location { chip, address }).is_some();
    let (cause, summary) = match fault {
        ControllerFault::StuckBit { memory, address, bit, high } => {
            let kind = match memory {
                Memory::Cgram => CauseKind::StuckCgram,
                Memory::Ddram if is_on_glass(address) => CauseKind::StuckDdram,
                Memory::Ddram => CauseKind::StuckHiddenDdram,
            };
            let summary = format!("{memory} {address:02X} bit {bit} stuck at {}", u8::from(high));
            let place = match chip {
                0 => Place::Bit { address, bit, high },
                _ => Place::SecondBit { address, bit, high },
            };
            (kind.at(place), summary)
        }
        ControllerFault::Aliased(memory, [a, b]) => {
            let kind = match memory {
                Memory::Cgram => CauseKind::AliasedCgram,
                Memory::Ddram if is_on_glass(a) || is_on_glass(b) => CauseKind::AliasedDdram,
                Memory::Ddram => CauseKind::AliasedHiddenDdram,
            };
            let summary = format!("{memory} {a:02X} and {b:02X} share one cell");
            let place =
                if chip == 0 { Place::Addresses([a, b]) } else { Place::SecondAddresses([a, b]) };
            (kind.at(place), summary)
        }
        _ => return None,
    };
    let summary = match profile.geometry.controllers {
        1 => summary,
        _ => format!("{summary} in controller {}", chip + 1),
    };
    Some(Candidate::new(Category::Ram, defect, summary).caused_by(cause))
}
