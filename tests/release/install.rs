//! Installs the working tree, committed or not, in each way that a user can.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use crate::page::Page;
use crate::tools::{command, folder, repository, succeed};
use crate::{empty_folder, read, shell, write, write_manifest};

const GENERATE: &str =
    "cargo run -- examples/filters.toml --emit c,rust --out-dir examples/generated";
const FROM_PATH: &str = "cargo install --locked --path .";
const FROM_GIT: &str = "cargo install --locked --git \"$URL\" biquad-gen";
const WITH_PIP: &str = "pip install .";
const MAKE_WHEEL: &str = "maturin build --sdist --out dist";
const FROM_WHEEL: &str = "pip install dist/*.whl";
/// The README's commands that run here.
pub const COMMANDS: [&str; 6] = [
    GENERATE, FROM_PATH, FROM_GIT, WITH_PIP, MAKE_WHEEL, FROM_WHEEL,
];

const VERSION: &str = env!("CARGO_PKG_VERSION");
const CRATES: [&str; 3] = ["biquad-gen", "biquad-macros", "biquad-runtime"];
/// The crates that those are made of, which no user names.
const PARTS: [&str; 6] = ["core", "emit", "kernel", "model", "plan", "spec"];
const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

const BUILD_SCRIPT: &str = r#"
fn main() -> Result<(), biquad_gen::Error> {
    biquad_gen::Builder::new("filters.toml")
        .emit_c("generated/filters.h")
        .emit_rust("generated/filters.rs")
        .run()
}
"#;
const PROGRAM: &str = r#"
mod built {
    include!("../generated/filters.rs");
}
biquad_macros::include_filters!("filters.toml");

fn main() {
    assert!(built::Position::self_test() && Position::self_test());
    let mut notch = biquad_macros::biquad!(notch, f0 = 2000, fs = 8000, q = 1, format = q15);
    let mut tone = [[9000, 0, -9000, 0]; 50];
    notch.process_in_place(tone.as_flattened_mut());
    assert!(tone[49].iter().all(|y| y.abs() <= 1), "{:?}", tone[49]);
}
"#;
const C_PROGRAM: &str = r#"
#include "filters.h"

int main(void)
{
    return !position_self_test();
}
"#;

/// A repository whose one commit is the working tree. The same tree gives the same commit, so that
/// cargo's caches do not grow with each run.
static SNAPSHOT: LazyLock<PathBuf> = LazyLock::new(|| {
    let snapshot = empty_folder("snapshot");
    let list = "git ls-files -z --cached --others --exclude-standard";
    for name in succeed(&mut command(&repository(""), list)).split('\0') {
        // A deleted file stays listed until its deletion is staged.
        if repository(name).is_file() {
            write(&snapshot.join(name), fs::read(repository(name)).unwrap());
        }
    }
    let mut git = command(&snapshot, "sh -ec");
    git.arg("git init --quiet; git add --all; git commit --quiet --message Snapshot");
    git.env_clear()
        .env("PATH", std::env::var_os("PATH").unwrap());
    for role in ["AUTHOR", "COMMITTER"] {
        git.env(format!("GIT_{role}_NAME"), "test")
            .env(format!("GIT_{role}_EMAIL"), "test@example.invalid")
            .env(format!("GIT_{role}_DATE"), "2000-01-01T00:00:00Z");
    }
    succeed(&mut git);
    snapshot
});

/// A folder outside the checkout, with the example spec, and a `bin` to install into.
struct User(tempfile::TempDir);

impl User {
    fn new() -> Self {
        let user = Self(tempfile::tempdir().unwrap());
        let spec = read(&repository("examples/filters.toml"));
        write(&user.path("filters.toml"), spec);
        user
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Everything builds unoptimised in one target folder, so each dependency compiles once.
    fn shell(&self, within: &str, script: &str) -> Command {
        let mut shell = shell(&self.path(within), &self.path("bin"), script);
        shell
            .env("URL", url())
            .env("CARGO_INSTALL_ROOT", self.0.path())
            .env("CARGO_TARGET_DIR", folder("target"))
            .env("MATURIN_PEP517_ARGS", "--profile dev")
            .env("PIP_DISABLE_PIP_VERSION_CHECK", "1")
            .env(
                "PYTHON",
                std::env::var("PYTHON").unwrap_or("python3".into()),
            );
        shell
    }

    #[track_caller]
    fn run(&self, within: &str, script: &str) {
        succeed(&mut self.shell(within, script));
    }

    /// Holds the C and Rust in `folder` to what this build generates, and removes them.
    #[track_caller]
    fn check_output(&self, folder: &str) {
        let expected = self.path("expected");
        let mut generate = Command::new(env!("CARGO_BIN_EXE_biquad-gen"));
        generate.args(["filters.toml", "--emit", "c,rust", "--out-dir"]);
        succeed(generate.arg(&expected).current_dir(self.0.path()));
        for name in ["filters.h", "filters.rs"] {
            let made = read(&self.path(folder).join(name));
            assert!(
                made == read(&expected.join(name)),
                "{folder}/{name} differs"
            );
        }
        fs::remove_dir_all(self.path(folder)).unwrap();
    }

    fn runs_the_installed_command(&self) {
        let job = "bin/biquad-gen filters.toml --emit c,rust,html --out-dir generated";
        self.run("", job);
        self.check_output("generated");
    }

    /// `source` says where all three crates come from, and `rest` ends the manifest.
    fn builds_a_new_crate(&self, source: &str, rest: &str) {
        let dependencies = format!(
            "[dependencies]\nbiquad-macros = {{ {source} }}\nbiquad-runtime = {{ {source} }}\n\
             [build-dependencies]\nbiquad-gen = {{ {source}, default-features = false }}\n{rest}"
        );
        write_manifest(self.0.path(), "user", &dependencies);
        write(&self.path("build.rs"), BUILD_SCRIPT);
        write(&self.path("src/main.rs"), PROGRAM);
        self.run("", "cargo run --quiet");
        self.check_output("generated");
    }
}

fn url() -> String {
    format!("file://{}", SNAPSHOT.display())
}

#[test]
fn the_readme_gives_these_commands() {
    let blocks = Page::read("README.md").blocks;
    let lines: Vec<_> = blocks.iter().flat_map(|block| block.text.lines()).collect();
    assert!(COMMANDS.iter().all(|command| lines.contains(command)));
}

/// A package cannot hold a file from outside its folder, and symbolic links break on Windows.
#[test]
fn each_crate_has_the_same_licences() {
    for name in LICENCES {
        let parts = PARTS.map(|part| Path::new("biquad-gen").join(part));
        for folder in CRATES[1..].iter().map(PathBuf::from).chain(parts) {
            let copy = folder.join(name);
            assert!(read(&repository("").join(copy)) == read(&repository(name)));
        }
    }
}

/// One test, since the steps would only wait for each other's lock on the target folder, and
/// replace each other's binary in it.
#[test]
#[ignore = "needs git, tar, the package registries, and maturin in $PYTHON or python3"]
fn it_installs_from_a_clone_a_wheel_a_git_url_and_the_packages() {
    from_a_clone();
    from_a_wheel();
    from_a_git_url();
    from_the_packages();
}

fn from_a_clone() {
    let user = User::new();
    user.run("", "git clone --quiet \"$URL\" clone");
    fs::remove_dir_all(user.path("clone/examples/generated")).unwrap();
    user.run("clone", GENERATE);
    user.check_output("clone/examples/generated");
    user.run("clone", &format!("{FROM_PATH} --quiet --debug"));
    let with_pip = User::new();
    with_pip.run("", "\"$PYTHON\" -m venv .");
    succeed(with_pip.shell("", WITH_PIP).current_dir(user.path("clone")));
    fs::remove_dir_all(user.path("clone")).unwrap();
    user.runs_the_installed_command();
    with_pip.runs_the_installed_command();
}

/// With `--sdist`, maturin builds the wheel from the source archive, which tests both.
fn from_a_wheel() {
    let user = User::new();
    user.run("", "git clone --quiet \"$URL\" clone");
    let make = format!("\"$PYTHON\" -m {MAKE_WHEEL} --profile dev");
    user.run("clone", &make);
    fs::rename(user.path("clone/dist"), user.path("dist")).unwrap();
    fs::remove_dir_all(user.path("clone")).unwrap();
    assert!(
        user.path(&format!("dist/biquad_gen-{VERSION}.tar.gz"))
            .exists()
    );

    // The path has only the new environment and the C compiler.
    user.run("", "\"$PYTHON\" -m venv .");
    user.run(
        "",
        "for tool in cc as ld; do ln -s \"$(command -v $tool)\" bin; done",
    );
    write(&user.path("main.c"), C_PROGRAM);
    let job = format!(
        "PATH=$PWD/bin
        if command -v cargo || command -v rustc; then exit 1; fi
        {FROM_WHEEL} --no-index
        biquad-gen filters.toml -o filters.h
        cc -std=c99 -Wall -Wextra -Werror main.c -o program
        ./program"
    );
    user.run("", &job);
    user.runs_the_installed_command();
    for name in LICENCES {
        user.run("", &format!("ls lib/*/*/biquad_gen-*/licenses/{name}"));
    }
}

fn from_a_git_url() {
    let user = User::new();
    user.run("", &format!("{FROM_GIT} --quiet --debug"));
    user.runs_the_installed_command();
    user.builds_a_new_crate(&format!("git = '{}'", url()), "");
}

fn from_the_packages() {
    let user = User::new();
    // Building them all from their archives, below, does what cargo's verification would. The
    // wheel's command was built from the same list of files.
    let package =
        "cargo package --quiet --workspace --exclude biquad-playground --locked --no-verify";
    succeed(user.shell("", package).current_dir(&*SNAPSHOT));

    let mut patch = "[patch.crates-io]\n".to_string();
    let parts = PARTS.map(|part| format!("biquad-{part}"));
    for name in CRATES.into_iter().chain(parts.iter().map(String::as_str)) {
        let unpacked = format!("{name}-{VERSION}");
        user.run(
            "",
            &format!("tar -xmzf \"$CARGO_TARGET_DIR/package/{unpacked}.crate\""),
        );
        let readme = CRATES.contains(&name).then_some("README.md");
        for file in LICENCES.into_iter().chain(readme) {
            assert!(user.path(&unpacked).join(file).exists(), "{name}: {file}");
        }
        patch += &format!("{name}.path = '{unpacked}'\n");
    }
    user.builds_a_new_crate(&format!("version = '{VERSION}'"), &patch);
}
