//! Builds the examples, in a folder whose name has a space.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::{PROGRAM, Project, outcome};

fn copy_of(example: &str) -> Project {
    let project = Project(
        tempfile::Builder::new()
            .prefix("my project")
            .tempdir()
            .unwrap(),
    );
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("examples")
        .join(example);
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), project.0.path().join(entry.file_name())).unwrap();
        }
    }
    project
}

fn follows_the_import(project: &Project, build: &mut Command) {
    // The peaking section has unity gain at DC, which leaves the preamp.
    let assert_settles = |preamp_db: f64| {
        let printed = outcome(&mut project.command(project.path("build/demo")))
            .succeeds()
            .stdout;
        let level: f64 = printed.trim().parse().unwrap();
        let ideal = 10000.0 * libm::pow(10.0, preamp_db / 20.0);
        assert!((level - ideal).abs() < 12.0, "{level}, not {ideal}");
    };
    let mut regenerates = || {
        // Ninja passes on what a command says through its own standard output.
        let said = outcome(build).succeeds();
        (said.stderr + &said.stdout)
            .lines()
            .any(|line| line.starts_with("tone"))
    };

    assert!(regenerates());
    assert_settles(-6.0);
    assert!(!regenerates());

    project.write(
        "tone.txt",
        &project.read("tone.txt").replace("-6 dB", "-12 dB"),
    );
    assert!(regenerates());
    assert_settles(-12.0);

    project.write(
        "filters.toml",
        &(project.read("filters.toml") + "# Changes no output.\n"),
    );
    assert!(regenerates());
    assert!(!regenerates());

    fs::rename(project.path("tone.txt"), project.path("moved.txt")).unwrap();
    project.write(
        "filters.toml",
        &project
            .read("filters.toml")
            .replace("tone.txt", "moved.txt"),
    );
    assert!(regenerates());
}

#[test]
#[ignore = "needs make"]
fn make() {
    let project = copy_of("make");
    follows_the_import(&project, project.command("make").env("BIQUAD_GEN", PROGRAM));
}

fn with_cmake(project: &Project, options: &[&str]) {
    let mut configure = project.command("cmake");
    configure.args(["-B", "build", &format!("-DBIQUAD_GEN={PROGRAM}")]);
    outcome(configure.args(options)).succeeds();
    follows_the_import(project, project.command("cmake").args(["--build", "build"]));
}

#[test]
#[ignore = "needs CMake and make"]
fn cmake() {
    with_cmake(&copy_of("cmake"), &["-G", "Unix Makefiles"]);
}

/// A float filter, which refuses fast math, is compiled beside the example's.
#[test]
#[ignore = "needs CMake, make and Ninja"]
fn cmake_splits_and_spares_the_source_file_fast_math() {
    for generator in ["Unix Makefiles", "Ninja"] {
        let project = copy_of("cmake");
        let lists = project
            .read("CMakeLists.txt")
            .replace(".toml)", ".toml SPLIT)");
        project.write("CMakeLists.txt", &lists);
        let real = "\n[filter.real]\nformat = 'f32'\nfs = 8000\ntype = 'lowpass'\nf0 = 100\n";
        project.write("filters.toml", &(project.read("filters.toml") + real));
        with_cmake(&project, &["-G", generator, "-DCMAKE_C_FLAGS=-Ofast"]);
        assert!(project.path("build/demo_filters/filters.c").exists());
    }
}
