//! Suite files: what they expand to, and how errors in them are reported.
#![cfg(test)]

use std::fs;

use lcdrig_bench::BenchFile;
use lcdrig_input::{InputError, Source};
use lcdrig_lcd::Profile;
use lcdrig_suite::{Plan, Suite};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const PARALLEL: &str = "WH0802A-YGK-CT";
const I2C: &str = "WO1602G-TFH-AT";
const SERIAL: &str = "WH2004AR-TMI-JT";

/// Writes these files, plans the first on the simulator, and returns the names of its tests.
fn plan(part: &str, files: &[(&str, &str)]) -> Result<Vec<String>, InputError> {
    plan_on(&BenchFile::built_in_source("sim").unwrap(), part, files)
}

fn plan_on(bench: &Source, part: &str, files: &[(&str, &str)]) -> Result<Vec<String>, InputError> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let profile = Profile::built_in(part).unwrap();
    let bench = BenchFile::parse(bench, &profile).unwrap();
    let suite = Suite::load(&folder.path().join(files[0].0))?;
    Ok(Plan::new(&profile, &bench, &[suite])?.test_names().map(str::to_owned).collect())
}

/// A suite with one test, which has these steps on its fifth line.
fn test_with(steps: &str) -> String {
    format!(
        "[[test]]\nname = 't'\nsteps = [\n{{ power = 'nominal' }}, {{ init = true }},\n{steps},\n{{ expect = 'camera' }}]"
    )
}

#[test]
fn a_wrong_step_for_a_product_is_reported_before_anything_is_flashed() {
    let camera = "[link]\nkind = 'product'\n[camera]\nkind = 'webcam'\ndevice = 'x'\n";
    let plan = |corners: &str, steps: &str| {
        let suite = format!(
            "[[test]]\nname = 't'\nsteps = [\n{steps},\n{{ expect = 'screen', text = 'a' }}]"
        );
        let files = [("s.toml", suite.as_str()), ("a.bin", "code"), ("a.dots", "#.")];
        plan_on(&Source::new("b.toml", &format!("{camera}{corners}")), PARALLEL, &files)
    };
    let (corners, on) = ("corners = [[0, 0], [9, 0], [9, 4], [0, 4]]", "{ power = 'nominal' }");
    assert_eq!(
        plan(corners, &format!("{on}, {{ flash = 'a.bin', chip = 'RP2040' }}")).unwrap(),
        ["s::t"]
    );
    assert_eq!(plan("", on).unwrap(), ["s::t"]);
    let crossed = plan("corners = [[0, 0], [0, 4], [9, 4], [9, 0]]", on).unwrap_err();
    assert!(crossed.to_string().contains("the `corners` in b.toml do not go clockwise"));
    assert!(plan(corners, "{ wait = '1 s' }").unwrap_err().to_string().contains("no power"));
    for (step, problem) in [
        ("{ flash = 'a.bin' }", "`chip` is missing"),
        ("{ flash = 'a.bin', chip = 'RP2004' }", "knows no chip"),
        ("{ flash = 'b.bin', chip = 'RP2040' }", "cannot read"),
        ("{ flash = 'a.bin', chip = 'RP2040', address = 4 }", "has no memory"),
        ("{ expect = 'screen' }", "which screen"),
        ("{ expect = ['screen', 'camera'], text = 'a' }", "cannot share a step"),
        ("{ expect = 'camera', within = '1 s' }", "`within` only applies to"),
        ("{ expect = 'screen', text = 'far too long' }", "does not fit on 8x2"),
        ("{ expect = 'screen', text = ['a', 'b', 'c'] }", "does not fit"),
        ("{ expect = 'screen', text = '☃' }", "has no '☃'"),
        ("{ expect = 'screen', text = '', any = ' ' }", "any screen would pass"),
        ("{ expect = 'screen', text = 'a', within = '601 s' }", "over 10 minutes"),
        ("{ expect = 'screen', frame = 'a.dots' }", "a.dots"),
    ] {
        let error = plan(corners, &format!("{on}, {step}")).unwrap_err();
        let text = error.to_string();
        assert!(
            text.contains("s.toml:4:") && text.contains(problem) && error.hint().is_some(),
            "{text}"
        );
    }
}

#[test]
fn a_wrong_step_is_reported_at_its_line_with_a_hint() {
    for (part, steps, problem, hint) in [
        (PARALLEL, "{ wrte = 'a', at = [0, 0] }", "unknown key `wrte`", "`write`"),
        (PARALLEL, "{ write = 'a', adress = 1 }", "unknown key `adress`", "`address`"),
        (PARALLEL, "{ write = 'a', clear = true }", "in one step", "its own"),
        (PARALLEL, "{ write = 'a', at = [2, 0] }", "no cell [2, 0]", "[1, 7]"),
        (PARALLEL, "{ write = 'a', at = [0, 0, 0] }", "not a cell", "[row, column]"),
        (PARALLEL, "{ write = 'abc', address = 0x66 }", "past the end", "shorten"),
        (PARALLEL, "{ command = 0x40 }, { write = 'a' }", "where the cursor is", "`at"),
        (PARALLEL, "{ command = 0x28 }", "bus width", "init"),
        (PARALLEL, "{ command = 256 }", "256", "0 to 255"),
        (PARALLEL, "{ nibble = 1 }, { clear = true }", "not in step", "init"),
        (PARALLEL, "{ glyph = 8, rows = [] }", "no such glyph", "0 to 7"),
        (PARALLEL, "{ glyph = 0, rows = ['####'] }", "five dots", "#.#.#"),
        (PARALLEL, "{ expect = 'busy', scroll = true }", "only applies to", "remove it"),
        (PARALLEL, "{ wait = 40 }", "not a time", "40 ms"),
        (PARALLEL, "{ expect = 'camra' }", "`camra`", "`camera`"),
        (PARALLEL, "{ measure = 'clear-time', min = '2 ms', max = '1 ms' }", "below", "units"),
        (
            PARALLEL,
            "{ measure = 'contrast-ratio' }",
            "some dots on and some off",
            "write something",
        ),
        (PARALLEL, "{ measure = 'rise-time' }", "no dot is on", "write something"),
        (PARALLEL, "{ measure = 'uniformity', min = 0.8 }", "not a percentage", "80%"),
        (PARALLEL, "{ measure = 'usable-window' }", "no contrast ratio has been", "contrast-ratio"),
        (PARALLEL, "{ measure = 'backlight-colour' }", "where the light is", "backlight-light"),
        (PARALLEL, "{ power = 'off' }, { clear = true }", "no power", "nominal"),
        (PARALLEL, "{ baud = 9600 }", "parallel interface", "only = { interface = [\"serial\"] }"),
        (
            PARALLEL,
            "{ sweep = 'v', over = [1], steps = [{ write = '{w}' }] }",
            "no sweep sets `w`",
            "v",
        ),
        (SERIAL, "{ write = 'Я' }", "ROM ST7066U-0A has no", "characters"),
        (
            SERIAL,
            "{ measure = 'backlight-light' }, { measure = 'backlight-colour' }",
            "tint",
            "full",
        ),
        (SERIAL, "{ write = 0xFE }", "would start a command", "`send`"),
        (SERIAL, "{ send = [0xFE, 0x45] }", "middle of a command", "parameters"),
        (SERIAL, "{ baud = 115200 }", "cannot be set to 115200", "57600"),
        (SERIAL, "{ baud = 38400 }", "no such rate", "57600"),
        (SERIAL, "{ reset = true }", "needs a reset pin", "has = \"reset-pin\""),
        (SERIAL, "{ random = 0, seed = 1 }", "transfers is out of range", "1 to 1000"),
        (SERIAL, "{ random = 5 }", "`seed` is missing", "add"),
        (SERIAL, "{ replay = 'gone.trace' }", "gone.trace", ""),
        (SERIAL, "{ contrast = 'search' }", "some dots on and some off", "write something"),
        (SERIAL, "{ measure = 'least-ghosting' }", "no contrast search", "search"),
        (
            SERIAL,
            "{ expect = 'clean-glass', down_to = nan }",
            "size is out of range",
            "millimetres",
        ),
    ] {
        let error = plan(part, &[("s.toml", &test_with(steps))]).unwrap_err();
        let message = error.to_string();
        assert!(message.contains("s.toml:5:") && message.contains(problem), "{steps}: {message}");
        assert!(error.hint().unwrap().contains(hint), "{steps}: {:?}", error.hint());
    }
}

#[test]
fn nothing_that_could_harm_a_module_is_planned() {
    let wear = format!(
        "{{ sweep = 'n', over = {:?}, steps = [{{ contrast = '{{n}}' }}] }}",
        Vec::from_iter(1..20)
    );
    for (part, steps, problem) in [
        (PARALLEL, "{ power = '5.6 V' }", "above the rated 5.5 V"),
        (PARALLEL, "{ contrast = '200%' }", "above the limit of 5.5 V"),
        (PARALLEL, "{ contrast = 5.6 }", "above the limit of 5.5 V"),
        (PARALLEL, "{ contrast = '5V6' }", "above the limit of 5.5 V"),
        (PARALLEL, "{ power = '5600 mV' }", "above the rated 5.5 V"),
        (I2C, "{ contrast = '7 V' }", "above the limit of 5.625 V"),
        (PARALLEL, "{ power = '0 V' }", "no controller is rated"),
        (SERIAL, "{ send = [0xFE, 0x52, 0xFF] }", "cannot take FF"),
        (SERIAL, "{ send = [0xFE, 0x52, 0xFF], illegal = true }", "does not promise"),
        (SERIAL, "{ send = [0xFE, 0x61, 3], illegal = true }", "does not promise"),
        (SERIAL, "{ power = '3 V' }, { baud = 4800 }", "below the rated supply"),
        (I2C, "{ power = '5.5 V' }", "above the rated 5 V"),
        (I2C, "{ power = '5 V' }, { command = [0x39, 0x54] }", "booster"),
        (SERIAL, &wear, "EEPROM"),
    ] {
        let message = plan(part, &[("s.toml", &test_with(steps))]).unwrap_err().to_string();
        assert!(message.contains("s.toml:5:") && message.contains(problem), "{steps}: {message}");
    }
}

#[test]
fn a_wrong_file_is_refused() {
    let nested_sweeps = (0..5).fold("{ clear = true }".to_owned(), |inner, _| {
        format!("{{ sweep = 'n', over = {:?}, steps = [{inner}] }}", [0; 200])
    });
    for (text, problem) in [
        ("", "has no tests"),
        ("format = 2", "reads up to 1"),
        ("include = ['s.toml']", "includes itself"),
        ("include = ['gone.toml']", "cannot read"),
        ("[[tests]]", "unknown key `tests`"),
        ("[[test]]\nname = 't'\nsteps = [{ power = 'nominal' }]", "checks nothing"),
        (&format!("{0}\n{0}", test_with("{ clear = true }")), "two tests are named s::t"),
        (&test_with(&nested_sweeps), "over 5000 steps"),
    ] {
        let message = plan(PARALLEL, &[("s.toml", text)]).unwrap_err().to_string();
        assert!(message.contains("s.toml") && message.contains(problem), "{message}");
    }
}

#[test]
fn includes_sweeps_and_conditions_decide_the_tests() {
    let greeting = test_with("{ write = '{word}!' }").replace(
        "steps",
        "only = { characters = 'Я' }\nsweep = 'word'\nover = ['Да', 'Привет мир']\nsteps",
    );
    let files =
        [("all.toml", "include = ['ru.toml', 'contrast', 'ru.toml']"), ("ru.toml", &greeting)];
    assert_eq!(
        plan(PARALLEL, &files).unwrap(),
        ["ru::t::Да", "ru::t::Приветмир", "contrast::sweep"]
    );
    assert_eq!(plan(SERIAL, &files).unwrap(), ["contrast::sweep"]);
}

fn any_step() -> impl Strategy<Value = String> {
    let keys = "power init clear write fill shift glyph command data send nibble wait contrast baud \
                measure expect at address rows cells scroll min sweep over steps";
    let key = prop::sample::select(keys.split(' ').collect::<Vec<_>>());
    let words = [
        "off",
        "3 V",
        "4-bit",
        "90%",
        "1 ms",
        "busy",
        "readback",
        "camera",
        "clear-time",
        "all",
        "{x}",
    ];
    let value = prop_oneof![
        Just("true".to_owned()),
        (-2..300).prop_map(|number: i32| number.to_string()),
        prop::sample::select(words.to_vec()).prop_map(|word| format!("'{word}'")),
        prop::collection::vec(any::<u8>(), 0..4).prop_map(|bytes| format!("{bytes:?}")),
    ];
    prop::collection::btree_map(key, value, 1..3).prop_map(|pairs| {
        let pairs: Vec<String> =
            pairs.iter().map(|(key, value)| format!("{key} = {value}")).collect();
        format!("{{ {} }}", pairs.join(", "))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(4), ..Default::default() })]

    #[test]
    fn any_step_is_planned_or_refused_with_a_place_and_a_hint(
        part in prop::sample::select(&[PARALLEL, I2C, SERIAL]),
        step in any_step(),
    ) {
        if let Err(error) = plan(part, &[("s.toml", &test_with(&step))]) {
            prop_assert!(error.to_string().contains("s.toml:") && error.hint().is_some(), "{error}");
        }
    }
}
