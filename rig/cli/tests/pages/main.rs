//! Checks in headless Chromium that the pages work, fit a phone's width, and print.
#![cfg(test)]
#![cfg(unix)]

mod browser;
#[path = "../desk/mod.rs"]
#[expect(dead_code, reason = "no call is refused here")]
mod desk;

use serde_json::json;

use crate::browser::{PHONE, evaluate, print};
use crate::desk::Desk;

const NOTICE: &str = "Simulated: no physical module was tested.";

/// Makes a rejected lot in the folder `o`, in which every text from the user is as long as allowed.
/// Also returns the folder of a failed unit.
fn wordy_lot() -> (Desk, String) {
    let (desk, long) = (Desk::new(), "W".repeat(190));
    desk.write("u.csv", format!("serial,fault\nA10,\nA9,dead-dot+open-segment\n<img src=x onerror=alert(1)>,spot\n{long},"));
    let call = format!(
        "lot --bench sim --module WH0802A-YGK-CT --lot {long} --inspector {long} --lot-size 4 --units u.csv --out o --json"
    );
    desk.lcdrig(&call).json(1);
    let form = std::fs::read_to_string(desk.path("o/blank-answers.csv")).unwrap();
    let form = form + "01,,,,,\r\n8.1,,,,,\r\n8.3,,,,,\r\n";
    desk.write("a.csv", form.replace(",,,\r", &format!(",A9,ng,{long}\r")));
    let lot = desk.lcdrig(&format!("{call} --answers a.csv")).json(1);
    let folder = format!("o/{}", lot["units"][1]["folder"].as_str().unwrap());
    (desk, folder)
}

#[test]
fn every_page_fits_a_phone_loads_nothing_and_prints() {
    let (desk, unit) = wordy_lot();
    desk.lcdrig("run --bench sim --module WH2004AR-TMI-JT --out n --json").json(0);
    desk.lcdrig("report o n --out r --json").json(0);
    let [report, sheet] = ["report", "feedback"].map(|page| format!("{unit}/{page}.html"));
    let script = "return [page.documentElement.scrollWidth <= frame.innerWidth,
        page.querySelectorAll('img, link, iframe, [src], image:not([href^=data])').length,
        page.documentElement.outerHTML.replace(/base64,[^\"]*/g, '').match(/@import|url\\(|NaN|undefined/)]";
    for page in ["o/index.html", "o/feedback.html", "r/index.html", &report, &sheet] {
        assert_eq!(evaluate(&desk, page, PHONE, script), json!([true, 0, null]), "{page}");
        let printed = print(&desk, page);
        assert!(printed.pages.iter().all(|text| text.contains(NOTICE)), "{page}");
        if page.ends_with("feedback.html") {
            assert!(
                printed.is_a4 && printed.pages.len() == 2,
                "{page}: {} pages",
                printed.pages.len()
            );
            assert!(
                printed.pages[0].contains("B/L Solder Method")
                    && printed.pages[1].contains("Customer signature")
            );
            assert_eq!(printed.pages.concat().matches("Pass").count(), 40 + 18);
        }
    }
}

#[test]
fn the_units_can_be_sorted_and_filtered() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\nA10,\nA9,dead-dot\n<b>,");
    desk.lcdrig("lot --bench sim --module WH0802A-YGK-CT --suite cgram --lot L --lot-size 3 --units u.csv --out o --json").json(1);
    let script = "const table = page.querySelector('.sortable');
        const shown = () => [...table.tBodies[0].rows].filter((row) => row.offsetHeight).map((row) => row.cells[2].textContent).join();
        const sort = () => (table.tHead.rows[0].cells[2].click(), shown());
        const set = (name, value) => {
            const control = page.querySelector(name);
            control.value = value;
            control.dispatchEvent(new Event('input', { bubbles: true }));
            return shown();
        };
        return [shown(), sort(), sort(), set('input', 'a1'), set('input', 'DEAD'), set('input', ''), set('select', 'pass')]";
    for width in [PHONE, 1200] {
        let expected =
            json!(["A10,A9,<b>", "<b>,A9,A10", "A10,A9,<b>", "A10", "A9", "A10,A9,<b>", "A10,<b>"]);
        assert_eq!(evaluate(&desk, "o/index.html", width, script), expected);
    }
}
