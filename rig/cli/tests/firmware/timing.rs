//! The precise timing that an MCU offers and a Pi cannot, and the flash and RAM that the agent
//! needs.

use std::time::Duration;

use lcdrig_bench::{Bench, Bus};
use lcdrig_lcd::{ViolationKind, Volts};
use lcdrig_protocol::{BusTiming, Op, Register, Reply, Width};

use crate::{AGENT, PARALLEL, Rig, program};

const RAM_END: u32 = 0x2000_8000;
const READY: Op = Op::AwaitReady { timeout_micros: 20_000 };

/// A bench whose module is powered and initialised, with its datasheet's bus timing.
pub(crate) fn started(rig: &Rig, width: Width) -> Bench {
    let mut bench = rig.open();
    bench.supply.as_mut().unwrap().switch_on(Volts(5.0)).unwrap();
    let (strobe, function_set) = if width == Width::Four { (0x20, 0x28) } else { (0x30, 0x38) };
    let (timing, wait) = (rig.profile().timing.bus, |micros| Op::Wait { micros });
    let ops = [
        [wait(50_000), Op::Strobe(strobe), wait(100), Op::UseParallel(width, timing)],
        [
            Op::Write(Register::Instruction, function_set),
            wait(100),
            Op::Write(Register::Instruction, 1),
            wait(3000),
        ],
    ];
    bench.link.run(&ops.concat()).unwrap();
    bench
}

/// The operations that write this text, with the wait and the busy poll that the runner adds.
pub(crate) fn writing(text: impl IntoIterator<Item = u8>) -> Vec<Op> {
    text.into_iter()
        .flat_map(|code| [Op::Write(Register::Data, code), Op::Wait { micros: 80 }, READY])
        .collect()
}

#[test]
fn a_pulse_is_as_wide_as_asked_to_within_one_cycle() {
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    let mut bench = started(&rig, Width::Eight);
    let rated = rig.profile().timing.bus;
    for nanos in [16, 17, 40, 100, 139, 140, 230, 1000, 4097, 1_000_000] {
        let timing = BusTiming { enable_high: nanos, address_setup: nanos, data_setup: 0, ..rated };
        let write = |register| [Op::Write(register, 0x80), Op::Wait { micros: 100 }];
        let ops = [write(Register::Instruction), write(Register::Data)].concat();
        bench.link.run(&[&[Op::UseParallel(Width::Eight, timing)], &ops[..]].concat()).unwrap();
        let pulse = rig.pico.with(|world| *world.circuit().wires.pulses.last().unwrap());
        assert_eq!([pulse.high, pulse.setup], [u64::from(nanos.next_multiple_of(8)); 2]);
    }
    // The only violations are the two writes at each width that rounds to under the datasheet's 140
    // ns.
    let violations = rig.pico.with(|world| world.circuit().module.violations().to_vec());
    assert_eq!(
        violations.iter().map(|it| it.kind).collect::<Vec<_>>(),
        [ViolationKind::ShortPulse; 8]
    );
}

#[test]
fn the_busy_flag_is_timed_to_a_microsecond_and_one_poll() {
    for (width, strobes) in [(Width::Eight, 1.0), (Width::Four, 2.0)] {
        let rig = Rig::new(PARALLEL, Bus::EightBit);
        let mut bench = started(&rig, width);
        let mut errors = vec![];
        for khz in (190..350).step_by(3).map(f64::from) {
            rig.pico.with(move |world| world.circuit().module.set_oscillator_khz(khz));
            let clear = [Op::Write(Register::Instruction, 1), Op::Wait { micros: 80 }, READY];
            let replies = bench.link.run(&clear).unwrap();
            let [.., Reply::Ready { busy_micros }] = replies[..] else { panic!("{replies:?}") };
            let truth = rig.profile().timing.clear.0.as_secs_f64() * 1e6 * 270.0 / khz;
            errors.push(f64::from(busy_micros) - truth);
        }
        errors.sort_by(f64::total_cmp);
        let (least, most) = (errors[0], errors[errors.len() - 1]);
        let pulses = rig.pico.with(|world| world.circuit().wires.pulses.clone());
        let last = pulses.len() - 1;
        println!(
            "{width:?}: from {least:+.1} to {most:+.1} µs; a strobe every {} ns",
            (pulses[last].rose - pulses[last - 100].rose) / 100
        );
        // The datasheet allows a strobe every 1.2 µs.
        assert!(least >= -1.0 && most <= 1.0 + 1.25 * strobes);
        drop(bench);
        rig.assert_clean_and_safe();
    }
}

#[test]
fn a_screenful_is_one_round_trip() {
    let rig = Rig::new("WH2002A-NGG-CTLH", Bus::EightBit);
    let mut bench = started(&rig, Width::Eight);
    rig.pico.with(|world| world.batches.clear());
    assert_eq!(bench.link.run(&writing(40..120)).unwrap().len(), 240);
    let mut batches = rig.pico.with(|world| world.batches.clone());
    batches.dedup();
    assert_eq!(batches.len(), 1);
    assert_eq!(rig.pico.with(|world| world.circuit().module.ddram(0x67)), Some(119));
}

#[test]
fn the_agent_fits_in_64_and_32_kilobytes() {
    let rig = Rig::new(PARALLEL, Bus::EightBit);
    let mut bench = started(&rig, Width::Eight);
    // This fills several requests. In the pause, only keep-alive messages hold the connection open.
    assert_eq!(bench.link.run(&writing([b'x'; 700])).unwrap().len(), 2100);
    bench.clock.sleep(Duration::from_secs(3));
    assert!(bench.meter.as_mut().unwrap().supply_current().unwrap().0 > 0.0);
    let (flash, stack) =
        (program(AGENT).len(), RAM_END - rig.pico.with(|world| world.chip.deepest_stack));
    println!("{flash} bytes of flash, {stack} bytes of stack");
    // The program's statics lie below the stack, in the first kilobyte.
    assert!(flash < 64_000 && stack < 31_000);
}
