//! Random traffic uses only behaviour that the datasheets specify.

use lcdrig_reports::Verdict;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

#[test]
fn shrinking_costs_no_eeprom_writes_and_little_time() {
    let steps = |more: &str| {
        started(&format!("{more}, {{ random = 300, seed = 1 }}, {{ expect = 'readback' }}"))
    };
    let faults = &["aliased-ddram:2,66", "stuck-ddram:5,0,1"];
    let (record, _) =
        Setup { part: SERIAL, suite: &steps("{ baud = 57600 }"), faults, ..BLIND }.run();
    assert!(
        record.tests[0].trace.as_ref().unwrap().starts_with("# The test failed with these 300")
    );
    assert!(record.eeprom_writes < 8);
    let (record, _) = Setup { suite: &steps("{ wait = '10 min' }"), faults, ..BLIND }.run();
    assert!(record.tests[0].trace.is_some() && record.bench_seconds < 1300.0);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(5), ..Default::default() })]

    #[test]
    fn any_seed_passes_on_a_good_unit_and_breaks_no_rule(
        (part, link) in prop::sample::select(&[(PARALLEL, ""), (PARALLEL, "bus = '4-bit'"), (SERIAL, "")]),
        seed: u32,
    ) {
        let suite = started(&format!("{{ random = 300, seed = {seed} }}, {{ expect = ['busy', 'readback'] }}"));
        let (record, simulator) = Setup { part, link, suite: &suite, seed: seed.into(), ..BLIND }.run();
        prop_assert_eq!(record.verdict, Verdict::Pass, "{:?}", record.tests[0].reason);
        let module = simulator.module();
        prop_assert_eq!((module.violations(), module.eeprom_writes()), (&[][..], 0));
    }
}
