//! Generated code passes its users' strictest settings as it is.

use crate::support::build::WARNINGS;
use crate::support::suite::CORPUS;
use crate::support::tools::{command, folder, succeed};

#[test]
fn c_has_no_warning() {
    let folder = folder("warnings");
    CORPUS.write_c(&folder);
    for path in ["-O0", "-O2", "-O2 -DBQG_PORTABLE"] {
        let line = format!("cc -std=c99 {WARNINGS} {path} -fsyntax-only adapter.c");
        succeed(&mut command(&folder, &line));
    }
}
