//! What a new user meets: the packages, installing them, and the manual.
#![cfg(feature = "cli")]

mod format1;
mod format2;
mod guide;
mod install;
mod links;
mod page;
mod snippets;
#[allow(dead_code)]
#[path = "../support/tools.rs"]
mod tools;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A folder that starts empty, and outlives the test.
fn empty_folder(name: &str) -> PathBuf {
    fs::remove_dir_all(tools::folder(name)).unwrap();
    tools::folder(name)
}

fn write(path: &Path, text: impl AsRef<[u8]>) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|why| panic!("{}: {why}", path.display()))
}

/// Starts a crate of its own, on the dependency versions that this checkout has locked.
fn write_manifest(folder: &Path, name: &str, dependencies: &str) {
    let package = format!("[package]\nname = '{name}'\nedition = '2024'\n[workspace]\n");
    write(&folder.join("Cargo.toml"), package + dependencies);
    fs::copy(tools::repository("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
}

/// A shell that stops at the first failure, and looks for programs in `bin` first.
fn shell(folder: &Path, bin: &Path, script: &str) -> Command {
    let inherited = std::env::var_os("PATH").unwrap();
    let path = std::iter::once(bin.to_path_buf()).chain(std::env::split_paths(&inherited));
    let mut shell = tools::command(folder, "sh -euc");
    shell.arg(script);
    shell.env("PATH", std::env::join_paths(path).unwrap());
    shell
}
