//! Reading traces and logic analyser captures.

use lcdrig_input::Source;
use lcdrig_lcd::{ViolationKind, replay_capture, replay_trace};

use crate::{SERIAL, kinds, module, text};

/// An 8-bit capture with a vector for its data: display on, then `A` with a pulse of this width.
fn capture(pulse_nanos: u32) -> String {
    let end = 200_000 + pulse_nanos;
    format!(
        "$timescale 1 ns $end\n$var wire 1 ! rs $end\n$var wire 1 e e $end\n\
         $var wire 8 d DB [7:0] $end\n$enddefinitions $end\n\
         #0 0! 0e bz d\n#1000 b1100 d\n#2000 1e\n#3000 0e\n\
         #100000 1! b1000001 d\n#200000 1e\n#{end} 0e\n"
    )
}

#[test]
fn a_capture_is_checked_against_the_datasheets_timing() {
    for (nanos, expected) in [(140, vec![]), (100, vec![ViolationKind::ShortPulse])] {
        let module = replay_capture(&Source::new("c", &capture(nanos)), module("16x2")).unwrap();
        assert_eq!((text(&module).as_str(), kinds(&module)), ("A|", expected));
    }
}

#[test]
fn a_capture_needs_no_final_line_end() {
    let module =
        replay_capture(&Source::new("c", capture(500).trim_end()), module("16x2")).unwrap();
    assert_eq!(text(&module), "A|");
}

#[test]
fn captures_load_as_other_tools_write_them() {
    for changes in [
        &[("1 ns", "1000ps")][..],
        &[("$timescale 1 ns", "META samplerate: 1000000000\n$timescale\n\t1000000 fs\n")],
        &[("$var wire 8 d DB [7:0]", "$attrbegin misc 02 $end\n$var logic 8 d lcd_data[7:0]")],
        &[("$var wire 1 ! rs", "$scope vhdl_architecture top $end\n$var reg 1 ! LCD_RS")],
        &[("$enddefinitions", "$var real 64 v Supply voltage $end\n$enddefinitions")],
        &[("DB [7:0]", "D")],
        &[("$var wire 1 !", "$var reg 8 q data [7:0] $end\n$var reg 1 n en $end\n$var wire 1 !")],
        &[("$var wire 1 e e", "$var reg 1 n e $end\n$var wire 1 e lcd_en")],
        &[("[7:0]", "[0:7]"), ("b1100 ", "b00110000 "), ("b1000001", "b10000010")],
        &[("#0 0! 0e bz d", "#0\n$dumpvars\nx!\nUe\nbUUZZ-WHL d\n$end\n#10\nL!\n0e")],
        &[("#100000 1! b1000001 d", "#100000\nH!\nbLHLLLLLH d")],
    ] {
        let vcd = changes.iter().fold(capture(500), |vcd, (old, new)| {
            assert!(vcd.contains(old));
            vcd.replace(old, new)
        });
        let module = replay_capture(&Source::new("c", &vcd), module("16x2")).unwrap();
        assert_eq!((text(&module).as_str(), kinds(&module)), ("A|", vec![]), "{vcd}");
    }
}

#[test]
fn a_broken_capture_says_what_it_lacks() {
    let error = |vcd: String| {
        replay_capture(&Source::new("c.vcd", &vcd), module("16x2")).unwrap_err().to_string()
    };
    assert_eq!(error(capture(500).replace(" rs ", " clk ")), "c.vcd has no channel RS");
    assert!(error(capture(500).replace("#3000", "#30")).ends_with("time runs backwards here"));
}

#[test]
fn a_mistake_in_a_trace_is_shown_at_its_line_and_column() {
    let error =
        |part, trace| replay_trace(&Source::new("t", trace), module(part)).unwrap_err().to_string();
    assert_eq!(error("16x2", "# hi\n  cmd 38 0G"), "t:2:10: `0G` is not a byte");
    assert_eq!(error(SERIAL, "cmd 01"), "t:1:1: `cmd` is not a transfer on the serial interface");
}

#[test]
fn a_trace_reaches_the_second_controller_only_of_a_module_that_has_one() {
    let lines = "cmd 38 0C\ndata 41\nenable 2\ncmd 38 0C C0\ndata 42\nenable 1\ndata 43";
    let replay = |part, lines| replay_trace(&Source::new("t", lines), module(part));
    assert_eq!(text(&replay("40x4", lines).unwrap()), "AC|||B");
    let error = |part, lines| replay(part, lines).unwrap_err().to_string();
    assert_eq!(error("16x2", lines), "t:3:1: this module has one controller");
    assert_eq!(error("40x4", "enable 3"), "t:1:8: there is no such enable pin");
}

#[test]
fn a_capture_drives_the_controller_whose_enable_it_names() {
    for (channels, shown) in [("e E1", "A|||"), ("e lcd_en2 $end\n$var wire 1 n E", "||A|")] {
        let vcd = capture(500).replace("1 e e", &format!("1 {channels}"));
        let module = replay_capture(&Source::new("c", &vcd), module("40x4")).unwrap();
        assert_eq!((text(&module).as_str(), kinds(&module)), (shown, vec![]));
    }
}
