//! What the feedback sheet ticks, and what it leaves blank.

use std::fs;

use crate::{Desk, PART, lot};

/// A letter for each of the sheet's 40 rows and then each visual item: `P` for pass, `N` for NG and
/// `.` for blank. Spaces separate the sheet's sections.
fn ticks(page: &str) -> String {
    let tick = |row: &str| match (row.contains("ticked pass"), row.contains("ticked fail")) {
        (true, false) => 'P',
        (false, true) => 'N',
        (false, false) => '.',
        (true, true) => panic!("{row}"),
    };
    let section = |table: &str| table.split("<tr>").skip(2).map(tick).collect::<String>();
    Vec::from_iter(page.split("<table").skip(1).map(section)).join(" ")
}

/// Runs one unit, checks that each tick links to its report, and returns the ticks.
fn ticks_of_run(desk: &Desk, flags: &str) -> String {
    let _ = fs::remove_dir_all(desk.path("r"));
    desk.lcdrig(&format!("run --out r {flags}"));
    let (folder, _) = desk.runs("r").remove(0);
    let [sheet, report] =
        ["feedback.html", "report.html"].map(|it| fs::read_to_string(folder.join(it)).unwrap());
    for link in sheet.split("report.html#").skip(1) {
        assert!(report.contains(&format!("id=\"{}\"", link.split('"').next().unwrap())));
    }
    for row in sheet.split("<tr>").filter(|row| row.contains("box ticked")) {
        assert!(row.contains("report.html"), "{row}");
    }
    ticks(&sheet)
}

#[test]
fn the_rig_ticks_only_what_it_checked() {
    let desk = Desk::new();
    desk.write("bare.toml", "[link]\nkind = 'sim'");
    let (full, blank) = (format!("--bench sim --module {PART}"), "...............");
    for (flags, expected) in [
        (full.clone(), format!("..P....P .......... ..... .P.P..P PPPP..PP.P {blank}")),
        (
            format!("{full} --suite cgram"),
            format!("..P..... .......... ..... ....... ......P... {blank}"),
        ),
        (
            format!("{full} --suite ddram"),
            format!("........ .......... ..... ....... ......P... {blank}"),
        ),
        (
            format!("--bench bare.toml --module {PART}"),
            format!("........ .......... ..... ....... ......P... {blank}"),
        ),
        (
            format!("{full} --fault excess-current"),
            format!("..P....P .......... ..... .P.P..P PNPP..PP.P {blank}"),
        ),
        (
            format!("{full} --fault spot"),
            "..P....N .......... ..... .P.P..P PPPP..PP.P .N.............".to_owned(),
        ),
        (
            format!("{full} --fault no-module"),
            format!("........ .......... ..... ....... ......N... {blank}"),
        ),
        (
            "--bench sim --module WH2002A-NGG-CTLH".to_owned(),
            "..P....P .......... ..... ....... PPPP..PP.P .....".to_owned(),
        ),
    ] {
        assert_eq!(ticks_of_run(&desk, &flags), expected, "{flags}");
    }
}

#[test]
fn answers_fill_in_the_sheets_of_the_lot_and_of_their_unit() {
    let desk = Desk::new();
    desk.write("u.csv", "serial,fault\nA,\nB,dead-dot");
    assert_eq!(desk.lcdrig(&lot(2, "--units u.csv")).status, 1);
    let form = desk.read("o/blank-answers.csv");
    desk.write("a.csv", &form);
    desk.lcdrig(&lot(2, "--answers a.csv"));
    assert_eq!(
        ticks(&desk.read("o/feedback.html")),
        "..N..... .......... ..... ....... ......P... ..............."
    );

    let answers = "pcb-size,,,,pass,58.1 mm\nnumbers-of-dots,,,,pass,\nesd-test,,,A,pass,\n\
                   visual,,,A,pass,\nitem 02,,,B,pass,\nitem 07,,,B,ng,";
    desk.write("a.csv", form + answers);
    desk.lcdrig(&lot(2, "--answers a.csv"));
    let sheet = desk.read("o/feedback.html");
    assert_eq!(ticks(&sheet), "..N..... P......... ..... ....... ......P.P. P....N.........");
    assert!(
        sheet.contains("58.0 × 32.0 mm") && sheet.contains("58.1 mm") && sheet.contains("800 V")
    );
    let own = fs::read_to_string(desk.runs("o")[0].0.join("feedback.html")).unwrap();
    assert_eq!(ticks(&own), "..P..... .......... ..... ....... ......P.P. PPPPPPPPPPPPPPP");
}
