//! Random traffic keeps to what the sheets fix.

use lcdrig_reports::Verdict;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::*;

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
