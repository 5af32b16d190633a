//! Runs the examples that use the macros, and reads their tables.

use std::path::Path;

fn run(example: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../examples/{example}"));
    let output = crate::cargo(&folder, "run").output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr);
    let table = String::from_utf8(output.stdout).unwrap();
    assert!(output.status.success(), "{table}{log}");
    table
}

/// The example checks its own levels, and fails if one is wrong.
#[test]
#[ignore = "builds the macros once more, for a user's crate"]
fn the_tone_control_gives_the_cookbooks_levels() {
    let table = run("tone-control");
    assert_eq!(table.lines().count(), 8, "{table}");
}

#[test]
#[ignore = "builds the macros once more, for a user's crate"]
fn the_adaptive_notch_finds_and_follows_hum() {
    let table = run("adaptive-notch");
    assert_eq!(table.lines().count(), 21, "{table}");
    for line in table.lines().skip(1) {
        let cells: Vec<f64> = line.split_whitespace().flat_map(str::parse).collect();
        let [second, hum, notch, left, signal] = cells[..] else {
            panic!("{table}");
        };
        assert!(signal.abs() < 0.1, "{table}");
        // The hum jumps every ten seconds, and the notch has two to find it.
        if (second - 1.0) % 10.0 >= 2.0 {
            assert!((hum - notch).abs() < 0.05 && left < -40.0, "{table}");
        }
    }
}
