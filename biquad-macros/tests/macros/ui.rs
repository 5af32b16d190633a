//! What rustc prints for each program in `tests/ui`, against the `.stderr` file beside it.

use std::fs;
use std::path::Path;

#[test]
#[ignore = "builds the macros once more, for a user's crate"]
fn errors_point_at_the_offending_token() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/ui");
    let mut programs: Vec<_> = (fs::read_dir(cases).unwrap())
        .map(|entry| entry.unwrap().path())
        .collect();
    programs.retain(|path| path.extension().is_some_and(|ending| ending == "rs"));
    assert!(!programs.is_empty());

    let folder = crate::new_crate("ui", "2024");
    for program in programs {
        let source = fs::read_to_string(&program).unwrap();
        fs::write(folder.join("src/main.rs"), source).unwrap();
        let output = crate::cargo(&folder, "check").arg("--quiet").output();
        let log = String::from_utf8(output.unwrap().stderr).unwrap();
        let (errors, _) = log.split_once("\nerror: could not compile").expect(&log);
        let name = program.file_name().unwrap().display();
        let errors = errors.replace('\\', "/");
        let errors = errors.replace("src/main.rs", &format!("tests/ui/{name}"));
        let expected = fs::read_to_string(program.with_extension("stderr")).unwrap();
        assert!(errors == expected, "rustc printed:\n{errors}");
    }
}
