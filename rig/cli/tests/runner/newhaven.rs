//! A serial module with Newhaven's commands, which cannot be read.

use std::sync::mpsc;

use lcdrig_lcd::serial::CommandSet;
use lcdrig_lcd::{Emulator, Volts};
use lcdrig_reports::Verdict;

use crate::*;

const COMMANDS: CommandSet = CommandSet::Newhaven;
const NEWHAVEN: Setup = Setup { part: "NHD-0420D3Z", ..USUAL };
const SHOWS_TEXT: &str = "{ write = 'Found' }, { expect = 'camera' }";

/// Runs a setup, and also returns every operation that reached the link.
fn run_and_record(setup: &Setup) -> (Record, Simulator, Vec<Op>) {
    let (sender, sent) = mpsc::channel();
    let (record, simulator) = setup.run_with(replies(move |op, reply| {
        sender.send(op.clone()).unwrap();
        Ok(reply)
    }));
    (record, simulator, sent.try_iter().collect())
}

#[test]
fn the_serial_suite_passes_on_every_port_and_restores_the_settings() {
    let (record, simulator, ops) = run_and_record(&Setup { suite: "serial", ..NEWHAVEN });
    assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
    let module = simulator.module();
    // An illegal command, such as Read Data, or a byte at the wrong rate would be a violation.
    assert_eq!(module.violations(), []);
    assert_eq!(module.settings(), Some(COMMANDS.factory_settings()));
    assert_eq!(record.eeprom_writes, module.eeprom_writes());
    for rate in COMMANDS.baud_rates() {
        assert!(ops.iter().any(|op| matches!(op, Op::UartWrite { baud, .. } if *baud == rate)));
    }
    assert!(ops.iter().any(|op| matches!(op, Op::I2cWrite { address: 0x29, .. })));
    assert!(!ops.iter().any(|op| matches!(op, Op::UartRead { .. } | Op::I2cRead { .. })));
}

#[test]
fn the_camera_names_the_rate_that_fails() {
    let suite = "include = ['cgram::all-on', 'serial::baud-by-camera']";
    for baud in [300, 2400, 115_200] {
        let fault = format!("failing-baud:{baud}");
        let (record, _) = Setup { suite, faults: &[&fault], ..NEWHAVEN }.run();
        let causes = record.defects.iter().map(|defect| defect.cause.as_deref());
        assert_eq!(Vec::from_iter(causes), [Some(fault.as_str())]);
    }
}

#[test]
fn a_rate_of_the_other_maker_is_refused_before_any_power() {
    for (part, baud) in [(NEWHAVEN.part, 4800), (SERIAL, 2400)] {
        let profile = Profile::built_in(part).unwrap();
        let bench =
            BenchFile::parse(&BenchFile::built_in_source("sim").unwrap(), &profile).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("own.toml");
        std::fs::write(&path, started(&format!("{{ baud = {baud} }}, {SHOWS_TEXT}"))).unwrap();
        let error = Plan::new(&profile, &bench, &[Suite::load(&path).unwrap()]).unwrap_err();
        assert!(error.to_string().contains(&format!("cannot be set to {baud} baud")), "{error}");
    }
}

#[test]
fn a_unit_that_was_left_at_another_rate_is_brought_back() {
    let suite = started(SHOWS_TEXT);
    for parameter in [1, 8] {
        let setup = Setup { suite: &suite, parts: &["camera"], unproven: true, ..NEWHAVEN };
        let (record, simulator) = setup.run_with(|mut bench| {
            for byte in [0xFE, 0x61, parameter] {
                bench.clock.sleep(Duration::from_millis(200));
                bench.link.run(&[Op::UartWrite { baud: 9600, byte }]).unwrap();
            }
            bench
        });
        assert_eq!(record.verdict, Verdict::Pass, "{}", record.summary());
        assert_eq!(simulator.module().settings(), Some(COMMANDS.factory_settings()));
        assert_eq!(simulator.module().eeprom_writes(), 1 + record.eeprom_writes);
    }
}

/// The emulator garbles each byte at a wrong rate by itself. A real UART also runs bytes together
/// and splits them, so this test samples the waveform as one does.
#[test]
fn the_way_back_stores_nothing_by_accident_in_a_uart_that_samples_the_line() {
    let suite = started(SHOWS_TEXT);
    let (record, _, ops) = run_and_record(&Setup { suite: &suite, unproven: true, ..NEWHAVEN });
    let line = waveform(&ops);
    for &(parameter, first_rate) in COMMANDS.baud_parameters() {
        let mut module = Emulator::new(&Profile::built_in(NEWHAVEN.part).unwrap());
        module.power_on(Volts(5.0));
        let give = |module: &mut Emulator, byte| {
            module.advance(module.busy_for());
            module.uart_write(module.settings().unwrap().baud, byte);
        };
        [0xFE, 0x61, parameter].into_iter().for_each(|byte| give(&mut module, byte));
        let level_at = |time| line[line.partition_point(|bit| bit.0 <= time) - 1].1;
        let mut listening_from = 0.0;
        for pair in line.windows(2).filter(|pair| pair[0].1 && !pair[1].1) {
            let (start, baud) = (pair[1].0, f64::from(module.settings().unwrap().baud));
            let middle = |bit: u8| start + (f64::from(bit) + 0.5) / baud;
            if start >= listening_from && !level_at(middle(0)) {
                give(
                    &mut module,
                    (0..8).map(|bit| u8::from(level_at(middle(bit + 1))) << bit).sum(),
                );
                listening_from = middle(9);
            }
        }
        assert_eq!(module.settings(), Some(COMMANDS.factory_settings()), "from {first_rate}");
        // The record counts the return to the factory's rate, whether or not it was needed.
        let writes = module.eeprom_writes() - 1 + u32::from(first_rate == 9600);
        assert_eq!(writes, record.eeprom_writes, "from {first_rate}");
    }
}

/// The start of each bit on the UART's line, in seconds, and its level.
fn waveform(ops: &[Op]) -> Vec<(f64, bool)> {
    let (mut line, mut now) = (vec![(0.0, true)], 1.0);
    for op in ops {
        match *op {
            Op::Wait { micros } => now += f64::from(micros) / 1e6,
            Op::UartWrite { baud, byte } => {
                let frame = 1 << 9 | u16::from(byte) << 1;
                for bit in 0..10 {
                    line.push((now, frame >> bit & 1 == 1));
                    now += 1.0 / f64::from(baud);
                }
            }
            _ => {}
        }
    }
    line
}
