//! File systems that get in the way.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;

use crate::{EQ, IMPORTING, PROGRAM, Project, SPEC, outcome};

#[test]
fn an_input_is_never_overwritten() {
    let project = Project::new(IMPORTING);
    project.write("eq.txt", EQ);
    symlink("filters.toml", project.path("link")).unwrap();
    for place in [
        "filters.toml",
        "./eq.txt",
        "link",
        "new/../filters.toml",
        "f.h --depfile eq.txt",
    ] {
        project
            .run(&format!("filters.toml --emit c -o {place}"))
            .fails(1, "one of the inputs");
    }
    assert_eq!(
        [project.read("filters.toml"), project.read("eq.txt")],
        [IMPORTING, EQ]
    );
    assert_eq!(project.listing(), ["eq.txt", "filters.toml", "link"]);
}

#[test]
fn one_failure_keeps_every_old_file() {
    let project = Project::new(SPEC);
    project.write("filters.h", "old");
    fs::create_dir(project.path("filters.rs")).unwrap();
    project
        .run("filters.toml --emit c,rust --out-dir .")
        .fails(1, "it is a folder");
    project
        .run("filters.toml -o filters.h --depfile ./filters.h")
        .fails(1, "another output");
    project
        .run("filters.toml --emit c -o new/")
        .fails(1, "names a folder");
    assert_eq!(project.read("filters.h"), "old");
    assert_eq!(
        project.listing(),
        ["filters.h", "filters.rs", "filters.toml"]
    );
}

#[test]
fn a_write_that_runs_out_of_room_leaves_no_trace() {
    let project = Project::new(SPEC);
    project.write("f.h", "old");
    for place in ["f.h", "new/folder/f.h"] {
        let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" filters.toml -o \"$1\"";
        outcome(project.command("sh").args(["-c", script, PROGRAM, place]))
            .fails(1, "cannot write");
    }
    assert_eq!(project.read("f.h"), "old");
    assert_eq!(project.listing(), ["f.h", "filters.toml"]);
}

#[test]
fn a_read_only_folder_is_a_clean_error() {
    let project = Project::new(SPEC);
    project.write("f.h", "old");
    // Root may write anywhere, so it runs a copy of the program as nobody.
    let is_root = fs::metadata(project.path("f.h")).unwrap().uid() == 0;
    outcome(project.command("cp").args([PROGRAM, "program"])).succeeds();
    let mut command = project.command(project.path("program"));
    if is_root {
        command.uid(65534);
    }
    fs::set_permissions(project.path(""), Permissions::from_mode(0o555)).unwrap();
    let refused = outcome(command.args(["filters.toml", "-o", "f.h"]));
    fs::set_permissions(project.path(""), Permissions::from_mode(0o755)).unwrap();
    refused.fails(1, "cannot write f.h: Permission denied");
    assert_eq!(project.read("f.h"), "old");
}

#[test]
fn links_and_permissions_are_kept() {
    let project = Project::new(SPEC);
    let set_mode = |mode| fs::set_permissions(project.path("real.h"), Permissions::from_mode(mode));
    symlink("real.h", project.path("link.h")).unwrap();
    project.run("filters.toml -o link.h").succeeds();
    project.write("real.h", "old");
    set_mode(0o444).unwrap();
    project.run("filters.toml -o link.h").fails(1, "read-only");
    set_mode(0o640).unwrap();
    project.run("filters.toml -o link.h").succeeds();
    assert!(project.path("link.h").is_symlink());
    assert!(project.read("real.h").contains("hum_process"));
    assert_eq!(
        fs::metadata(project.path("real.h")).unwrap().mode() & 0o777,
        0o640
    );

    symlink("loop.h", project.path("loop.h")).unwrap();
    project.run("filters.toml -o loop.h").fails(1, "loop");
}

#[test]
fn a_closed_pipe_is_a_clean_error() {
    let project = Project::new(SPEC);
    for arguments in [&["filters.toml"][..], &["schema"], &["completions", "bash"]] {
        // The shell waits, so that no other test's child can still hold the reading end.
        let script = "trap '' PIPE; while echo 2>/dev/null; do :; done; exec \"$0\" \"$@\"";
        let (_, writer) = std::io::pipe().unwrap();
        let mut command = project.command("sh");
        command
            .args(["-c", script, PROGRAM])
            .args(arguments)
            .stdout(writer);
        outcome(&mut command).fails(1, "cannot write to standard output");
    }
}

#[test]
fn redirected_output_is_added_to_and_not_replaced() {
    let project = Project::new(SPEC);
    let code = project.run("filters.toml").succeeds().stdout;
    for place in ["/dev/stdout", "/dev/fd/1"] {
        project.write("log", "first\n");
        let log = fs::File::options()
            .append(true)
            .open(project.path("log"))
            .unwrap();
        let arguments = ["filters.toml", "--emit", "c", "-o", place];
        outcome(project.command(PROGRAM).args(arguments).stdout(log)).succeeds();
        assert_eq!(project.read("log"), format!("first\n{code}"));
    }
}

#[test]
fn a_named_pipe_is_written_to_but_never_imported() {
    let project = Project::new(SPEC);
    outcome(project.command("mkfifo").arg("eq.txt")).succeeds();
    let pipe = project.path("eq.txt");
    let reader = std::thread::spawn(|| fs::read_to_string(pipe).unwrap());
    project.run("filters.toml --emit c -o eq.txt").succeeds();
    assert!(
        fs::metadata(project.path("eq.txt"))
            .unwrap()
            .file_type()
            .is_fifo()
    );
    assert!(reader.join().unwrap().contains("hum_process"));

    project.write("filters.toml", IMPORTING);
    project.run("filters.toml").fails(1, "not a regular file");
}
