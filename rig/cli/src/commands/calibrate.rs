//! `lcdrig calibrate`: photographs a unit, and advises on the camera's set-up.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use image::{ImageFormat, RgbImage};
use lcdrig_bench::LinkKind;
use lcdrig_input::InputError;
use lcdrig_lcd::Profile;
use lcdrig_station::Station;
use lcdrig_suite::Run;
use lcdrig_vision::{Advice, Display, Survey, find_and_read};
use serde_json::{Value, json};

use crate::args::SetupArgs;
use crate::console::Console;
use crate::output::{Health, Output};
use crate::photo::rounded_corners;
use crate::status::{Failure, Status, unwritable};

/// How long a product gets to start up and show something before it is photographed.
const PRODUCT_START_UP: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    setup: SetupArgs,
    /// The folder for the pictures
    #[arg(long, value_name = "DIR", default_value = "lcdrig-out/calibrate")]
    out: PathBuf,
}

impl Args {
    fn save(&self, name: &str, picture: &RgbImage) -> Result<PathBuf, InputError> {
        let path = self.out.join(name);
        let saved = picture.save_with_format(&path, ImageFormat::Png);
        saved.map_err(|cause| unwritable(&path, &cause)).map(|()| path)
    }
}

pub(crate) fn run(args: &Args, output: Output) -> Result<Status, Failure> {
    let setup = args.setup.load(output)?;
    if setup.bench().camera.is_none() {
        let error = InputError::new(format!("{} has no camera", setup.bench().name));
        return Err(error
            .with_help("add a [camera] table; `lcdrig doctor` lists the cameras")
            .into());
    }
    // No test is run, but a run needs a plan, and this suite applies to every module and bench.
    let mut station = Station::new(setup, &["cgram"])?;
    fs::create_dir_all(&args.out).map_err(|cause| unwritable(&args.out, &cause))?;
    Console::connect(&mut station).catch_signals()?;
    let (run, profile) = (station.one_off_run(), station.setup().profile());
    if station.setup().bench().link == LinkKind::Product {
        return photograph_product(args, profile, &run, output);
    }
    let pictures = run.reference_pictures();
    run.close();
    let record = run.record();
    output.warn(&record.warnings);
    let [blank, lit] = pictures.map_err(Failure::no_judgement)?;

    let survey = Survey::new(&blank, &lit, Display::Module(profile));
    args.save("blank.png", &blank)?;
    args.save("lit.png", &lit)?;
    let overlay = args.save("overlay.png", &survey.overlay)?;

    let health = |advice: &Advice| match (advice.good, survey.found) {
        (true, _) => Health::Good,
        (false, true) => Health::Note,
        (false, false) => Health::Broken,
    };
    let mut text =
        if record.simulated { "The camera is simulated.\n".to_owned() } else { String::new() };
    text.extend(
        record
            .equipment
            .iter()
            .filter(|line| line.starts_with("camera"))
            .map(|line| Health::Good.line(line)),
    );
    text.extend(
        survey.advice.iter().map(|it| health(it).line(&format!("{}: {}", it.topic, it.text))),
    );
    let advice = survey
        .advice
        .iter()
        .map(|it| json!({ "topic": it.topic, "good": it.good, "text": it.text }));
    let json = json!({
        "found": survey.found,
        "advice": advice.collect::<Value>(),
        "overlay": overlay.to_string_lossy(),
        "simulated": record.simulated,
    });
    output.result(&json, &format!("{text}Overlay: {}", overlay.display()));
    Ok(if survey.found { Status::Done } else { Status::NoJudgement })
}

/// Photographs a product's display. The bench cannot drive its dots to take reference pictures, so
/// the display is searched for as in any photograph.
fn photograph_product(
    args: &Args,
    profile: &Profile,
    run: &Run,
    output: Output,
) -> Result<Status, Failure> {
    let picture = run.picture(PRODUCT_START_UP);
    run.close();
    output.warn(&run.record().warnings);
    let picture = picture.map_err(Failure::no_judgement)?;
    let path = args.save("product.png", &picture)?;
    let corners = find_and_read(&picture, Some(Display::Module(profile)))
        .map(|reading| rounded_corners(&reading));
    let advice = match &corners {
        Ok(corners) => format!(
            "The display was found. To fix its position, add `corners = {corners:?}` to [camera]."
        ),
        Err(error) => {
            format!("Add the outer `corners` of the dots to [camera], because {error}.")
        }
    };
    let json = json!({ "picture": path.to_string_lossy(), "corners": corners.ok() });
    output.result(&json, &format!("Picture: {}\n{advice}", path.display()));
    Ok(Status::Done)
}
