//! A 40x4 module, whose second controller has an enable pin of its own.

use lcdrig_bench::Bus;
use lcdrig_lcd::Volts;
use lcdrig_protocol::frame::{self, Decoder, MAX_FRAME};
use lcdrig_protocol::message::{Request, Wires};
use lcdrig_protocol::{BusTiming, Enable, Op, Register, Reply, Width};

use crate::suites::passed;
use crate::timing::started;
use crate::{BOTH_HALVES, PARALLEL, Rig, TWO_ENABLES, mentions};

const WRITE: [Op; 2] = [Op::Write(Register::Instruction, 0x80), Op::Wait { micros: 100 }];

fn last_pulse_was_on_e2(rig: &Rig) -> bool {
    rig.pico.with(|world| world.circuit().wires.pulses.last().unwrap().is_second_enable)
}

/// Makes the agent answer as one that was built before it had a second enable. Each request that
/// such an agent cannot decode is replaced by one that no agent can.
fn forget_the_second_enable(rig: &Rig) {
    rig.pico.with(|world| {
        let (mut decoder, mut bytes) = (Decoder::default(), vec![]);
        world.to_chip = Box::new(move |byte| {
            bytes.push(byte);
            let Some(Ok((tag, request))) = decoder.push::<Request>(byte) else { return vec![] };
            let is_unknown = match request {
                Request::Open(wires) => wires == Wires::ParallelWithE2,
                Request::Batch(ops) => ops.items().any(|op| matches!(op, Some(Op::UseEnable(_)))),
                _ => false,
            };
            let intact = std::mem::take(&mut bytes);
            match is_unknown {
                true => frame::encode(tag, &127_u8, &mut [0; MAX_FRAME]).unwrap().to_vec(),
                false => intact,
            }
        });
    });
}

#[test]
fn a_40x4_passes_and_a_dead_second_controller_fails() {
    for bus in [Bus::EightBit, Bus::FourBit] {
        let rig = Rig::new(TWO_ENABLES, bus);
        rig.desk.suite(&format!("{BOTH_HALVES}, {{ wait = '100 ms' }}"));
        let (tell, shown) = std::sync::mpsc::channel();
        rig.pico.once(
            |world| world.circuit().module.text().last().is_some_and(|row| row.ends_with("end")),
            move |world| _ = tell.send(world.circuit().module.text()),
        );
        assert!(passed(&rig.run("suite.toml", 0), "readback") > 0);
        let rows = shown.try_recv().unwrap();
        assert_eq!(Vec::from_iter(rows.iter().map(|row| row.trim())), ["top", "", "", "end"]);
        rig.assert_clean_and_safe();
    }

    let rig = Rig::new(TWO_ENABLES, Bus::EightBit);
    rig.edit_bench("# proven", "proven");
    rig.desk.suite(BOTH_HALVES);
    rig.pico.with(|world| world.circuit().module.disconnect_chip(1));
    mentions(&rig.run("suite.toml", 1)["defects"], "controller 2 dead");
    assert!(rig.pico.with(|world| world.circuit().is_safe()));
}

#[test]
fn a_pulse_on_either_enable_is_as_wide_as_asked() {
    let rig = Rig::new(TWO_ENABLES, Bus::EightBit);
    let mut bench = started(&rig, Width::Eight);
    let rated = rig.profile().timing.bus;
    for nanos in [16, 139, 230, 4097] {
        let timing = BusTiming { enable_high: nanos, address_setup: nanos, data_setup: 0, ..rated };
        // RS changes with each write, so that each pulse has a set-up time to measure.
        let ops = [
            Op::UseParallel(Width::Eight, timing),
            Op::UseEnable(Enable::Second),
            Op::Write(Register::Data, 0x20),
            Op::UseEnable(Enable::First),
            Op::Write(Register::Instruction, 0x80),
        ];
        bench.link.run(&ops).unwrap();
        let pulses = rig.pico.with(|world| world.circuit().wires.pulses.clone());
        let seen = pulses.last_chunk().unwrap().map(|it| (it.is_second_enable, it.high, it.setup));
        let rounded = u64::from(nanos.next_multiple_of(8));
        assert_eq!(seen, [(true, rounded, rounded), (false, rounded, rounded)]);
    }
    assert!(rig.pico.with(|world| world.circuit().harms.is_empty()));
}

#[test]
fn the_choice_of_enable_lasts_until_a_release_or_a_new_session() {
    let rig = Rig::new(TWO_ENABLES, Bus::EightBit);
    let mut bench = started(&rig, Width::Eight);
    bench.link.run(&[Op::UseEnable(Enable::Second)]).unwrap();
    bench.link.run(&WRITE).unwrap();
    assert!(last_pulse_was_on_e2(&rig));
    bench.link.run(&[&[Op::Release], &WRITE[..]].concat()).unwrap();
    assert!(!last_pulse_was_on_e2(&rig));

    // The release that a closing link sends is lost, as it is when the host is killed.
    bench.link.run(&[Op::UseEnable(Enable::Second)]).unwrap();
    rig.pico.with(|world| world.to_chip = Box::new(|_| vec![]));
    drop(bench);
    rig.pico.with(|world| world.to_chip = Box::new(|byte| vec![byte]));
    let mut bench = rig.open();
    bench.supply.as_mut().unwrap().switch_on(Volts(5.0)).unwrap();
    bench.link.run(&WRITE).unwrap();
    assert!(!last_pulse_was_on_e2(&rig));
}

#[test]
fn older_firmware_is_refused_for_a_40x4_and_serves_any_other_module() {
    let rig = Rig::new(TWO_ENABLES, Bus::EightBit);
    forget_the_second_enable(&rig);
    mentions(&rig.run("ddram", 3)["bench_error"], "flash the firmware again");
    assert_eq!(rig.pico.with(|world| world.circuit().supplies.len()), 0);

    let rig = Rig::new(PARALLEL, Bus::EightBit);
    forget_the_second_enable(&rig);
    let mut bench = started(&rig, Width::Eight);
    let replies = bench.link.run(&[&[Op::UseEnable(Enable::First)], &WRITE[..]].concat());
    assert_eq!(replies.unwrap(), [Reply::Done; 3]);
}
