//! Renders the templates. Pages are self-contained, and everything that a user wrote is escaped.

use std::sync::LazyLock;

use jiff::Timestamp;
use minijinja::{Environment, Error, Value};

macro_rules! templates {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../templates/", $name)))),+] };
}

const TEMPLATES: [(&str, &str); 14] = templates!(
    "page.html",
    "style.css",
    "plots.html",
    "report.html",
    "index.html",
    "tables.html",
    "table.js",
    "overview.css",
    "lot.html",
    "sheet.html",
    "sheet.css",
    "merged.html",
    "runs.html",
    "summary.md"
);

static ENVIRONMENT: LazyLock<Environment> = LazyLock::new(|| {
    let mut environment = Environment::new();
    environment.set_loader(|name| {
        Ok(TEMPLATES.iter().find(|(known, _)| *known == name).map(|(_, text)| (*text).to_owned()))
    });
    environment.add_filter("base64", |text: &str| {
        // HTML escaping would make each `/` six bytes long, so keep only Base64's characters and
        // mark the result as safe.
        let plain = |c: &char| c.is_ascii_alphanumeric() || "+/=".contains(*c);
        Value::from_safe_string(text.chars().filter(plain).collect::<String>())
    });
    environment.add_filter("minute", |time: &str| {
        time.parse().map_or(time.to_owned(), |it: Timestamp| it.strftime("%F %H:%M").to_string())
    });
    environment.add_filter("markdown", markdown);
    environment
});

pub(crate) fn render(name: &str, page: Value) -> Result<String, Error> {
    ENVIRONMENT.get_template(name)?.render(page)
}

/// Escapes text for use inside a line or a table cell of Markdown, where only these characters can
/// start markup.
fn markdown(text: &str) -> String {
    let escaped = |c: char| match c {
        _ if r"\`*_~$&|<>[]".contains(c) => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escaped).collect()
}
