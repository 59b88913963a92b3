//! Lists the electrical faults that a module can have, in every place and strength.

use std::collections::BTreeSet;

use lcdrig_lcd::backpack::PinMap;
use lcdrig_lcd::display_map::{CGRAM_BYTES, Location};
use lcdrig_lcd::{CELL_WIDTH, ControllerFault, Memory, Profile, Transport};

use super::ElectricalFault;

/// The CGRAM bytes that a controller with a CGRAM strap, such as the ST7032i, is sure to display.
/// It may be strapped for only six glyphs, and then no test could find a fault in the other two.
const STRAPPED_CGRAM_BYTES: u8 = 48;
/// The range of a slow oscillator in kHz, for a controller that is rated from [`USUAL_MIN_KHZ`].
const SLOW_KHZ: [f64; 2] = [135.0, 180.0];
const USUAL_MIN_KHZ: f64 = 190.0;

/// The backpack that a unit has, and how the bench uses it.
#[derive(Clone, Copy)]
pub(super) struct FittedBackpack {
    pub pins: PinMap,
    /// Whether the bench reads the module.
    pub reads: bool,
    /// Whether the bench switches the backlight.
    pub switches_backlight: bool,
}

/// Returns every electrical fault that this module can have. A seed picks by index from the faults
/// of one name, so their order matters.
pub(super) fn all(profile: &Profile, backpack: Option<FittedBackpack>) -> Vec<ElectricalFault> {
    let mut all = shorted_lines(profile);
    for chip in 0..profile.geometry.controllers {
        all.extend(memory_faults(profile, chip));
    }
    match (profile.transport(), backpack) {
        (Transport::Parallel, None) => all.extend(data_line_faults()),
        (Transport::Parallel, Some(backpack)) => all.extend(backpack_faults(backpack)),
        (Transport::NativeI2c, _) => all.push(ElectricalFault::NoAcknowledge),
        (Transport::SerialFrontEnd, _) => all.extend(front_end_faults(profile)),
    }
    if profile.transport() == Transport::Parallel {
        all.extend(parallel_controller_faults(profile, backpack.is_some()));
    }
    all.extend(profile.rgb_driver().map(|_| ElectricalFault::SilentRgbDriver));
    all.extend(dead_drive(profile));
    let supply = profile.ratings.supply;
    all.extend((supply.min < supply.typ).then_some(ElectricalFault::NoStart));
    all.extend((120..=200).map(ElectricalFault::ExcessCurrent));
    all.push(ElectricalFault::NoModule);
    all
}

/// Returns the fault of the circuit that makes the voltage for the dots, if the module has one.
pub(super) fn dead_drive(profile: &Profile) -> Option<ElectricalFault> {
    if profile.is_oled() {
        return Some(ElectricalFault::DeadConverter);
    }
    let supply = profile.ratings.supply.typ;
    let needs_booster =
        profile.controller.spec().uses_booster_at(supply) && profile.ratings.lcd_drive.typ > supply;
    needs_booster.then_some(ElectricalFault::DeadBooster)
}

/// Two lines are neighbours if their numbers follow each other and some line crosses both. The
/// lines of two controllers never are.
fn shorted_lines(profile: &Profile) -> Vec<ElectricalFault> {
    let geometry = &profile.geometry;
    let lines_of = |dot| (geometry.segment_line(dot), geometry.common_line(dot));
    let crossings = BTreeSet::from_iter(profile.size().dots().map(lines_of));
    let (mut segments, mut commons) = (BTreeSet::new(), BTreeSet::new());
    for &(segment, common) in &crossings {
        segments.extend(crossings.contains(&(segment + 1, common)).then_some(segment));
        commons.extend(crossings.contains(&(segment, common + 1)).then_some(common));
    }
    let segments = segments.into_iter().map(ElectricalFault::ShortedSegments);
    segments.chain(commons.into_iter().map(ElectricalFault::ShortedCommons)).collect()
}

fn in_chip(chip: usize, damage: ControllerFault, is_hidden: bool) -> ElectricalFault {
    match chip {
        0 => ElectricalFault::Damaged { damage, is_hidden },
        _ => ElectricalFault::SecondDamaged { damage, is_hidden },
    }
}

/// Returns every stuck bit and every pair of aliased addresses. Two addresses are aliased when a
/// faulty decoder ignores the one bit in which they differ.
fn memory_faults(profile: &Profile, chip: usize) -> Vec<ElectricalFault> {
    let has_strap = profile.controller.spec().has_cgram_strap;
    let cgram_bytes = if has_strap { STRAPPED_CGRAM_BYTES } else { CGRAM_BYTES };
    let map = profile.geometry.address_map();
    let mut all = Vec::new();
    for (memory, addresses, bits) in [
        (Memory::Ddram, map.addresses(), 8),
        (Memory::Cgram, Vec::from_iter(0..cgram_bytes), CELL_WIDTH as u8),
    ] {
        let is_hidden =
            |address| memory == Memory::Ddram && map.cell_at(Location { chip, address }).is_none();
        for &address in &addresses {
            all.extend((0..bits).flat_map(|bit| [(bit, false), (bit, true)]).map(|(bit, high)| {
                let damage = ControllerFault::StuckBit { memory, address, bit, high };
                in_chip(chip, damage, is_hidden(address))
            }));
            let aliases = (0..7).map(|bit| address | 1 << bit);
            all.extend(aliases.filter(|&it| it != address && addresses.contains(&it)).map(
                |alias| {
                    let damage = ControllerFault::Aliased(memory, [address, alias]);
                    in_chip(chip, damage, is_hidden(address) && is_hidden(alias))
                },
            ));
        }
    }
    all
}

fn data_line_faults() -> Vec<ElectricalFault> {
    let pairs = (0..8).flat_map(|low| (low + 1..8).map(move |high| [low, high]));
    let mut all = Vec::new();
    for high in [false, true] {
        all.extend((0..8).map(|line| ElectricalFault::StuckDataLine(line, high)));
    }
    all.extend(pairs.clone().map(ElectricalFault::ShortedDataLines));
    all.extend(pairs.map(ElectricalFault::SwappedDataLines));
    all
}

/// On a backpack the data lines are the expander's pins, so their faults are listed as the pins'.
fn backpack_faults(backpack: FittedBackpack) -> Vec<ElectricalFault> {
    let FittedBackpack { pins, reads, switches_backlight } = backpack;
    // An open enable is the fault `dead-controller`.
    let pulled_up = Vec::from_iter(pins.data.into_iter().chain([pins.rs]).chain(pins.rw));
    let wired = BTreeSet::from_iter(pulled_up.iter().copied().chain([pins.e]).chain(pins.e2));
    // R/W is always low on a bench that never reads, so holding it low changes nothing.
    let is_idle = |pin, high: bool| !high && !reads && Some(pin) == pins.rw;
    let mut all = vec![ElectricalFault::NoAcknowledge];
    for high in [false, true] {
        let stuck = wired.iter().filter(|&&pin| !is_idle(pin, high));
        all.extend(stuck.map(|&pin| ElectricalFault::StuckExpanderPin(pin, high)));
    }
    let open = wired.iter().filter(|pin| pulled_up.contains(pin));
    all.extend(open.map(|&pin| ElectricalFault::OpenExpanderPin(pin)));
    let neighbours = wired.iter().filter(|&&pin| wired.contains(&(pin + 1)));
    all.extend(neighbours.map(|&pin| ElectricalFault::ShortedExpanderPins([pin, pin + 1])));
    all.extend(switches_backlight.then_some(ElectricalFault::DeadBacklightTransistor));
    all
}

/// Returns the faults of a controller that show on its parallel pins.
fn parallel_controller_faults(profile: &Profile, has_backpack: bool) -> Vec<ElectricalFault> {
    let controllers = profile.geometry.controllers;
    let mut all = Vec::new();
    for chip in 0..controllers {
        let flags = [true, false].map(ControllerFault::StuckBusyFlag);
        all.extend(flags.map(|damage| in_chip(chip, damage, false)));
    }
    let rated = profile.controller.oscillator_khz().min;
    let [slowest, fastest] = SLOW_KHZ.map(|khz| (khz * rated / USUAL_MIN_KHZ) as u32);
    all.extend((slowest..=fastest).map(ElectricalFault::SlowOscillator));
    if controllers > 1 {
        all.extend((slowest..=fastest).map(ElectricalFault::SlowSecondOscillator));
    }
    if controllers > 1 || has_backpack {
        all.extend((1..=controllers).map(ElectricalFault::DeadController));
    }
    all.extend((controllers > 1 && !has_backpack).then_some(ElectricalFault::ShortedEnables));
    all
}

fn front_end_faults(profile: &Profile) -> Vec<ElectricalFault> {
    let factory = profile.command_set.factory_settings().baud;
    let others = profile.command_set.baud_rates().filter(|&baud| baud != factory);
    let mut all = Vec::from_iter(others.map(ElectricalFault::FailingBaud));
    all.push(in_chip(0, ControllerFault::LostSettings, false));
    all.extend((20..=50).map(ElectricalFault::DroppedBytes));
    all
}
