//! The macros as a crate uses them.

mod cargo;
mod example;
mod filters;
mod knobs;
mod released;
mod ui;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Builds a user's crate in the workspace's target folder, where the macros' dependencies are
/// compiled already. See `.cargo/config.toml`.
fn cargo(folder: &Path, subcommand: &str) -> Command {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([subcommand, "--offline", "--color=never", "--target-dir"]);
    cargo.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
    cargo.current_dir(folder);
    cargo
}

/// The folder of a crate that depends on the macros, and has no source yet.
fn new_crate(name: &str, edition: &str) -> PathBuf {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let manifest = format!(
        "[package]\nname = '{name}'\nedition = '{edition}'\n[workspace]\n[dependencies]\n\
         biquad-macros.path = '{0}/biquad-macros'\nbiquad-runtime.path = '{0}/biquad-runtime'\n",
        workspace.display()
    );
    fs::create_dir_all(folder.join("src")).unwrap();
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    folder
}
