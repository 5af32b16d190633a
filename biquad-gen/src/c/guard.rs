//! Include guards. Headers that differ get different guards, so that a clash of names, or a source
//! file beside a stale header, is an error and not a silence.

/// The guard for a file whose text is `unguarded` while its guard is empty. The banner ahead of the
/// guard does not count, so renaming a spec changes nothing else.
pub fn guard(unguarded: &str) -> String {
    let start = unguarded.find("#ifndef").unwrap_or(0);
    // The 64-bit FNV-1a hash.
    let hash = (unguarded[start..].bytes()).fold(0xcbf2_9ce4_8422_2325, |hash: u64, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
    });
    format!("BQG_FILTERS_{hash:016X}_H")
}
