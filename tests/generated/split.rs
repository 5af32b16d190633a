//! C as a header with the interface alone, and a source file.

use std::path::Path;

use crate::support::build::{WARNINGS, run_on_host};
use crate::support::suite::{CORPUS, Language, Suite};
use crate::support::tools::{command, fail, folder, succeed, write};

pub fn write_split(suite: &Suite, folder: &Path, stem: &str) {
    let [header, source] = suite.split(&format!("{stem}.h"));
    write(folder, &format!("{stem}.h"), &header);
    write(folder, &format!("{stem}.c"), &source);
}

#[test]
fn it_has_the_same_names_and_bits_whatever_its_callers_flags() {
    let folder = folder("split");
    CORPUS.write_c(&folder);
    write_split(&CORPUS, &folder, "filters");
    let source = format!("cc -std=c99 {WARNINGS} -Wmissing-prototypes -O1 -c filters.c");
    succeed(&mut command(&folder, &source));
    succeed(&mut command(&folder, "cc -O1 -ffast-math -c adapter.c"));
    let parts = [Path::new("adapter.o"), Path::new("filters.o")];
    CORPUS.judge(
        &folder,
        &run_on_host(&CORPUS, &folder, Language::C, "cc", &parts),
    );
}

#[test]
#[ignore = "needs a C++ compiler"]
fn several_link_together_and_serve_cpp() {
    let folder = folder("split-several");
    let names = ["a_notch", "b_hum", "c_notch", "d_tuned"];
    let mut main = String::new();
    for name in names {
        write_split(
            &CORPUS.only(|filter| filter.spec.name.snake == name),
            &folder,
            name,
        );
        succeed(&mut command(&folder, &format!("cc -std=c99 -c {name}.c")));
        main += &format!("#include \"{name}.h\"\n");
    }
    let tests = names.map(|name| format!("{name}_self_test() && {name}_coefficients[0][0] != 0"));
    main += &format!("int main() {{ return !({}); }}\n", tests.join(" && "));
    write(&folder, "main.cpp", &main);
    let mut link = command(&folder, "c++ -std=c++11 -Wall -Werror -o main main.cpp");
    succeed(link.args(names.map(|name| format!("{name}.o"))));
    succeed(&mut std::process::Command::new(folder.join("main")));
}

#[test]
fn a_header_that_differs_in_anything_is_not_taken_for_another() {
    let folder = folder("split-stale");
    let suite = |keys: &str| {
        let common = "fs = 8000, format = 'q15', type = 'lowpass', f0 = 100";
        Suite::new(&format!("filter.f = {{ {common}, {keys} }}"))
    };
    for [old, new] in [
        ["q = 1", "q = 2"],
        ["channels = 2", "channels = 8"],
        ["sample_bits = 14", "sample_bits = 15"],
        ["self_test = false", "self_test = true"],
        ["tune.f0 = [100, 400]", "tune.f0 = [100, 401]"],
        ["presets = { on = {} }", "presets = { up = {} }"],
    ] {
        write_split(&suite(new), &folder, "filters");
        succeed(&mut command(&folder, "cc -fsyntax-only filters.c"));
        write_split(&suite(old), &folder, "stale");
        std::fs::copy(folder.join("stale.h"), folder.join("filters.h")).unwrap();
        let error = fail(&mut command(&folder, "cc -fsyntax-only filters.c"));
        assert!(error.contains("different specs"), "{new}");

        write(&folder, "old.h", &suite(old).header());
        write(&folder, "new.h", &suite(new).header());
        let error = fail(&mut command(
            &folder,
            "cc -fsyntax-only -include old.h -xc new.h",
        ));
        assert!(error.contains("f_state"), "{new}");
    }
}
