//! Rewrites the extensions that HDL simulators add to VCD into the form that the `vcd` crate reads.

/// Rewrites a VCD file line for line, so that an error can still name the right line.
pub(super) fn plain_vcd(text: &str) -> String {
    let (mut plain, mut has_begun, mut is_in_header) = (String::new(), false, true);
    for line in text.lines().map(str::trim) {
        // Lines before the first `$` are dropped, because sigrok-cli writes its sample rate there.
        has_begun |= line.starts_with('$');
        match (has_begun, is_in_header) {
            (false, _) => {}
            (true, true) => declaration(line, &mut plain),
            (true, false) => change(line, &mut plain),
        }
        is_in_header &= !line.contains("$enddefinitions");
        plain.push('\n');
    }
    plain
}

fn declaration(line: &str, plain: &mut String) {
    let words = Vec::from_iter(line.split_whitespace());
    match words[..] {
        _ if line.matches("$end").count() != 1 => plain.push_str(line),
        // Scopes and signal types are not needed, and SystemVerilog and VHDL use non-standard ones.
        ["$scope" | "$upscope" | "$attrbegin" | "$attrend" | "$timezero", ..] => {}
        ["$var", _, width, id, ref name @ .., "$end"] => {
            let name = name.concat();
            plain.extend(["$var wire ", width, " ", id, " ", &name, " $end"]);
        }
        _ => plain.push_str(line),
    }
}

/// Copies a value change, mapping the five extra levels of VHDL's `std_logic` to 0, 1 and x.
fn change(line: &str, plain: &mut String) {
    let digits = match line.starts_with(['b', 'B']) {
        true => line.find(char::is_whitespace).unwrap_or(line.len()),
        false => line.chars().next().map_or(0, char::len_utf8),
    };
    plain.extend(line[..digits].chars().map(|level| match level.to_ascii_uppercase() {
        'L' => '0',
        'H' => '1',
        'U' | 'W' | '-' => 'x',
        _ => level,
    }));
    plain.push_str(&line[digits..]);
}
