//! Generated C passes its users' strictest settings as it is.

use crate::support::build::WARNINGS;
use crate::support::random::RANDOM;
use crate::support::suite::{CORPUS, Suite};
use crate::support::tools::{command, folder, succeed};

fn check(suite: &Suite, name: &str) {
    let folder = folder(name);
    suite.write_c(&folder);
    for path in ["-O0", "-O2", "-O2 -DBQG_PORTABLE"] {
        let line = format!("cc -std=c99 {WARNINGS} {path} -fsyntax-only adapter.c");
        succeed(&mut command(&folder, &line));
    }
}

#[test]
fn the_corpus_has_no_warning() {
    check(&CORPUS, "warnings");
}

#[test]
fn random_filters_have_no_warning() {
    check(&RANDOM, "random-warnings");
}
