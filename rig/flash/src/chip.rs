//! The chips that probe-rs knows.

use std::ops::Range;

use lcdrig_input::{InputError, suggest};
use probe_rs::config::{MemoryRegion, Registry, RegistryError};
use probe_rs::{Architecture, Target};

/// A type of MCU, and where its memories are.
#[derive(Clone, Debug)]
pub struct Chip {
    name: String,
    pub(crate) architecture: Architecture,
    /// The one that it starts from comes first.
    pub(crate) flash: Vec<Range<u64>>,
    pub(crate) ram: Vec<Range<u64>>,
}

impl Chip {
    /// The chip of this name in any letter case, such as `RP2040` or `STM32F103C8`.
    pub fn named(name: &str) -> Result<Self, InputError> {
        let registry = Registry::from_builtin_families();
        let Target { name, memory_map, cores, .. } = registry
            .get_target_by_name(name.trim())
            .map_err(|error| unknown(name, &error, &registry))?;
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

    /// As probe-rs spells it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

fn unknown(name: &str, error: &RegistryError, registry: &Registry) -> InputError {
    if let RegistryError::ChipNotUnique(_, names) = error {
        let error = InputError::new(format!("`{name:.40}` could be several chips"));
        return error.with_help(format!("write one of: {names:.200}"));
    }
    if name.to_lowercase().starts_with("esp") {
        let error = InputError::new("lcdrig lacks probe-rs's plug-in for Espressif's chips");
        return error.with_help("flash it with espflash before the run");
    }
    let chips = registry.families().iter().flat_map(|family| &family.variants);
    // There are thousands, too many to list.
    let close = suggest(name, chips.map(|chip| chip.name.as_str()));
    let mend = Some(close).filter(|mend| mend.len() < 200);
    InputError::new(format!("probe-rs knows no chip `{name:.40}`"))
        .with_help(mend.unwrap_or("give a name that `probe-rs chip list` has".to_owned()))
}
