//! What users stored with spec format 1 and JSON report format 1. The files in `format1/` are that
//! release's own, and must not change. `biquad-macros` holds its generated Rust.

use std::process::Command;

use serde_json::Value;

use crate::tools::{command, repository, succeed};
use crate::{empty_folder, write};

fn generate(spec: &str, emit: &str) -> Vec<u8> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_biquad-gen"));
    command.arg(repository("tests/release/format1").join(spec));
    let output = command.args(["--emit", emit]).output().unwrap();
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{said}");
    output.stdout
}

#[test]
fn its_specs_still_build() {
    let header = String::from_utf8(generate("corpus.toml", "c")).unwrap();
    let spec = include_str!("format1/corpus.toml");
    let filters = spec.lines().filter_map(|line| line.split_once(" = {"));
    let names: Vec<&str> = filters
        .map(|(name, _)| name)
        .filter(|name| name.contains('_'))
        .collect();
    assert!(names.len() > 50);
    for name in names {
        assert!(header.contains(&format!("{name}_process_block(")), "{name}");
    }
}

/// Panics if `now` lacks a field that `then` has, or holds another kind of value in it.
fn assert_has_fields(then: &Value, now: &Value, path: &str) {
    match (then, now) {
        (Value::Object(then), Value::Object(now)) => {
            for (key, value) in then {
                let path = format!("{path}.{key}");
                assert_has_fields(value, now.get(key).expect(&path), &path);
            }
        }
        (Value::Array(then), Value::Array(now)) => {
            assert_eq!(then.is_empty(), now.is_empty(), "{path}");
            for (then, now) in then.iter().zip(now) {
                assert_has_fields(then, now, path);
            }
        }
        // A figure that does not apply is null.
        (Value::Null, _) | (_, Value::Null) => {}
        _ => assert_eq!(
            std::mem::discriminant(then),
            std::mem::discriminant(now),
            "{path}"
        ),
    }
}

#[test]
fn reports_still_have_its_fields() {
    let then: Value = serde_json::from_str(include_str!("format1/report.json")).unwrap();
    let now: Value = serde_json::from_slice(&generate("report.toml", "json")).unwrap();
    assert_eq!(then["version"], now["version"]);
    assert_has_fields(&then, &now, "report");
}

/// A project may regenerate one of its headers and keep another.
#[test]
fn its_header_shares_a_file_with_a_new_one() {
    let folder = empty_folder("old-and-new");
    let spec = include_str!("format1/old.toml").replace("old_", "new_");
    write(&folder.join("new.toml"), &spec);
    write(&folder.join("old.h"), include_str!("format1/old.h"));
    let mut generator = Command::new(env!("CARGO_BIN_EXE_biquad-gen"));
    succeed(
        generator
            .current_dir(&folder)
            .args(["new.toml", "-o", "new.h"]),
    );
    let tests = ["plain", "upper", "tuned", "single", "double"]
        .map(|name| format!("old_{name}_self_test() && new_{name}_self_test()"));
    for [first, second] in [["old", "new"], ["new", "old"]] {
        let main = format!(
            "#include \"{first}.h\"\n#include \"{second}.h\"\nint main(void) {{ return !({}); }}\n",
            tests.join(" && ")
        );
        write(&folder.join("main.c"), &main);
        succeed(&mut command(
            &folder,
            "cc -std=c99 -O1 -Wall -Wundef -pedantic -Werror main.c -o main",
        ));
        succeed(&mut Command::new(folder.join("main")));
    }
}
