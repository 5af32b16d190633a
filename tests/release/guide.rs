//! Follows the guide as a reader does. A block that names a file is saved, a `sh` block is run, and any
//! other is what the command before it must print.

use std::path::Path;

use crate::page::Page;
use crate::tools::{repository, succeed};
use crate::{shell, write};

pub const GUIDE: &str = "docs/guide.md";

/// Returns how many printed blocks it checked.
fn follow(with_firmware: bool) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let bin = Path::new(env!("CARGO_BIN_EXE_biquad-gen"))
        .parent()
        .unwrap();
    let checkout = env!("CARGO_MANIFEST_DIR").replace('\\', "/");
    // The script runs cargo itself, unless rustup could not install the target.
    let cross = format!(
        "timeout 600 '{}' thumbv7em-none-eabihf",
        repository("scripts/cargo-cross").display()
    );
    let (mut printed, mut checked) = (None::<String>, 0);
    for block in Page::read(GUIDE).blocks {
        let text = block.text.replace("../biquad-gen", &checkout);
        match (block.language.as_str(), block.file, &printed) {
            (_, Some(file), _) => write(&folder.path().join(file), text),
            ("sh", ..) if text.starts_with("cargo ") && !with_firmware => printed = None,
            ("sh", ..) => {
                let script = text.replace("cargo run", &format!("{cross} run"));
                printed = Some(succeed(&mut shell(folder.path(), bin, &script)));
            }
            (.., Some(printed)) => {
                assert!(printed.contains(&text), "line {}:\n{printed}", block.line);
                checked += 1;
            }
            (.., None) => {}
        }
    }
    checked
}

#[test]
fn the_guide_prints_what_it_shows_on_the_host() {
    assert_eq!(follow(false), 4);
}

#[test]
#[ignore = "needs Rust's thumbv7em target, arm-none-eabi-gcc, qemu-system-arm and the crate registry"]
fn the_whole_guide_runs_with_its_firmware() {
    assert_eq!(follow(true), 5);
}
