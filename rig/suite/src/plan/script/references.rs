//! The three pictures that the camera learns a unit from.

use lcdrig_bench::BenchFile;
use lcdrig_input::InputError;
use lcdrig_lcd::{Frame, Profile};

use super::Script;
use super::writer::{Mistake, Writer};
use crate::file::step::{Step, Supply};

/// One after the other.
#[derive(Debug)]
pub(crate) struct References {
    pub blank: Script,
    /// Hidden cells too, which a larger display than the profile's would show.
    pub lit: Script,
    /// What it shows tells which way up the unit lies.
    pub asymmetric: (Script, Frame),
}

impl References {
    pub(crate) fn new(profile: &Profile, bench: &BenchFile) -> Result<Self, InputError> {
        let mut writer = Writer::new(profile, bench);
        let mut part = |write: &dyn Fn(&mut Writer) -> Result<(), Mistake>| {
            let before = writer.driver.floor();
            write(&mut writer).and_then(|()| writer.review()).map_err(
                |Mistake { problem, .. }| {
                    InputError::new(format!("cannot start the {}: {problem}", profile.part))
                        .with_help("check the ratings in its profile")
                },
            )?;
            writer.flush();
            let minimum_time = writer.driver.floor() - before;
            let script = Script { minimum_time, ..std::mem::take(&mut writer.script) };
            Ok::<_, InputError>((script, writer.driver.module().frame()))
        };
        let (blank, _) = part(&|writer| {
            writer.step(&Step::Power(Supply::Nominal))?;
            writer.step(&Step::Init(None))
        })?;
        // With the display off, so that one instruction turns every dot on at once.
        let (lit, _) = part(&|writer| {
            writer.driver.switch_display(false);
            writer.driver.define_glyph(0, [0x1F; 8]);
            writer.fill(&[0], true)?;
            writer.driver.switch_display(true);
            Ok(())
        })?;
        // The lower half of every character goes off, so any part that works tells the way up.
        let asymmetric = part(&|writer| {
            writer.driver.define_glyph(0, [0x1F, 0x1F, 0x1F, 0x1F, 0, 0, 0, 0]);
            Ok(())
        })?;
        Ok(Self { blank, lit, asymmetric })
    }
}
