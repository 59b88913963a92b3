//! How lcdrig behaves in a shell: pipes, terminals and completions.

use crate::Desk;
use crate::desk::Ran;

/// Command lines with their exit statuses. Together they cover every kind of output.
const CALLS: [(&str, i32); 6] = [
    ("--help", 0),
    ("completions bash", 0),
    ("modules toaster", 2),
    ("run --bench sim --module WH0802A-YGK-CT --suite cgram --fault dead-dot", 1),
    ("coverage --module WH0802A-YGK-CT --suite cgram --fault dead-dot --seeds 1 --good 1", 0),
    ("lot --bench sim --module WH0802A-YGK-CT --lot L --lot-size 2 --units units.csv", 0),
];

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("units.csv", "serial\n1\n2");
    desk
}

#[test]
fn a_pipe_gets_no_colour_and_no_progress_bar() {
    for (call, status) in CALLS {
        let ran = desk().lcdrig(call);
        assert_eq!(ran.status, status, "{call}: {}", ran.err);
        assert!(!(ran.out + &ran.err).contains(['\x1B', '\r']), "{call}");
    }
}

#[test]
fn a_closed_pipe_changes_no_status() {
    for (call, status) in CALLS {
        let (desk, (_, pipe)) = (desk(), std::io::pipe().unwrap());
        let ran = Ran::of(desk.command(call).stdout(pipe.try_clone().unwrap()).spawn().unwrap());
        assert!(ran.status == status && !ran.err.contains("panicked"), "{call}: {}", ran.err);
        let both = desk.command(call).stdout(pipe.try_clone().unwrap()).stderr(pipe).status();
        assert_eq!(both.unwrap().code(), Some(status), "{call}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_colour_and_progress_bars_unless_no_color_is_set() {
    use std::io::Read;

    let shown = |call: &str, no_color: Option<(&str, &str)>| {
        let (desk, terminal) = (desk(), nix::pty::openpty(None, None).unwrap());
        let mut command = desk.command(call);
        command.env_clear().env("TERM", "xterm").envs(no_color);
        command.stdout(terminal.slave.try_clone().unwrap()).stderr(terminal.slave);
        let (mut child, mut bytes) = (command.spawn().unwrap(), Vec::new());
        drop(command);
        // On Linux, reading a pseudo-terminal whose other end has closed gives an error, not EOF.
        let _ = std::fs::File::from(terminal.master).read_to_end(&mut bytes);
        child.wait().unwrap();
        bytes.contains(&0x1B)
    };
    for (call, _) in CALLS.iter().filter(|(call, _)| !call.starts_with("completions")) {
        assert_eq!(
            [shown(call, None), shown(call, Some(("NO_COLOR", "1")))],
            [true, false],
            "{call}"
        );
    }
}

#[test]
fn the_completions_for_each_shell_include_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = Desk::new().lcdrig(&format!("completions {shell}")).out;
        assert!(script.contains("coverage") && script.contains("lot-size"), "{shell}");
    }
}
