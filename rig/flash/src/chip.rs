//! Looks up an MCU in probe-rs's list of chips.

use std::ops::Range;

use lcdrig_input::{InputError, suggest};
use probe_rs::config::{MemoryRegion, Registry, RegistryError};
use probe_rs::{Architecture, Target};

/// A type of MCU, with the addresses of its flash and RAM.
#[derive(Clone, Debug)]
pub struct Chip {
    name: String,
    pub(crate) architecture: Architecture,
    /// The regions of flash. The region that the chip boots from comes first.
    pub(crate) flash: Vec<Range<u64>>,
    pub(crate) ram: Vec<Range<u64>>,
}

impl Chip {
    /// Finds a chip by its name in any letter case, such as `RP2040` or `STM32F103C8`.
    pub fn named(name: &str) -> Result<Self, InputError> {
        let registry = Registry::from_builtin_families();
        let Target { name, memory_map, cores, .. } = registry
            .get_target_by_name(name.trim())
            .map_err(|error| lookup_error(name, &error, &registry))?;
        let mut flash: Vec<_> = memory_map.iter().filter_map(MemoryRegion::as_nvm_region).collect();
        flash.sort_by_key(|region| (region.is_alias, !region.is_boot_memory()));
        let ram = memory_map.iter().filter_map(MemoryRegion::as_ram_region);
        Ok(Self {
            name,
            architecture: cores.first().map_or(Architecture::Arm, |it| it.core_type.architecture()),
            flash: flash.iter().map(|region| region.range.clone()).collect(),
            ram: ram.map(|region| region.range.clone()).collect(),
        })
    }

    /// The chip's name, as probe-rs spells it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

fn lookup_error(name: &str, error: &RegistryError, registry: &Registry) -> InputError {
    if let RegistryError::ChipNotUnique(_, names) = error {
        let error = InputError::new(format!("`{name:.40}` could be several chips"));
        return error.with_help(format!("write one of: {names:.200}"));
    }
    if name.to_lowercase().starts_with("esp") {
        let error = InputError::new("lcdrig lacks probe-rs's plug-in for Espressif's chips");
        return error.with_help("flash it with espflash before the run");
    }
    let chips = registry.families().iter().flat_map(|family| &family.variants);
    // If no name is close, `suggest` lists them all. There are thousands, so that hint is not used.
    let close = suggest(name, chips.map(|chip| chip.name.as_str()));
    let hint = Some(close).filter(|hint| hint.len() < 200);
    InputError::new(format!("probe-rs knows no chip `{name:.40}`"))
        .with_help(hint.unwrap_or("give a name that `probe-rs chip list` has".to_owned()))
}
