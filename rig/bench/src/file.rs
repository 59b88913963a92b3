//! The TOML file that says what a bench has. `docs/benches.md` describes it.

use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_lcd::profile::Interface;
use serde::Deserialize;

use crate::{Bus, Wiring};

const FORMAT: u32 = 1;

/// What carries the bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LinkKind {
    /// The simulator.
    Sim,
    /// A serial port.
    Serial,
}

/// The driver of a camera, supply, contrast drive or meter.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Instrument {
    /// The simulator's.
    Sim,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Tables {
    link: LinkTable,
    camera: Option<InstrumentTable>,
    supply: Option<InstrumentTable>,
    contrast: Option<InstrumentTable>,
    meter: Option<InstrumentTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct LinkTable {
    kind: LinkKind,
    port: Option<String>,
    bus: Option<Bus>,
    reads: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct InstrumentTable {
    kind: Instrument,
}

/// A bench file, checked against the module that goes on the bench.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BenchFile {
    /// The file's name.
    pub name: String,
    /// What carries the bus.
    pub link: LinkKind,
    /// How the module is connected.
    pub wiring: Wiring,
    /// The camera, if there is one.
    pub camera: Option<Instrument>,
    /// The switched supply, if there is one.
    pub supply: Option<Instrument>,
    /// The drive for V0, if there is one.
    pub contrast: Option<Instrument>,
    /// The current meter, if there is one.
    pub meter: Option<Instrument>,
}

impl BenchFile {
    /// The text of a built-in bench file.
    pub fn built_in_source(name: &str) -> Option<Source> {
        let (name, text) = lcdrig_fixtures::BENCHES.iter().find(|(known, _)| *known == name)?;
        Some(Source::new(*name, text))
    }

    /// Reads a bench file, and checks that this module can be connected to it.
    pub fn parse(source: &Source, profile: &Profile) -> Result<Self, InputError> {
        let tables: Tables = source.deserialize(&source.toml(FORMAT)?)?;
        check_kinds(&tables, source)?;
        let kind = |table: Option<InstrumentTable>| table.map(|table| table.kind);
        Ok(Self {
            name: source.name().to_owned(),
            link: tables.link.kind,
            wiring: wiring(&tables.link, source, profile)?,
            camera: kind(tables.camera),
            supply: kind(tables.supply),
            contrast: kind(tables.contrast),
            meter: kind(tables.meter),
        })
    }
}

fn check_kinds(tables: &Tables, source: &Source) -> Result<(), InputError> {
    let instruments = [
        ("camera.kind", &tables.camera),
        ("supply.kind", &tables.supply),
        ("contrast.kind", &tables.contrast),
        ("meter.kind", &tables.meter),
    ];
    let simulated = instruments.iter().find(|(_, table)| table.is_some());
    let (key, problem, mend) = match (tables.link.kind, &tables.link.port, simulated) {
        (LinkKind::Sim, Some(_), _) => ("link.port", "the simulator has no port", "remove it"),
        (LinkKind::Serial, None, _) => {
            ("link.kind", "a serial link needs a port", "add `port = \"/dev/ttyUSB0\"`")
        }
        (LinkKind::Serial, _, Some(&(key, _))) => {
            (key, "a simulated instrument cannot watch a real module", "remove this table")
        }
        _ => return Ok(()),
    };
    Err(source.error_at_key(key, problem).with_help(mend))
}

fn wiring(link: &LinkTable, source: &Source, profile: &Profile) -> Result<Wiring, InputError> {
    let (part, interface) = (&profile.part, profile.interface);
    let buses: &[Bus] = match (link.kind, interface) {
        (LinkKind::Serial, Interface::Serial) => &[Bus::Uart],
        (LinkKind::Serial, _) => {
            let problem = format!("a serial port cannot drive the {part}'s {interface} interface");
            let mend = "use another bench for this module";
            return Err(source.error_at_key("link.kind", problem).with_help(mend));
        }
        (_, Interface::Serial) => &[Bus::Uart, Bus::Spi, Bus::I2c],
        (_, Interface::I2c) => &[Bus::I2c],
        _ => &[Bus::EightBit, Bus::FourBit],
    };
    let bus = link.bus.unwrap_or(buses[0]);
    if !buses.contains(&bus) {
        let names: Vec<String> = buses.iter().map(Bus::to_string).collect();
        return Err(source
            .error_at_key("link.bus", format!("this link cannot reach the {part} over {bus}"))
            .with_help(format!("use one of: {}", names.join(", "))));
    }
    Ok(Wiring::new(bus, link.reads.unwrap_or(true)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str, part: &str) -> Result<BenchFile, InputError> {
        BenchFile::parse(&Source::new("b.toml", text), &Profile::built_in(part).unwrap())
    }

    #[test]
    fn the_smallest_file_is_a_link_alone() {
        let file = parse("[link]\nkind = \"serial\"\nport = \"COM3\"", "WH2004AR-TMI-JT").unwrap();
        assert_eq!(file.wiring, Wiring::new(Bus::Uart, true));
        assert_eq!((file.camera, file.supply), (None, None));
    }

    #[test]
    fn mistakes_are_shown_at_their_line_with_a_mend() {
        for (text, place, mend) in [
            ("[link]\nkind = \"sim\"\n[camra]\nkind = \"sim\"", "b.toml:3:2", "`camera`"),
            ("[link]\nkind = \"sin\"", "b.toml:2:8", "`sim`"),
            ("[link]\nkind = \"sim\"\nbus = \"spi\"", "b.toml:3:7", "8-bit, 4-bit"),
            ("[link]\nkind = \"serial\"", "b.toml:2:8", "port ="),
            ("[link]\nkind = \"serial\"\nport = \"x\"", "b.toml:2:8", "another bench"),
            ("format = 2\n[link]\nkind = \"sim\"", "b.toml:1:10", "upgrade"),
        ] {
            let error = parse(text, "WH0802A-YGK-CT").unwrap_err();
            assert!(error.to_string().starts_with(place), "{error}");
            assert!(error.mend().unwrap().contains(mend), "{error:?}");
        }
    }
}
