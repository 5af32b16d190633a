use biquad_gen::Builder;

use crate::{EQ, IMPORTING, Project, SPEC, WARNING, outcome};

#[test]
fn it_writes_what_the_command_writes_and_only_once() {
    let project = Project::new(SPEC);
    let builder = Builder::new(project.path("filters.toml"))
        .emit_c(project.path("c/filters.h"))
        .emit_rust(project.path("c/filters.rs"));
    builder.clone().run().unwrap();
    project
        .run("filters.toml --emit c,rust --out-dir c --check")
        .succeeds();
    let before = project.age("c/filters.h");
    builder.run().unwrap();
    assert_eq!(project.modified("c/filters.h"), before);
}

#[test]
fn its_error_is_readable_when_unwrapped() {
    let project = Project::new(&SPEC.replace("1000", "4000"));
    let builder = Builder::new(project.path("filters.toml")).emit_c(project.path("f.h"));
    let error = format!("{:?}", builder.run().unwrap_err());
    assert!(error.contains("\n5 | f0 = 4000\n"), "{error}");
    assert_eq!(project.listing(), ["filters.toml"]);
}

#[test]
fn a_path_cannot_give_cargo_instructions() {
    let error = Builder::new("a\ncargo:rustc-cfg=b")
        .run()
        .unwrap_err()
        .to_string();
    assert!(
        error.contains("no line break") && error.lines().count() == 1,
        "{error}"
    );
}

/// Runs itself again as the build script, since a test cannot read its own standard output.
#[test]
fn it_tells_cargo_about_inputs_and_warnings() {
    if std::env::var_os("AS_BUILD_SCRIPT").is_some() {
        return Builder::new("filters.toml").run().unwrap();
    }
    let project = Project::new(&format!("{WARNING}{IMPORTING}"));
    project.write("eq.txt", EQ);
    let mut script = project.command(std::env::current_exe().unwrap());
    script.args([
        "it_tells_cargo_about_inputs_and_warnings",
        "--nocapture",
        "--quiet",
    ]);
    let printed = outcome(script.env("AS_BUILD_SCRIPT", "1"))
        .succeeds()
        .stdout;
    let watched = "cargo:rerun-if-changed=filters.toml\ncargo:rerun-if-changed=eq.txt\n";
    assert!(printed.contains(watched), "{printed}");
    assert!(
        printed.contains("\ncargo:warning= --> filters.toml:"),
        "{printed}"
    );
}
