//! The host's compilers, with the options most likely to change a bit or to find a fault.

use crate::support::build::{WARNINGS, check_c_on_host};
use crate::support::suite::{CORPUS, Suite, share};

/// On x86, fused multiply-add has to be asked for.
const FUSED: &str = match cfg!(target_arch = "x86_64") {
    true => "-O2 -ffp-contract=fast -mfma",
    false => "-O2 -ffp-contract=fast",
};
const SANITIZED: &str = "-fsanitize=address,undefined -fno-sanitize-recover=all";

fn check(name: &str, suite: &Suite, compiler: &str, options: &str) {
    check_c_on_host(suite, name, &format!("{compiler} {options} {WARNINGS}"));
}

fn check_fused(name: &str, compiler: &str) {
    let floats = CORPUS.only(|filter| filter.kernel.sample.is_float());
    check_c_on_host(&floats, name, &format!("{compiler} {FUSED}"));
}

matrix! { "needs GCC, Clang and their sanitizers", check:
    gcc_o2(&share(0), "gcc -std=c99", "-O2");
    gcc_os(&share(1), "gcc -std=c99", "-Os");
    gcc_o0_sanitized(&share(2), "gcc -std=c99 -O0", SANITIZED);
    clang_o2(&share(3), "clang -std=c99", "-O2");
    clang_os(&share(0), "clang -std=c99", "-Os");
    clang_small(&share(1), "clang -std=c99", "-O2 -DBQG_SMALL");
    clang_without_gnu_extensions(&share(2), "clang -std=c99", "-O2 -fgnuc-version=0 -ffreestanding -DBQG_PORTABLE");
    clang_o0_sanitized(&share(3), "clang -std=c99 -O0", SANITIZED);
}

/// Unrolled code is slow to instrument, and the block loops are the same for every kernel.
#[test]
#[ignore = "needs Clang and its sanitizers"]
fn unrolled_blocks_sanitized() {
    let some = share(0).only(|filter| {
        filter.kernel.sections() < 3 && (filter.spec.self_test || filter.spec.channels > 1)
    });
    check_c_on_host(
        &some,
        "unrolled-sanitized",
        &format!("clang -O1 {SANITIZED}"),
    );
}

matrix! { "needs GCC, Clang and a processor with fused multiply-add", check_fused:
    gcc_fused("gcc");
    gcc_fused_portable("gcc -DBQG_PORTABLE");
    clang_fused("clang");
    clang_fused_portable("clang -DBQG_PORTABLE");
}
