//! Tests of the manual: its example suites run, its commands exist, and its links lead somewhere.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::Desk;

const DOCS: &str = "../../docs";
const README: &str = "../../README.md";

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(DOCS).join(name)).unwrap()
}

/// The Markdown files in `folder` and in the folders below it.
fn pages_below(folder: &Path) -> Vec<PathBuf> {
    let mut pages = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            pages.extend(pages_below(&path));
        } else if path.extension().is_some_and(|it| it == "md") {
            pages.push(path);
        }
    }
    pages
}

fn all_pages() -> impl Iterator<Item = PathBuf> {
    pages_below(Path::new(DOCS)).into_iter().chain([PathBuf::from(README)])
}

/// The contents of the page's fenced code blocks that are marked with `language`.
fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)).collect()
}

/// The page's `lcdrig` command lines, without the program's name, a prompt or a comment.
fn commands(page: &str) -> Vec<&str> {
    let typed = blocks(page, "sh").into_iter().flat_map(str::lines).map(str::trim);
    let sessions = blocks(page, "console").into_iter().flat_map(str::lines);
    let lines = typed.chain(sessions.filter_map(|line| line.strip_prefix("$ ")));
    lines.filter_map(|line| line.strip_prefix("lcdrig ")?.split(" #").next()).collect()
}

/// The words of a command line or of a help text, where a flag such as `--lot-size` is one word.
fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_ascii_alphanumeric() && it != '-')
}

#[test]
fn each_example_suite_passes_on_the_modules_that_it_applies_to() {
    let (desk, manual) = (Desk::new(), page("reference/suites.md"));
    desk.write("hello.trace", blocks(&manual, "text")[0]);
    for suite in blocks(&manual, "toml") {
        desk.write("s.toml", suite);
        let runs = ["WH0802A-YGK-CT", "WO1602G-TFH-AT", "WH2004AR-TMI-JT"].map(|part| {
            desk.lcdrig(&format!("run --bench sim --module {part} --suite s.toml --strict"))
        });
        let applying = Vec::from_iter(runs.iter().filter(|it| !it.err.contains("no test of s")));
        assert!(!applying.is_empty(), "{suite}");
        applying.iter().for_each(|ran| assert_eq!(ran.status, 0, "{suite}{}{}", ran.out, ran.err));
    }
}

#[test]
fn every_step_has_an_example() {
    let desk = Desk::new();
    desk.write("s.toml", "[[test]]\nname = 't'\nsteps = [{}]");
    let error =
        desk.lcdrig("run --bench sim --module WH0802A-YGK-CT --suite s.toml --json").json(2);
    let steps = error["help"].as_str().unwrap().strip_prefix("add one of: ").unwrap();
    // The example that flashes a product must match the suite that the firmware's tests run.
    let guide = page("guides/test-your-product.md");
    let product = blocks(&guide, "toml").into_iter().find(|it| it.contains("{ flash = ")).unwrap();
    let mut lines = product.lines().filter(|line| line.contains('{'));
    assert!(lines.all(|line| lcdrig_fixtures::PRODUCT_SUITE.contains(line.trim())));
    let examples = blocks(&page("reference/suites.md"), "toml").concat() + product;
    for step in steps.split(", ") {
        assert!(examples.contains(&format!("{{ {step} = ")), "{step}");
    }
}

#[test]
fn every_command_and_flag_in_an_example_exists() {
    let desk = Desk::new();
    let mut helps = HashMap::new();
    for path in all_pages() {
        for command in commands(&fs::read_to_string(&path).unwrap()) {
            let name = words(command).next().unwrap();
            let help = helps
                .entry(name.to_owned())
                .or_insert_with(|| desk.lcdrig(&format!("{name} --help")));
            assert_eq!(help.status, 0, "{path:?}: {command}");
            for flag in words(command).filter(|word| word.starts_with("--")) {
                assert!(words(&help.out).any(|word| word == flag), "{path:?}: {name} {flag}");
            }
        }
    }
    assert!(helps.contains_key("run"), "no commands were found in the manual");
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = fs::read_to_string(README).unwrap();
    for path in pages_below(Path::new(DOCS)) {
        let name = path.strip_prefix(DOCS).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(readme.contains(&format!("](docs/{name})")), "{name}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for path in all_pages() {
        for rest in fs::read_to_string(&path).unwrap().split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let is_heading = |line: &str| {
                let words = line.to_lowercase().replace(['#', '\'', ',', '.', '`'], "");
                line.starts_with('#') && words.trim().replace(' ', "-") == anchor
            };
            let has_it = || fs::read_to_string(&target).unwrap().lines().any(is_heading);
            assert!(target.exists() && (anchor.is_empty() || has_it()), "{path:?}: {link}");
        }
    }
}
