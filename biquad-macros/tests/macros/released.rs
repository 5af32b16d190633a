//! Rust that users generated and checked in. `released/filters.rs` is the output of the release of
//! format 1, and `released/format2.rs` that of format 2. They must never be generated again.
#![forbid(unsafe_code)]

#[allow(dead_code)]
mod then {
    include!("released/filters.rs");
}

#[allow(dead_code)]
mod format2 {
    include!("released/format2.rs");
}

#[allow(dead_code, deprecated)]
mod now {
    biquad_macros::include_filters!("tests/macros/released/filters.toml");
}

#[test]
fn checked_in_rust_gives_its_own_bits_with_this_runtime() {
    macro_rules! passes {
        ($($filter:ident)*) => { $(assert!(then::$filter::self_test(), stringify!($filter));)* };
    }
    passes!(
        ANotch AQ213 AStereo APresets ATuned BSplit BFine BHum BTuned CQ230 CCoarse CBounded CCarry
        CCascade CSwept DDf2t DDelta DTuned DSwept EDf2t
    );
    use format2::{Bell, OnFpu, Outputs, Sweep};
    assert!(Sweep::self_test() && OnFpu::self_test() && Bell::self_test() && Outputs::self_test());
}

#[test]
fn plain_filters_keep_their_bits() {
    /// `$change` gets each filter, and the number of the round.
    macro_rules! same {
        ($filter:ident, $scale:expr, $sample:ty, |$f:ident, $round:ident| $change:expr) => {{
            macro_rules! outputs {
                ($module:ident) => {{
                    #[allow(unused_imports)]
                    use $module::*;
                    let (mut random, mut outputs) = (fastrand::Rng::with_seed(1), Vec::new());
                    let mut sample = || ((2.0 * random.f64() - 1.0) * $scale) as $sample;
                    let mut $f = $module::$filter::new();
                    for $round in 0..9u8 {
                        $change;
                        if $round % 3 == 2 {
                            $f.prime(sample());
                        }
                        let mut block: [$sample; 60] = std::array::from_fn(|_| sample());
                        $f.process_in_place(&mut block);
                        outputs.extend(block);
                    }
                    outputs
                }};
            }
            assert_eq!(outputs!(then), outputs!(now), stringify!($filter));
        }};
        ($($filter:ident)*: $scale:expr, $sample:ty) => {
            $(same!($filter, $scale, $sample, |f, round| ());)*
        };
    }
    same!(ANotch AQ213 AStereo: 32768.0, i16);
    same!(CQ230 CCoarse CCascade: 2e9, i32);
    same!(DDf2t: 1.0, f32);
    same!(EDf2t: 1.0, f64);
    same!(APresets, 32768.0, i16, |f, round| f.select(
        [APresetsPreset::Dark, APresetsPreset::Bright][usize::from(round % 2)]
    ));
    same!(ATuned, 32768.0, i16, |f, round| f
        .set_f0(4_000_000 + 611_111 * u32::from(round)));
    same!(CSwept, 2e9, i32, |f, round| f
        .set_f0(2_000_000 + 733_333 * u32::from(round)));
    same!(DSwept, 1.0, f32, |f, round| f
        .set_f0(300.0 + 955.5 * f32::from(round)));
}
