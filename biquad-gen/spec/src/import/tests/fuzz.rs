//! Mutates valid files. BIQUAD_FUZZ_SECONDS and BIQUAD_FUZZ_SEED ask for a longer or another run.

use std::time::{Duration, Instant};

use biquad_model::design::design;
use biquad_model::filter::Preset;

use super::foreign::FOREIGN;
use super::letters::{EARLEVEL, EARLEVEL_IN_C};
use super::listings::{BARE_ROWS, C_ARRAY, MATLAB_HEADER, NOTES, POLYNOMIALS};
use super::tools::{COLUMNS, Q15, Q31, REW_TABLE, WINFILTER, WINFILTER_16};
use super::*;

const CASES: u64 = 10_000;
const PIECES: &str = "\n|\r|,|;|.|\"|[|]|=|:|#|%|-|0|000|e308|e-320|nan| |\t|\u{a0}|İ|\u{2212}|\
                      Fc |Q |Gain |LS 6dB |HS |IIR |biquad|Room EQ V5,1\n|Scale Values:\n|...|\
                      {|}|/*|*/|//|(|*|b = |a = |#define |gain |a0 = |0x|True|DCgain ";

const REW: &str = "Filter 1 ON LP1 Fc 900 Hz\nFilter 2: ON HS Q Fc 4000 Hz Gain 2 dB Q 0.8
Filter 3: ON All pass Fc 70 Hz Q 2\nFilter 4: ON L-T Fc 55 Hz Q 0.9 Fp 25 Qp 0.6\n";

fn setting(name: &str) -> u64 {
    std::env::var(name).map_or(0, |value| value.parse().expect("a whole number"))
}

fn mutant(random: &mut fastrand::Rng) -> String {
    let seeds = [
        EQ,
        REW,
        SOS,
        FCF,
        MINIDSP,
        NUMPY,
        C_ARRAY,
        MATLAB_HEADER,
        POLYNOMIALS,
        BARE_ROWS,
        NOTES,
        EARLEVEL,
        EARLEVEL_IN_C,
        COLUMNS,
        Q15,
        Q31,
        REW_TABLE,
        WINFILTER,
        WINFILTER_16,
        FOREIGN[random.usize(..FOREIGN.len())].0,
    ];
    let pieces: Vec<_> = PIECES.split('|').collect();
    let mut text: Vec<char> = random.choice(seeds).unwrap().chars().collect();
    for _ in 0..random.usize(1..6) {
        let start = random.usize(..=text.len());
        let end = text.len().min(start + random.usize(..4).pow(3));
        let inserted = match random.u8(..6) {
            0 => String::new(),
            1 => random.char(..).to_string(),
            2 => random.choice(seeds).unwrap().to_owned(),
            _ => (*random.choice(&pieces).unwrap()).to_owned(),
        };
        text.splice(start..end, inserted.chars());
    }
    text.into_iter().collect()
}

#[test]
fn any_text_gives_sections_or_a_placed_error() {
    let mut random = fastrand::Rng::with_seed(setting("BIQUAD_FUZZ_SEED"));
    let deadline = Instant::now() + Duration::from_secs(setting("BIQUAD_FUZZ_SECONDS"));
    let (mut runs, mut accepted) = (0_u64, 0_u64);
    while runs < CASES || Instant::now() < deadline {
        runs += 1;
        let text = mutant(&mut random);
        let signs = random.bool().then_some(Signs::Negated);
        let shelves = random.bool().then_some(Shelves::Midpoint);
        let layout = [
            None,
            None,
            Some(ImportLayout::Polynomials),
            Some(ImportLayout::Sections),
            Some(ImportLayout::Cmsis(IntegerFormat::Q15, random.u32(..=15))),
            Some(ImportLayout::Cmsis(IntegerFormat::Q31, random.u32(..=31))),
        ][random.usize(..6)];
        let is_scaled = random.bool();
        let options = Options {
            signs,
            shelves,
            layout,
            is_scaled,
        };
        let (imported, diagnostics) = read_with(&text, options);
        let failed = diagnostics.iter().any(|d| d.severity == Severity::Error);
        assert_eq!(imported.is_none(), failed, "{text:?}");
        for Diagnostic { span, .. } in diagnostics {
            assert!(
                span.source == 1 && text.get(span.start..span.end).is_some(),
                "{text:?}"
            );
        }
        let Some(Imported { sections, scale_db }) = imported else {
            continue;
        };
        accepted += 1;
        assert!((1..=MAX_SECTIONS).contains(&sections.len()), "{text:?}");
        let preset = Preset {
            name: None,
            span: Span::default(),
            fs: 48000.0,
            scale_db,
            preamp_db: 0.0,
            invert: false,
            sections,
        };
        for stage in design(&preset).unwrap_or_default() {
            let finite = stage.biquad.b.iter().all(|b| b.is_finite());
            assert!(finite && stage.biquad.is_stable(), "{text:?}");
        }
    }
    println!("{accepted} of {runs} cases accepted");
    assert!(
        runs >= CASES && accepted > runs / 10,
        "the mutants are too broken to reach the later checks"
    );
}
