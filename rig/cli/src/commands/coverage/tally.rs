//! What `lcdrig coverage` counts, as a table and as JSON.

use std::time::Duration;

use lcdrig_reports::{Outcome, Record, Verdict};
use lcdrig_sim::{Fault, LeftOut};
use serde_json::{Value, json};

use crate::commands::faults::left_out_lines;

/// The text output lists this many units under each heading, and only counts the rest.
const MAX_LISTED: usize = 10;

/// One simulated unit, and the result of its run.
pub(crate) struct Unit {
    fault: Option<Fault>,
    seed: u64,
    verdict: Verdict,
    /// Whether the run reported exactly one defect, whose cause and position match the fault.
    is_named: bool,
    /// Whether the unit got no verdict for being silent or blank, which a bench can also cause.
    is_unjudged: bool,
    /// The defects that were reported, or else the reason for the verdict.
    found: String,
    /// How long the run took by the simulated clock.
    bench_seconds: f64,
    /// The least time that the module and its glass would allow for the same tests.
    minimum_seconds: f64,
    real_time: Duration,
}

impl Unit {
    pub(crate) fn new(
        fault: Option<Fault>,
        seed: u64,
        record: &Record,
        real_time: Duration,
    ) -> Self {
        let Record { verdict, bench_seconds, floor_seconds: minimum_seconds, .. } = *record;
        let causes = record.defects.iter().map(|defect| defect.cause.clone());
        let skipped = record.tests.iter().filter(|test| test.outcome == Outcome::Skip);
        let found = match verdict {
            Verdict::Fail => {
                Vec::from_iter(record.defects.iter().map(|it| it.headline())).join("; ")
            }
            Verdict::Partial if fault.is_none() => {
                skipped.rev().find_map(|test| test.reason.clone()).unwrap_or_default()
            }
            _ => record.summary(),
        };
        let is_named = fault.is_some_and(|fault| causes.eq([Some(fault.cause())]));
        let is_unjudged =
            verdict == Verdict::Error && (record.bench_error.is_some() || record.blank_display);
        Self {
            fault,
            seed,
            verdict,
            is_named,
            is_unjudged,
            found,
            bench_seconds,
            minimum_seconds,
            real_time,
        }
    }

    fn is_rejected(&self) -> bool {
        self.verdict == Verdict::Fail
    }

    fn to_json(&self) -> Value {
        let fault = self.fault.map(|fault| fault.to_string());
        json!({ "fault": fault, "seed": self.seed, "verdict": self.verdict, "found": self.found })
    }

    fn line(&self) -> String {
        let fault = self.fault.map(|fault| format!("--fault {fault} ")).unwrap_or_default();
        format!("  {fault}--seed {}: {}: {}\n", self.seed, self.verdict, self.found)
    }
}

pub(crate) struct Tally {
    pub module: String,
    pub suites: Vec<String>,
    /// Whether the bench was judged as a real one is, so that a silent or blank unit cannot fail.
    pub is_unproven: bool,
    /// The faults that were not tried, because the suites need not reject them.
    pub left_out: Vec<LeftOut>,
    pub units: Vec<Unit>,
}

/// How many faulty units were run, rejected, let through, and diagnosed correctly.
#[derive(Clone, Copy, Default)]
struct Counts {
    units: usize,
    caught: usize,
    escaped: usize,
    named: usize,
}

/// The longest bench time among the good units.
#[derive(Clone, Copy)]
struct Longest {
    seconds: f64,
    /// The highest ratio of a unit's bench time to its minimum time.
    times_minimum: f64,
}

/// Units that are listed one by one, under a key in the JSON and a title in the text.
struct List<'a> {
    key: &'static str,
    title: &'static str,
    units: Vec<&'a Unit>,
}

impl Counts {
    fn row(self, name: &str) -> String {
        let Self { units, caught, escaped, named } = self;
        format!("{name:22}{units:6}{caught:8}{escaped:9}{named:7}\n")
    }

    fn to_json(self, name: &str) -> Value {
        let Self { units, caught, escaped, named } = self;
        json!({ "name": name, "units": units, "caught": caught, "escaped": escaped, "named": named })
    }
}

impl Tally {
    /// Whether every faulty unit was rejected, and every good one judged and let through.
    pub(crate) fn is_clean(&self) -> bool {
        let is_let_through = |unit: &Unit| matches!(unit.verdict, Verdict::Pass | Verdict::Partial);
        !self.faulty().any(|unit| self.has_escaped(unit)) && self.good().all(is_let_through)
    }

    pub(crate) fn to_text(&self) -> String {
        let mut text = format!("{} on the {} (simulated)\n\n", self.suites.join(", "), self.module);
        let all = self.count(self.faulty());
        if all.units > 0 {
            text += "Fault                  Units  Caught  Escaped  Named\n";
            text.extend(self.by_fault().into_iter().map(|(name, counts)| counts.row(name)));
            let percent = 100.0 * all.named as f64 / all.units as f64;
            text += &format!("{}\nNamed correctly: {percent:.1}%\n", all.row("All"));
            text.extend(left_out_lines(&self.left_out).into_iter().map(|line| line + "\n"));
        }
        if let Some(Longest { seconds, times_minimum }) = self.longest() {
            let [rejected, partial, unjudged] =
                [Verdict::Fail, Verdict::Partial, Verdict::Error].map(|it| self.good_with(it));
            text += &format!(
                "Good units: {}, of which {rejected} rejected, {partial} partly checked and {unjudged} not judged\n",
                self.good().count()
            );
            text += &format!(
                "Their bench time: at most {seconds:.1} s, and {times_minimum:.2} times the minimum possible\n"
            );
        }
        text += &format!("Real time: {:.2} s a unit\n", self.real_seconds());
        for List { title, units, .. } in self.lists().iter().filter(|list| !list.units.is_empty()) {
            text += &format!("\n{title}:\n");
            text.extend(units.iter().take(MAX_LISTED).map(|unit| unit.line()));
            if units.len() > MAX_LISTED {
                text += &format!("  and {} more, which --json lists\n", units.len() - MAX_LISTED);
            }
        }
        text
    }

    pub(crate) fn to_json(&self) -> Value {
        let longest = self.longest();
        let mut json = json!({
            "module": self.module,
            "suites": self.suites,
            "simulated": true,
            "faults": Vec::from_iter(self.by_fault().into_iter().map(|(name, counts)| counts.to_json(name))),
            "left_out": Vec::from_iter(self.left_out.iter().map(|it| json!({ "name": it.name, "reason": it.reason }))),
            "unproven": self.is_unproven,
            "total": self.count(self.faulty()).to_json("all"),
            "good": {
                "units": self.good().count(),
                "rejected": self.good_with(Verdict::Fail),
                "partial": self.good_with(Verdict::Partial),
                "unjudged": self.good_with(Verdict::Error),
                "most_bench_seconds": longest.map(|it| it.seconds),
                "most_over_floor": longest.map(|it| it.times_minimum),
            },
            "real_seconds_a_unit": self.real_seconds(),
        });
        for List { key, units, .. } in self.lists() {
            json[key] = units.into_iter().map(Unit::to_json).collect();
        }
        json
    }

    /// On an unproven bench, a silent or blank unit rightly gets no verdict, and is not an escape.
    fn is_rightly_unjudged(&self, faulty: &Unit) -> bool {
        self.is_unproven && faulty.is_unjudged
    }

    fn has_escaped(&self, faulty: &Unit) -> bool {
        !faulty.is_rejected() && !self.is_rightly_unjudged(faulty)
    }

    fn count<'a>(&self, faulty: impl Iterator<Item = &'a Unit>) -> Counts {
        faulty.fold(Counts::default(), |counts, unit| Counts {
            units: counts.units + 1,
            caught: counts.caught + usize::from(unit.is_rejected()),
            escaped: counts.escaped + usize::from(self.has_escaped(unit)),
            named: counts.named + usize::from(unit.is_named),
        })
    }

    fn faulty(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.fault.is_some())
    }

    fn good(&self) -> impl Iterator<Item = &Unit> {
        self.units.iter().filter(|unit| unit.fault.is_none())
    }

    fn good_with(&self, verdict: Verdict) -> usize {
        self.good().filter(|unit| unit.verdict == verdict).count()
    }

    fn by_fault(&self) -> Vec<(&'static str, Counts)> {
        let name = |unit: &Unit| unit.fault.map(|fault| fault.name());
        let mut rows: Vec<(&str, Counts)> = Vec::new();
        for fault in self.units.iter().filter_map(name) {
            if rows.iter().all(|row| row.0 != fault) {
                rows.push((
                    fault,
                    self.count(self.units.iter().filter(|unit| name(unit) == Some(fault))),
                ));
            }
        }
        rows
    }

    fn longest(&self) -> Option<Longest> {
        let times = self.good().map(|unit| Longest {
            seconds: unit.bench_seconds,
            times_minimum: unit.bench_seconds / unit.minimum_seconds.max(1e-3),
        });
        times.reduce(|a, b| Longest {
            seconds: a.seconds.max(b.seconds),
            times_minimum: a.times_minimum.max(b.times_minimum),
        })
    }

    /// The mean wall-clock time of a run.
    fn real_seconds(&self) -> f64 {
        self.units.iter().map(|unit| unit.real_time.as_secs_f64()).sum::<f64>()
            / self.units.len() as f64
    }

    fn lists(&self) -> [List<'_>; 4] {
        [
            ("escapes", "Escaped", self.faulty().filter(|it| self.has_escaped(it)).collect()),
            (
                "unjudged",
                "Silent or blank, and so not judged on an unproven bench",
                self.faulty().filter(|it| self.is_rightly_unjudged(it)).collect(),
            ),
            (
                "misnamed",
                "Caught, but named wrongly",
                self.faulty().filter(|it| it.is_rejected() && !it.is_named).collect(),
            ),
            (
                "not_passed",
                "Good, but not passed",
                self.good().filter(|it| it.verdict != Verdict::Pass).collect(),
            ),
        ]
        .map(|(key, title, units)| List { key, title, units })
    }
}
