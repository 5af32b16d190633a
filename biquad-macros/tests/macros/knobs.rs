//! Knobs, a bypass and several outputs, through each macro.
#![deny(warnings)]

use biquad_macros::{biquad, biquads, include_filters};

use crate::filters::{amplitude, assert_gain, gain};

biquads! {
    type Named = biquad!(fs = 44100, glide_ms = 0, sections = [
        { peaking, name = middle, f0 = 1000, q = 2, tune = { gain_db = [-12, 12] } },
        { allpass, f0 = 5000, q = 1 },
    ]);

    type Bands = biquad!(fs = 44100, glide_ms = 5, sections = [
        { name = band, f0 = [300, 3 kHz], q = 2, tune.type = [peaking, notch, off], tune.gain_db = [-9, 9] },
    ]);

    type Split = biquad!(state_variable, fs = 44100, f0 = 1000, q = 0.5, outputs = [lowpass, highpass]);

    type Optional = biquad!(notch, fs = 44100, f0 = 500, q = 2, presets = { on = {}, off = { sections = [] } });
}

include_filters!("tests/macros/knobs.toml");

#[track_caller]
fn assert_db(hz: f64, process: impl FnMut(f32) -> f32, expected: f64) {
    let ratio = gain(hz, process) / amplitude(expected);
    assert!((ratio - 1.0).abs() < 0.01, "{ratio} times {expected} dB");
}

#[test]
fn knobs_keep_their_values_across_rates() {
    let mut bell = biquad!(
        peaking,
        glide_ms = 5 ms,
        tune = { f0 = [200, 4 kHz], q = [0.5, 4], gain_db = [-12 dB, 12 dB] },
        presets = { dat = { fs = 48000 }, cd = { fs = 44100 } },
    );
    bell.set_gain_db(-9.0);
    bell.set_f0(1500.0);
    bell.set_q(4.0);
    bell.select_cd();
    assert_db(1500.0, |x| bell.process(x), -9.0);
}

#[test]
fn a_named_section_has_its_setter() {
    let (mut named, mut included) = (Named::new(), Tone::new());
    named.set_middle_gain_db(5.0);
    assert_db(1000.0, |x| named.process(x), 5.0);
    included.set_middle_gain_db(-100.0);
    assert_db(1000.0, |x| included.process(x), -12.0);
}

#[test]
fn outputs_are_fields() {
    let (mut named, mut included) = (Split::new(), Crossover::new());
    let SplitOutputs { lowpass, highpass } = named.process(1.0);
    assert_eq!(
        included.process(1.0),
        CrossoverOutputs { lowpass, highpass }
    );
    assert_gain(1000.0, |x| named.process(x).highpass, 0.5);

    let mut value = biquad!(
        state_variable,
        fs = 44100,
        q = 2,
        outputs = [bandpass, notch],
        tune = { f0 = [200, 2000] }
    );
    value.set_f0(700.0);
    assert_db(700.0, |x| value.process(x).bandpass, 0.0);
    assert!(gain(700.0, |x| value.process(x).notch) < 0.01);
}

#[test]
fn a_bypass_passes_everything() {
    let (mut named, mut included) = (Optional::new(), Hum::new());
    assert_gain(500.0, |x| named.process(x), 0.0);
    named.select(OptionalPreset::Off);
    assert_gain(500.0, |x| named.process(x), 1.0);
    included.select(HumPreset::Off);
    assert_gain(500.0, |x| included.process(x), 1.0);
}

#[test]
fn a_band_takes_an_index_and_a_type() {
    let mut bands = Bands::new();
    bands.set_band_gain_db(1, 6.0);
    bands.set_band_gain_db(Bands::BAND_GAIN_DB_COUNT, -9.0);
    assert_db(3000.0, |x| bands.process(x), 6.0);
    bands.set_band_type(1, BandsType::Notch);
    assert!(gain(3000.0, |x| bands.process(x)) < 0.01);
    bands.set_band_type(1, BandsType::ALL[2]);
    assert_db(3000.0, |x| bands.process(x), 0.0);

    let mut value = biquad!(fs = 44100, f0 = 500, tune.type = [notch, off]);
    value.set_type(value.type_off());
    assert_db(500.0, |x| value.process(x), 0.0);
}
