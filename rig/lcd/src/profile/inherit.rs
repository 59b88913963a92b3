//! Resolves a profile that builds on another, and marks what it takes from another part.

use std::path::{Path, PathBuf};

use lcdrig_input::{InputError, Settings, Source};

use super::draft::{DIRECTIONS, Draft, check_top_level_keys, taken_from};
use super::generic::GENERIC;
use super::{Controller, FILE_LIMIT_MIB, FORMAT, Interface, built_in, dependent};

/// No real profile has as many bases as this, one on another.
const MAX_DEPTH: usize = 16;

/// The profile as one text that needs no other. A profile that is so already is returned as it is.
pub(super) fn resolve(source: &Source) -> Result<Source, InputError> {
    let file = Settings::read(source, FORMAT)?;
    check_top_level_keys(&file)?;
    match DIRECTIONS.iter().any(|key| file.has(key)) || file.keys().any(|key| key == "backlight") {
        true => Ok(draft_of(source, &[])?.to_source(source)),
        false => Ok(source.clone()),
    }
}

/// Reads a profile and its bases. `heirs` names the files that build on this one, outermost first.
pub(super) fn draft_of(source: &Source, heirs: &[&str]) -> Result<Draft, InputError> {
    let file = Settings::read(source, FORMAT)?;
    check_top_level_keys(&file)?;
    let chain = [heirs, &[source.name()]].concat();
    let mut draft = match file.get::<String>("base")? {
        Some(name) => base_named(&name, source, &file, &chain)?,
        None => Draft::default(),
    };
    let base = draft.figures.clone();
    if file.has("base") {
        mark_other_part(&mut draft, &file)?;
        add_controller(&mut draft, &file)?;
    }
    add_inspection_criteria(&mut draft, source, &file)?;
    draft.state(&file);
    mark_copied(&mut draft, &file)?;
    draft.apply_marks(&file)?;
    if file.has("base") {
        dependent::work_out(&mut draft, &base, &file)?;
    }
    Ok(draft)
}

fn base_named(
    name: &str,
    heir: &Source,
    file: &Settings,
    chain: &[&str],
) -> Result<Draft, InputError> {
    let at_base = |error: InputError| place(file, "base", &error);
    if let Some(draft) = built_in::draft(name).map_err(at_base)? {
        return Ok(draft);
    }
    let source = built_in::read_file(heir.folder(), Path::new(name)).map_err(at_base)?;
    let real_path = |name: &str| Path::new(name).canonicalize().unwrap_or(PathBuf::from(name));
    let is_circle = chain.iter().any(|heir| real_path(heir) == real_path(source.name()));
    if is_circle || chain.len() >= MAX_DEPTH {
        let how = if is_circle { "in a circle" } else { "too deeply" };
        let files = [chain, &[source.name()]].concat().join(" on ");
        let error = file.error("base", &format!("the profiles build on each other {how}: {files}"));
        return Err(error.with_help("let the last one build on a built-in part, or on \"generic\""));
    }
    draft_of(&source, chain)
}

/// Points an error that has no position at a key of the file.
fn place(file: &Settings, key: &str, error: &InputError) -> InputError {
    error.hint().into_iter().fold(file.error(key, &error.to_string()), InputError::with_help)
}

fn is_same_part(a: &str, b: &str) -> bool {
    built_in::plain_name(a) == built_in::plain_name(b)
}

/// If the file describes another part than its base does, marks all that it inherits.
fn mark_other_part(base: &mut Draft, file: &Settings) -> Result<(), InputError> {
    // A base that names no part holds what a family of parts has in common.
    let Some(old) = base.figures.get::<String>("part")? else { return Ok(()) };
    let is_generic = old.starts_with(GENERIC);
    match file.get::<String>("part")? {
        Some(new) if !is_same_part(&new, &old) => {
            base.figures.remove("maker");
            if !is_generic {
                base.assume_all(&taken_from(&old));
            }
        }
        _ => {
            let differs = |key: &&str| file.has(key) && !file.agrees_with(&base.figures, key);
            let identity = ["geometry.columns", "geometry.rows", "controller", "interface"];
            if let Some(key) = identity.into_iter().find(differs).filter(|_| !is_generic) {
                let error = file.error(key, &format!("the {old} has another `{key}`"));
                return Err(error.with_help("give this module a `part` of its own"));
            }
        }
    }
    Ok(())
}

/// Adds the figures that the datasheet of the file's controller gives.
fn add_controller(draft: &mut Draft, file: &Settings) -> Result<(), InputError> {
    let Some(controller) = file.get::<Controller>("controller")? else { return Ok(()) };
    let is_known =
        file.agrees_with(&draft.figures, "controller") && draft.reason("controller").is_none();
    // A front end has its own times and levels, whatever controller is behind it.
    let interface = file.get("interface")?.or(draft.figures.get("interface")?);
    let found = lcdrig_fixtures::CONTROLLERS.iter().find(|it| it.0 == controller.spec().name);
    let Some((name, text)) = found.filter(|_| !is_known && interface != Some(Interface::Serial))
    else {
        return Ok(());
    };
    let mut figures = Settings::read(&Source::new(*name, text), FORMAT)?;
    // A guess from the controller does not replace a figure that is known.
    if draft.figures.has("ratings.supply") && draft.reason("ratings.supply").is_none() {
        figures.remove("ratings.supply");
        figures.remove("assumed.ratings.supply");
    }
    draft.state(&figures);
    if file.has("assumed.controller") {
        let reason = format!("that of the {controller}, which is assumed");
        let keys = figures.keys().filter(|key| draft.figures.has(key));
        Vec::from_iter(keys).into_iter().for_each(|key| draft.assume(key, &reason));
    }
    draft.apply_marks(&figures)
}

/// Adds the supplier's criteria that `base` in `[inspection]` names.
fn add_inspection_criteria(
    draft: &mut Draft,
    heir: &Source,
    file: &Settings,
) -> Result<(), InputError> {
    const KEY: &str = "inspection.base";
    let Some(name) = file.get::<String>(KEY)? else { return Ok(()) };
    let known = lcdrig_fixtures::INSPECTION_CRITERIA;
    let source = match known.iter().find(|it| it.0.eq_ignore_ascii_case(&name)) {
        Some((name, text)) => Source::new(*name, text),
        None => {
            let (wanted, names) = (Path::new(&name), known.iter().map(|it| it.0));
            Source::read_or_suggest(heir.folder(), wanted, FILE_LIMIT_MIB, "supplier", names)
                .map_err(|error| place(file, KEY, &error))?
        }
    };
    let criteria = Settings::read(&source, FORMAT)?;
    if let Some(key) = criteria.keys().find(|key| !key.starts_with("inspection.") || *key == KEY) {
        let error = criteria.error(key, &format!("`{key:.60}` is not an inspection criterion"));
        return Err(error.with_help("keep only `[inspection]` in this file, with no `base`"));
    }
    draft.figures.remove("inspection");
    draft.confirm("inspection");
    draft.state(&criteria);
    Ok(())
}

/// In a copy of a built-in profile that has been given another `part`, marks each figure that is
/// still the original's.
fn mark_copied(draft: &mut Draft, file: &Settings) -> Result<(), InputError> {
    const KEY: &str = "copied_from";
    let Some(name) = file.get::<String>(KEY)? else { return Ok(()) };
    if file.get::<String>("part")?.is_none_or(|part| is_same_part(&part, &name)) {
        return Ok(());
    }
    let Some(original) = built_in::draft(&name).map_err(|error| place(file, KEY, &error))? else {
        let error = file.error(KEY, &format!("`{name:.60}` is not a built-in part"));
        return Err(error.with_help("remove this line if every figure is the module's own"));
    };
    if file.agrees_with(&original.figures, "maker") {
        draft.figures.remove("maker");
    }
    for key in file.keys().filter(|key| file.agrees_with(&original.figures, key)) {
        draft.assume(key, &taken_from(&name));
    }
    Ok(())
}
