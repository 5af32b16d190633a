use crate::{check_with, mutate};

const SEEDS: &[&str] = &[
    "version = 1\nfs = 48000\nformat = \"q15\"\n[filter.hum]\ntype = \"notch\"\nf0 = 50\nq = 30\n\
     depth_db = 40\nharmonics = [1, 3]\nchannels = 2\nself_test = true\nmax_error_lsb = 2\n\
     presets = { eu = { f0 = 50 }, us = { f0 = 60, bw_hz = 2 } }\n",
    "[filter.eq]\nfs = \"44.1 kHz\"\nscale_db = -5\nreport_at = [10, 100]\nsections = [\n\
     { type = \"highpass\", order = 4, family = \"linkwitz_riley\", f0 = 32 },\n\
     { type = \"lowshelf\", f0 = 90, gain_db = 3, slope = 0.8 },\n\
     { type = \"raw\", b = [1, 0, 0], a = [1, -0.5, 0.1] },\n]\n",
    "fs = 8000\ntune = { f0 = [40, 400] }\n[filter.a]\ntype = \"lowpass\"\nbw_octaves = 1\n\
     [filter.b]\ntype = \"bandstop\"\norder = 3\nfamily = \"elliptic\"\nripple_db = 1\n\
     stop_db = 50\nf_low = 45\nf_high = 55\nprecision = \"plain\"\nstructure = \"df2t\"\n",
    "[filter.room]\nfs = 48000\nimport = \"eq.txt\"\nimport_shelves = \"corner\"\nformat = \"q31\"\n\
     precision = \"plain\"\nfrac_bits = 28\nnoise_dbfs = -100\n[layout.mine]\nbits = 24\n",
    "[filter.tone]\nformat = \"q15\"\npresets = { cd = { fs = 44100 }, dat = { fs = 48000 } }\n\
     sections = [\n{ name = \"bass\", type = \"lowshelf\", f0 = 100, tune = { gain_db = [-12, 12] } },\n\
     { name = \"mid\", type = \"peaking\", gain_db = 3, tune = { f0 = [200, 4000], q = [0.5, 4] } },\n]\n",
    "fs = 1000\n[filter.split]\ntype = \"state_variable\"\nf0 = 100\ntune = { q = [0.5, 5] }\n\
     outputs = [\"lowpass\", \"notch\"]\n[filter.gyro]\ntype = \"notch\"\nq = 5\n\
     harmonics = [1, 2, 3]\ntune = { f0 = [80, 250] }\n[filter.mute]\ntype = \"lowpass\"\nf0 = 30\n\
     presets = { on = {}, off = { sections = [] } }\n",
];

#[test]
fn any_spec_gives_sound_filters_or_a_readable_error() {
    mutate::fuzz(SEEDS, 20_000, |bytes| {
        let spec = check_with(
            bytes,
            &[("eq.txt", b"Filter: ON LS Fc 90 Hz Gain 3 dB Q 0.7")],
        );
        for filter in &spec.filters {
            assert!(!filter.presets.is_empty());
            assert!(!filter.is_tuned() || filter.limits.max_error_lsb.is_none());
            for (knob, start) in filter.knobs.iter().zip(filter.starting_values()) {
                let [low, high] = knob.range.ends;
                assert!(low < high && (low..=high).contains(&start));
            }
            for preset in &filter.presets {
                assert!(preset.fs > 0.0 && preset.fs.is_finite() && preset.scale_db.is_finite());
                assert_eq!(preset.name.is_none(), filter.presets[0].name.is_none());
                let biquads = preset
                    .sections
                    .iter()
                    .map(|section| section.shape.biquads());
                assert!((1..=128).contains(&biquads.sum::<usize>()));
            }
        }
        match crate::verdict(&spec) {
            Ok(()) => {
                let headings = spec.sources[0]
                    .text
                    .lines()
                    .filter(|line| line.starts_with("[filter."));
                // No filter is dropped in silence; a heading may also open a table inside one.
                let outer = headings
                    .filter(|line| line.matches('.').count() == 1)
                    .count();
                assert!(spec.filters.len() >= outer.max(1));
                true
            }
            Err(error) => {
                assert!(
                    !error
                        .to_string()
                        .contains(|c: char| c.is_control() && c != '\n')
                );
                false
            }
        }
    });
}
