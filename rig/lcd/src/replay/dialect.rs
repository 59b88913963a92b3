//! Simulators' additions to VCD, put into the plain form that the `vcd` crate reads.

/// Each line keeps its number.
pub(super) fn plain_vcd(text: &str) -> String {
    let (mut plain, mut has_begun, mut is_in_header) = (String::new(), false, true);
    for line in text.lines().map(str::trim) {
        // sigrok-cli puts the sample rate first.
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
        // Scopes and types say nothing of a pin, and SystemVerilog and VHDL have their own.
        ["$scope" | "$upscope" | "$attrbegin" | "$attrend" | "$timezero", ..] => {}
        ["$var", _, width, id, ref name @ .., "$end"] => {
            let name = name.concat();
            plain.extend(["$var wire ", width, " ", id, " ", &name, " $end"]);
        }
        _ => plain.push_str(line),
    }
}

/// VHDL's `std_logic` has five more levels.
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
