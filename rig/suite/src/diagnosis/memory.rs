//! Which fault of the controller's memory would give the bytes and the pictures that were seen.
//!
//! Each candidate is put into a copy of the predicted module, and held against all of the evidence.

use lcdrig_lcd::profile::Interface;
use lcdrig_lcd::{CELL_WIDTH, Damage, Emulator, Memory, Profile};
use lcdrig_reports::record::Defect;

use super::ReadByte;
use super::pictures::{Comparison, Photograph};
use super::suspect::{Aspect, Suspect};

/// Of the dots that showed the wrong thing, a cause may leave one in this many unexplained.
const UNEXPLAINED: usize = 10;
/// A lost byte moves the text after it this many cells, at most, before the cursor is set again.
const MOST_LOST: usize = 3;

/// `reads` are the readbacks that failed, and `plain` the photographs against their predictions.
/// With the cause come the pictures, as it would have them.
pub(super) fn explain(
    profile: &Profile,
    reads: &[&[ReadByte]],
    photographs: &[&Photograph],
    plain: &[Comparison],
) -> Option<(Suspect, Vec<Comparison>)> {
    let (erratic, wrong) =
        (Comparison::erratic(plain), plain.iter().map(|it| it.wrong.len()).sum::<usize>());
    let worst = (0..plain.len())
        .max_by_key(|&it| plain[it].wrong.iter().filter(|dot| erratic.contains(dot)).count());
    let helps = |damage: &Damage| match worst {
        _ if !reads.is_empty() => reads.iter().all(|bytes| explains_reads(*damage, bytes)),
        Some(worst) if !erratic.is_empty() => {
            with(*damage, photographs[worst]).wrong.len() < plain[worst].wrong.len()
        }
        _ => false,
    };
    let tried = candidates(profile).into_iter().filter(helps).map(|damage| {
        let compared: Vec<Comparison> = photographs.iter().map(|it| with(damage, it)).collect();
        let left = compared.iter().fold((0, 0), |(wrong, unjudged), it| {
            (wrong + it.wrong.len(), unjudged + it.unjudged())
        });
        (left, damage, compared)
    });
    let ((left, _), damage, compared) = tried.min_by_key(|tried| tried.0)?;
    let is_enough = Comparison::erratic(&compared).len() * UNEXPLAINED <= erratic.len();
    let defect = match reads.iter().copied().flatten().filter(|read| read.is_wrong()).count() {
        0 if !is_enough => return None,
        // Some other address is bound to hold any one byte.
        1 if erratic.is_empty() && matches!(damage, Damage::Aliased(..)) => return None,
        0 => Defect::major(
            "wrong-picture",
            format!("this explains {} of {wrong} wrong dots", wrong.saturating_sub(left)),
        ),
        count => Defect::major("readback", format!("this explains each wrong byte, of {count}")),
    };
    Some((named(profile, damage, defect)?, compared))
}

/// Text that has moved up, and left the last cells of its row as they were.
pub(super) fn lost_bytes(profile: &Profile, reads: &[&[ReadByte]]) -> Option<Suspect> {
    let (mut wrong, mut moved) = (0, 0);
    for bytes in reads {
        for (index, read) in bytes.iter().enumerate().filter(|(_, read)| read.is_wrong()) {
            let mut later = bytes[index + 1..].iter().take(MOST_LOST);
            wrong += 1;
            moved += usize::from(read.found == b' ' || later.any(|it| it.expected == read.found));
        }
    }
    (profile.interface == Interface::Serial && wrong > 1 && 3 * moved >= 2 * wrong).then(|| {
        let detail =
            format!("{moved} of {wrong} wrong bytes are later ones, or were never written");
        Suspect::new(Aspect::Link, Defect::major("readback", detail), "bytes dropped")
            .caused_by("dropped-bytes")
    })
}

/// Stuck bits come first, and so win a tie.
fn candidates(profile: &Profile) -> Vec<Damage> {
    let (mut stuck, mut aliased) = (Vec::new(), Vec::new());
    let cgram = Vec::from_iter(0..0x40);
    for (memory, addresses, bits) in
        [(Memory::Ddram, profile.geometry.addresses(), 8), (Memory::Cgram, cgram, CELL_WIDTH as u8)]
    {
        for &address in &addresses {
            for high in [false, true] {
                stuck.extend((0..bits).map(|bit| Damage::StuckBit { memory, address, bit, high }));
            }
            let twins =
                addresses.iter().filter(|&&it| it > address && (it ^ address).is_power_of_two());
            aliased.extend(twins.map(|&twin| Damage::Aliased(memory, [address, twin])));
        }
    }
    [stuck, aliased].concat()
}

fn explains_reads(damage: Damage, bytes: &[ReadByte]) -> bool {
    bytes.iter().filter(|read| read.is_wrong()).all(|read| match damage {
        Damage::Aliased(memory, [a, b])
            if memory == read.memory && [a, b].contains(&read.address) =>
        {
            let mut twins = bytes
                .iter()
                .filter(|it| (it.memory, it.address) == (memory, a ^ b ^ read.address))
                .peekable();
            twins.peek().is_none() || twins.any(|twin| twin.expected == read.found)
        }
        _ => damage.read((read.memory, read.address), read.expected) == read.found,
    })
}

/// Of two addresses that share a byte, it is not known here which was written last.
fn with(damage: Damage, photograph: &Photograph) -> Comparison {
    let damaged = |damage| {
        let mut module: Emulator = photograph.module.clone();
        module.damage(damage);
        photograph.against(&module)
    };
    match damage {
        Damage::Aliased(memory, [a, b]) => {
            let [one, other] = [damage, Damage::Aliased(memory, [b, a])].map(damaged);
            std::cmp::min_by_key(one, other, |it| (it.wrong.len(), it.unjudged()))
        }
        _ => damaged(damage),
    }
}

fn named(profile: &Profile, damage: Damage, defect: Defect) -> Option<Suspect> {
    let place = |memory, addresses: &[u8]| match memory {
        Memory::Cgram => "cgram",
        Memory::Ddram if addresses.iter().any(|&it| profile.geometry.shows(it)) => "ddram",
        Memory::Ddram => "hidden-ddram",
    };
    let (words, cause) = match damage {
        Damage::StuckBit { memory, address, bit, high } => {
            let (place, level) = (place(memory, &[address]), u8::from(high));
            (
                format!("{memory} {address:02X} bit {bit} stuck at {level}"),
                format!("stuck-{place}:0x{address:02X},{bit},{level}"),
            )
        }
        Damage::Aliased(memory, [a, b]) => (
            format!("{memory} {a:02X} and {b:02X} share one cell"),
            format!("aliased-{}:0x{a:02X},0x{b:02X}", place(memory, &[a, b])),
        ),
        _ => return None,
    };
    Some(Suspect::new(Aspect::Ram, defect, words).caused_by(cause))
}
