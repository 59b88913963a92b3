//! Works out how a backpack is wired, from the levels that a host puts on its port.
//!
//! An enable is the pin that pulses. For the other pins every wiring is tried, and the one that
//! decodes to the likeliest instructions and text wins. An initialisation settles it: the Function
//! Sets 3 and 2 name DB4 and DB5, 28h names DB7, and 0Ch names DB6.

use crate::backpack::{Expander, KnownBoard, PinMap};

/// Only this many strobes of each enable are decoded, which keeps the search quick.
const MAX_STROBES: usize = 300;
/// A known board wins unless another wiring scores more than this much higher.
const KNOWN_BOARD_BONUS: i32 = 2;
/// The score of each of the two steps of the usual initialisation, which outweigh a row of text.
const INITIALISATION: i32 = 30;
/// The score of a byte that nearly every driver sends.
const USUAL: i32 = 4;
/// The score of a byte that is likely, such as a letter.
const LIKELY: i32 = 2;
/// The score of a byte that is valid, but says little.
const POSSIBLE: i32 = 1;
/// The score of a byte that a working driver hardly ever sends.
const UNLIKELY: i32 = -3;

/// The likeliest wiring of a backpack.
pub(super) struct Wiring {
    pub pins: PinMap,
    /// The commonest known board that has this wiring, if any has.
    pub board: Option<&'static KnownBoard>,
    /// Whether the traffic decodes to what a working driver would send.
    pub is_convincing: bool,
    /// How well the traffic decodes. More traffic scores more.
    pub score: i32,
}

/// Returns the likeliest wiring for a module with this many controllers, or `None` if no wiring
/// makes sense of the levels.
pub(super) fn infer(levels: &[u8], expander: Expander, controllers: usize) -> Option<Wiring> {
    let enables = enable_pins(levels, controllers);
    let (&e, e2) = (enables.first()?, enables.get(1).copied());
    let strobes = Vec::from_iter(enables.iter().map(|&pin| strobes_of(levels, pin)));
    let bytes = strobes.iter().map(Vec::len).sum::<usize>() as i32 / 2;
    let wiring = |pins: PinMap, board: Option<&'static KnownBoard>| {
        let score = strobes.iter().map(|strobes| best_score(strobes, &pins)).sum::<i32>();
        Wiring { pins, board, is_convincing: score > bytes * POSSIBLE + USUAL, score }
    };
    let enable_bits = PinMap::bit(e) | PinMap::bit(e2);
    let boards = KnownBoard::suiting(expander, controllers)
        .filter(|board| enable_bits & !board.pins.enable_bits() == 0);
    let known = first_best(boards.map(|board| wiring(board.pins, Some(board))));
    let other = first_best(every_map(e, e2).into_iter().map(|pins| wiring(pins, None)));
    // Among thousands of wirings, one fits a faulty driver's traffic better than the true one does.
    let other = other.filter(|other| other.is_convincing);
    match (known, other) {
        (Some(known), Some(other)) if other.score <= known.score + KNOWN_BOARD_BONUS => Some(known),
        (known, other) => other.or(known),
    }
}

fn first_best(wirings: impl Iterator<Item = Wiring>) -> Option<Wiring> {
    wirings.min_by_key(|wiring| -wiring.score)
}

/// The pins that most often are high in just one state of the port, in the order of their first
/// pulses. RS and the data lines stay put while an enable falls, so they are high in at least two.
fn enable_pins(levels: &[u8], controllers: usize) -> Vec<u8> {
    let pulses = |pin: u8| {
        let is_pulse = move |states: &[u8]| states[1] & !states[0] & !states[2] & 1 << pin != 0;
        levels.windows(3).enumerate().filter(move |(_, states)| is_pulse(states)).map(|it| it.0)
    };
    // Even the shortest initialisation has more than two pulses, but a stray write can make one.
    let mut pins = Vec::from_iter((0..8).filter(|&pin| pulses(pin).count() > 2));
    pins.sort_by_key(|&pin| std::cmp::Reverse(pulses(pin).count()));
    pins.truncate(controllers);
    pins.sort_by_key(|&pin| pulses(pin).next());
    pins
}

/// The levels of the port just before each falling edge of an enable.
fn strobes_of(levels: &[u8], enable: u8) -> Vec<u8> {
    let falls = levels.windows(2).filter(|states| states[0] & !states[1] & 1 << enable != 0);
    falls.map(|states| states[0]).take(MAX_STROBES).collect()
}

/// Every way to wire the other pins. Those without R/W come first, and so win a tie.
fn every_map(e: u8, e2: Option<u8>) -> Vec<PinMap> {
    let free = Vec::from_iter((0..8).filter(|&pin| pin != e && Some(pin) != e2));
    let map = |pins: Vec<u8>| PinMap {
        rs: pins[0],
        data: [pins[1], pins[2], pins[3], pins[4]],
        rw: pins.get(5).copied(),
        e,
        e2,
        backlight: None,
    };
    [5, 6].into_iter().flat_map(|count| arrangements(&free, count)).map(map).collect()
}

/// Every ordered choice of `count` different pins.
fn arrangements(pins: &[u8], count: usize) -> Vec<Vec<u8>> {
    (0..count).fold(vec![Vec::new()], |shorter, _| {
        let extend = |chosen: &Vec<u8>| {
            let unused = pins.iter().filter(|pin| !chosen.contains(pin));
            Vec::from_iter(unused.map(|&pin| [&chosen[..], &[pin]].concat()))
        };
        shorter.iter().flat_map(extend).collect()
    })
}

/// One strobe, as a wiring has it.
#[derive(Clone, Copy, PartialEq)]
struct Nibble {
    is_data: bool,
    value: u8,
}

/// The score of the strobes if they begin at power-on, or else at either half of a byte.
fn best_score(strobes: &[u8], pins: &PinMap) -> i32 {
    let (mut writes, mut reads_score) = (Vec::with_capacity(strobes.len()), 0);
    for &port in strobes {
        let value = pins.nibble(port);
        if port & PinMap::bit(pins.rw) == 0 {
            writes.push(Nibble { is_data: port & PinMap::bit(pins.rs) != 0, value });
        } else {
            // A host can read only the pins that it has set high.
            reads_score += if value == 0xF { POSSIBLE } else { UNLIKELY };
        }
    }
    let from_second_half = score(writes.get(1..).unwrap_or_default(), false);
    let writes_score = score(&writes, true).max(score(&writes, false)).max(from_second_half);
    reads_score + writes_score + initialisation_score(&writes) + spare_pins_score(strobes, pins)
}

/// Looks for the switch to four bits, and for the Function Set for two lines after it.
fn initialisation_score(nibbles: &[Nibble]) -> i32 {
    let usual = [3, 3, 2, 2, 8].map(|value| Nibble { is_data: false, value });
    let has = |length: usize| nibbles.windows(length).any(|found| found == &usual[..length]);
    INITIALISATION * (i32::from(has(4)) + i32::from(has(5)))
}

/// A pin that is no part of the bus can only switch the backlight, and so seldom changes.
fn spare_pins_score(strobes: &[u8], pins: &PinMap) -> i32 {
    let bus =
        pins.data_bits(0xF) | PinMap::bit(pins.rs) | PinMap::bit(pins.rw) | pins.enable_bits();
    strobes.windows(2).filter(|pair| (pair[0] ^ pair[1]) & !bus != 0).count() as i32 * UNLIKELY
}

/// How much the nibbles look like a working driver's, to a controller that starts in this mode.
fn score(mut nibbles: &[Nibble], mut is_eight_bit: bool) -> i32 {
    let (mut total, mut is_in_cgram) = (0, false);
    loop {
        match *nibbles {
            [Nibble { is_data, value }, ref rest @ ..] if is_eight_bit => {
                let is_function_set = !is_data && matches!(value, 2 | 3);
                total += if is_function_set { USUAL } else { UNLIKELY };
                (is_eight_bit, nibbles) = (!is_function_set || value == 3, rest);
            }
            [high, low, ref rest @ ..] => {
                let byte = high.value << 4 | low.value;
                total += match (high.is_data, low.is_data) {
                    (true, true) => data_score(byte, is_in_cgram),
                    (false, false) => {
                        is_eight_bit = high.value == 3;
                        is_in_cgram = matches!(byte, 0x40..=0x7F)
                            || is_in_cgram && byte & 0x80 == 0 && byte > 3;
                        instruction_score(byte)
                    }
                    (true, false) | (false, true) => 2 * UNLIKELY,
                };
                nibbles = rest;
            }
            [] | [_] => return total,
        }
    }
}

fn instruction_score(instruction: u8) -> i32 {
    match instruction {
        // Clear, the usual entry mode, Display On, two lines, and the start of each row.
        0x01 | 0x06 | 0x0C | 0x28 | 0x80 | 0xC0 | 0x94 | 0xD4 => USUAL,
        // Home, display control, one line, and a restart of the initialisation.
        0x02 | 0x08 | 0x0E | 0x0F | 0x20 | 0x33 => LIKELY,
        0x03..=0x0D | 0x10..=0x2F | 0x81..=0xA7 | 0xC1..=0xE7 => POSSIBLE,
        // A glyph begins at every eighth CGRAM address.
        0x40..=0x7F if instruction.is_multiple_of(8) => POSSIBLE,
        _ => UNLIKELY,
    }
}

fn data_score(byte: u8, is_in_cgram: bool) -> i32 {
    match byte {
        0x00..=0x1F if is_in_cgram => LIKELY,
        _ if is_in_cgram => UNLIKELY,
        b' ' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => LIKELY,
        // Custom glyphs, punctuation, and the ROM's upper half, which holds Cyrillic or katakana.
        0x00..=0x07 | b'!'..=b'~' | 0xA0..=0xFF => POSSIBLE,
        _ => UNLIKELY,
    }
}
