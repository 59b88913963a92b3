//! `lcdrig plan`: prints the sampling plan for a lot size and an AQL.

use clap::builder::{PossibleValuesParser, RangedU64ValueParser, TypedValueParser};
use lcdrig_lot::{Aql, Level, SamplingPlan};
use lcdrig_reports::lot::Severity;
use serde_json::json;

use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    sampling: SamplingArgs,
    /// The acceptance quality limit (AQL) in percent: 0.65 or 2.5
    #[arg(long, value_name = "A")]
    aql: Aql,
}

/// The flags that choose a sampling plan.
#[derive(clap::Args)]
pub(crate) struct SamplingArgs {
    /// How many units were delivered
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    pub lot_size: usize,
    /// The inspection level, which sets the sample size: S-1 to S-4, I, II, III or 100%
    /// [default: II]
    #[arg(long, value_name = "L")]
    pub level: Option<Level>,
    /// How strict the plan is [default: normal; for a lot, chosen from the results of earlier lots]
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(["normal", "tightened"]).map(severity))]
    pub severity: Option<Severity>,
}

fn severity(name: String) -> Severity {
    if name.eq_ignore_ascii_case("normal") { Severity::Normal } else { Severity::Tightened }
}

pub(crate) fn run(Args { sampling, aql }: &Args, output: Output) -> Result<Status, Failure> {
    let (level, severity) =
        (sampling.level.unwrap_or_default(), sampling.severity.unwrap_or_default());
    let SamplingPlan { code_letter, sample_size, accept, reject, .. } =
        SamplingPlan::new(sampling.lot_size, level, *aql, severity);
    let basis = code_letter.map_or("100% inspection".to_owned(), |letter| {
        format!("Level {level}, code letter {letter}, {severity}")
    });
    let text = format!(
        "{basis}, AQL {}: inspect {sample_size} of {}.\nAccept with up to {accept} nonconforming, and reject with {reject} or more.",
        aql.percent(),
        sampling.lot_size
    );
    output
        .result(&json!({ "sample_size": sample_size, "accept": accept, "reject": reject }), &text);
    Ok(Status::Done)
}
