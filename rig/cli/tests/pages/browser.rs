//! Opens the report pages in a test's working folder with headless Chromium.

use std::process::Command;

use serde_json::Value;

use crate::desk::Desk;

/// The width of a phone's screen, in CSS pixels.
pub(crate) const PHONE: u32 = 360;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                     --disable-background-networking --disable-component-update";

pub(crate) struct Printed {
    /// The text of each printed page.
    pub pages: Vec<String>,
    pub is_a4: bool,
}

fn output(command: &mut Command) -> String {
    let output = command.output().expect("run this by `cargo xtask test pages`");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn chromium(desk: &Desk, page: &str, flags: &[&str]) -> String {
    let profile = tempfile::tempdir().unwrap();
    let mut command = Command::new("chromium");
    command
        .args(FLAGS.split(' '))
        .args(flags)
        .arg(format!("--user-data-dir={}", profile.path().display()));
    // Chromium refuses to run as root with its sandbox on.
    if output(Command::new("id").arg("-u")).trim() == "0" {
        command.arg("--no-sandbox");
    }
    output(command.arg(format!("file://{}", desk.path(page).display())))
}

/// Runs the body of a JavaScript function, in which `page` is the document and `frame` the iframe
/// that holds it. The iframe has this width, because a browser window cannot be as narrow as a
/// phone.
pub(crate) fn evaluate(desk: &Desk, page: &str, width: u32, body: &str) -> Value {
    let script = format!(
        "onload = () => {{
            const frame = frames[0], page = frame.document;
            const result = JSON.stringify((() => {{ {body} }})());
            document.body.textContent = [...new TextEncoder().encode(result)].join(' ');
        }}"
    );
    desk.write(
        "probe.html",
        format!("<script>{script}</script><iframe src='{page}' width={width}></iframe>"),
    );
    let dom = chromium(desk, "probe.html", &["--allow-file-access-from-files", "--dump-dom"]);
    let text = dom.rsplit("<body>").next().unwrap().split('<').next().unwrap();
    let bytes = Vec::from_iter(text.split_whitespace().map(|byte| byte.parse::<u8>().unwrap()));
    serde_json::from_slice(&bytes).expect("the script threw")
}

pub(crate) fn print(desk: &Desk, page: &str) -> Printed {
    let pdf = desk.path("printed.pdf");
    let _ = std::fs::remove_file(&pdf);
    chromium(desk, page, &["--no-pdf-header-footer", &format!("--print-to-pdf={}", pdf.display())]);
    let text = output(Command::new("pdftotext").arg(&pdf).arg("-"));
    let pages = text.split_terminator('\u{C}').map(str::to_owned).collect();
    Printed { pages, is_a4: output(Command::new("pdfinfo").arg(&pdf)).contains("(A4)") }
}
