//! Seeded mutation fuzzing. `BIQUAD_FUZZ_SEED` picks other inputs, and `BIQUAD_FUZZ_SECONDS`
//! keeps going for that long.

use std::panic::{RefUnwindSafe, catch_unwind};
use std::time::Instant;

use fastrand::Rng;

const SCRAPS: &[&str] = &[
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "0.5",
    "24000",
    "99999999999999999999999",
    "true",
    "[",
    "]",
    "[]",
    "{",
    "}",
    "{}",
    "=",
    ",",
    ".",
    "-",
    "\"",
    "\"\"",
    "'",
    "\\",
    "#",
    ";",
    "<",
    ">",
    "\n",
    "\r",
    "\0",
    "\u{1b}",
    "é",
    "\u{feff}",
    "\u{202e}",
    "kHz",
    "self",
    "*/",
];

fn setting(name: &str) -> Option<u64> {
    let value = std::env::var(name).ok()?;
    Some(
        value
            .parse()
            .unwrap_or_else(|_| panic!("{name} must be a whole number")),
    )
}

/// Calls `test` on at least `rounds` mutations of `seeds`. It tells whether the input was
/// accepted; a fuzzer that sees only one answer is not reaching far enough.
pub fn fuzz(seeds: &[&str], rounds: u32, test: impl Fn(&[u8]) -> bool + RefUnwindSafe) {
    let seed = setting("BIQUAD_FUZZ_SEED").unwrap_or(1);
    let seconds = setting("BIQUAD_FUZZ_SECONDS").unwrap_or(0);
    let (mut rng, start) = (Rng::with_seed(seed), Instant::now());
    let (mut round, mut accepted) = (0, 0);
    while round < rounds || start.elapsed().as_secs() < seconds {
        let mut bytes = seeds[rng.usize(..seeds.len())].as_bytes().to_vec();
        for _ in 0..rng.u32(1..=3) {
            let donor = seeds[rng.usize(..seeds.len())].as_bytes();
            mutate(&mut bytes, donor, &mut rng);
        }
        let Ok(is_accepted) = catch_unwind(|| test(&bytes)) else {
            panic!("seed {seed}, round {round}: \"{}\"", bytes.escape_ascii());
        };
        accepted += u32::from(is_accepted);
        round += 1;
    }
    println!("seed {seed}: {accepted} of {round} cases accepted");
    assert!(0 < accepted && accepted < round);
}

fn mutate(bytes: &mut Vec<u8>, donor: &[u8], rng: &mut Rng) {
    // Swapping whole words or entries mostly keeps the syntax, and so reaches the checker.
    let is_edge: fn(&u8) -> bool = match rng.u8(..3) {
        0 => |byte| !byte.is_ascii_alphanumeric() && !b"_.".contains(byte),
        1 => |byte| b"\n,{}".contains(byte),
        _ => |byte| *byte == b'\n',
    };
    let mut piece = |text: &[u8]| {
        let at = rng.usize(..=text.len());
        let start = text[..at]
            .iter()
            .rposition(is_edge)
            .map_or(0, |edge| edge + 1);
        start
            ..text[at..]
                .iter()
                .position(is_edge)
                .map_or(text.len(), |edge| at + edge)
    };
    let (old, new) = (piece(bytes), piece(donor));
    let scrap = SCRAPS[rng.usize(..SCRAPS.len())].as_bytes();
    let byte = [rng.u8(..)];
    let (range, with) = match rng.u8(..8) {
        0 => (old, &[][..]),
        1 => (old.end..old.end, &byte[..]),
        2 => (old.start..old.start, scrap),
        3 | 4 => (old, scrap),
        _ => (old, &donor[new]),
    };
    bytes.splice(range, with.iter().copied());
}
