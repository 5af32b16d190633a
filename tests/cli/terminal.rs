//! Colour, through a pseudo-terminal.

use std::io::Read;
use std::process::Stdio;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use super::*;

const RED: &str = "\x1b[31merror:\x1b[0m";
const YELLOW: &str = "\x1b[33mwarning:\x1b[0m";

/// Arguments for each kind of complaint, and the label that it gets.
const COMPLAINTS: [(&str, &str); 8] = [
    ("bad.toml", RED),
    ("absent.toml", RED),
    ("filters.toml -o absent.h --check", RED),
    ("--no-such-option", RED),
    ("warned.toml", YELLOW),
    ("filters.toml -o a&b.h --depfile f.d", YELLOW),
    ("run warned.toml low in.csv -", YELLOW),
    ("run filters.toml hum loud.csv - --normalized", YELLOW),
];

fn project() -> Project {
    let project = Project::new(SPEC);
    project.write("bad.toml", &SPEC.replace("q = 1", "q = 0"));
    project.write("warned.toml", WARNING);
    project.write("in.csv", "1\n2\n");
    project.write("loud.csv", "2.5\n0\n");
    project
}

fn command(project: &Project, arguments: &str) -> Command {
    let mut command = project.command(PROGRAM);
    command.args(arguments.split(' '));
    command.env_clear().env("TERM", "xterm");
    command
}

/// What a terminal on stderr receives.
fn on_a_terminal(mut command: Command) -> String {
    let screen = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&screen).unwrap();
    pty::unlockpt(&screen).unwrap();
    let name = pty::ptsname(&screen, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    let device = rustix::fs::open(name, flags, Mode::empty()).unwrap();
    let mut child = (command.stdout(Stdio::null()).stderr(device).spawn()).unwrap();
    // Reading ends when nobody has the device open, which Linux reports as an error.
    drop(command);
    let mut bytes = Vec::new();
    let _ = fs::File::from(screen).read_to_end(&mut bytes);
    child.wait().unwrap();
    String::from_utf8(bytes).unwrap().replace("\r\n", "\n")
}

/// Takes out the sequences that set a style, and insists that there are no others.
fn unstyled(text: &str) -> String {
    let mut parts = text.split("\x1b[");
    let mut plain = parts.next().unwrap().to_owned();
    for part in parts {
        let rest = part.trim_start_matches(|c: char| c.is_ascii_digit());
        plain += rest.strip_prefix('m').expect(text);
    }
    plain
}

#[test]
fn a_terminal_gets_the_same_words_in_colour() {
    let project = project();
    for (arguments, label) in COMPLAINTS {
        let shown = on_a_terminal(command(&project, arguments));
        assert!(shown.contains(label), "{arguments}: {shown:?}");
        let piped = outcome(&mut command(&project, arguments)).stderr;
        assert_eq!(unstyled(&shown), piped);
    }
}

#[test]
fn an_excerpt_has_a_blue_margin_and_marks_in_the_colour_of_its_level() {
    let project = project();
    for (spec, colour) in [("bad.toml", "\x1b[31m"), ("warned.toml", "\x1b[33m")] {
        let shown = on_a_terminal(command(&project, spec));
        let lines: Vec<_> = shown.lines().collect();
        assert!(lines[1..5].iter().all(|line| line.contains("\x1b[94m")));
        let (_, marks) = lines[4].split_once(colour).expect(&shown);
        assert!(marks.trim_start().starts_with('^'), "{shown:?}");
    }
}

#[test]
fn no_color_a_dumb_terminal_and_a_pipe_get_none() {
    let project = project();
    for (arguments, _) in COMPLAINTS {
        let mut forced = command(&project, arguments);
        let piped = outcome(forced.env("CLICOLOR_FORCE", "1")).stderr;
        assert!(!piped.is_empty() && !piped.contains('\x1b'), "{piped:?}");
        for setting in [("NO_COLOR", "1"), ("TERM", "dumb")] {
            let mut command = command(&project, arguments);
            command.envs([setting, ("CI", "true")]);
            assert_eq!(on_a_terminal(command), piped, "{setting:?}");
        }
    }
}

#[test]
fn the_users_text_cannot_reach_the_terminal_as_an_escape() {
    let project = project();
    project.write("raw.toml", &format!("{SPEC}# \x1b[5m\n"));
    project.write("key.toml", &format!("{SPEC}\"\\u001b[5m\" = 1\n"));
    project.write("cell.csv", "1\n\x1b[5m\n");
    for arguments in [
        "raw.toml",
        "key.toml",
        "\x1b[5m.toml",
        "--\x1b[5m",
        "filters.toml --emit \x1b[5m",
        "filters.toml --emit table --layout \x1b[5m",
        "filters.toml -o \x1b[5m.h --check",
        "run filters.toml \x1b[5m in.csv -",
        "run filters.toml hum cell.csv -",
    ] {
        let shown = on_a_terminal(command(&project, arguments));
        assert!(shown.contains(RED) && shown.contains("[5m"), "{shown:?}");
        assert!(!shown.contains("\x1b[5m"), "{shown:?}");
    }
}
