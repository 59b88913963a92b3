//! The manual's examples run, and its links lead somewhere.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Desk;

fn page(name: &str) -> String {
    fs::read_to_string(Path::new("../../docs").join(name)).unwrap()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    let fenced = page.split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)).collect()
}

#[test]
fn each_example_suite_passes_on_the_modules_that_it_applies_to() {
    let (desk, manual) = (Desk::new(), page("suites.md"));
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
    // The firmware's tests run this one.
    let product = blocks(&page("products.md"), "toml").concat();
    let mut lines = product.lines().filter(|line| line.contains('{'));
    assert!(lines.all(|line| lcdrig_fixtures::PRODUCT_SUITE.contains(line)));
    let examples = blocks(&page("suites.md"), "toml").concat() + &product;
    for step in steps.split(", ") {
        assert!(examples.contains(&format!("{{ {step} = ")), "{step}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let pages = fs::read_dir("../../docs").unwrap().map(|file| file.unwrap().path());
    let pages = pages.filter(|path| path.extension().is_some_and(|it| it == "md"));
    for path in pages.chain([PathBuf::from("../../README.md")]) {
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
