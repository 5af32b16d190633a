use biquad_macros::biquad;

const CORNER: f32 = 100.0;

fn main() {
    let mut used = biquad!(notch, f0 = 30000, fs = 44100, q = 0.707);
    used.process(1.0);

    biquad!(lowpas, f0 = 100, fs = 44100);
    biquad!(peaking, f0 = 100, fs = 44100, q = -1, gain = 3);
    biquad!(lowpass, f0 = CORNER, fs = 44100);
    biquad!(lowpass, f0 = 100);
    biquad!(fs = 8000, sections = [{ lowpass, f0 = 100, gain_db = 3 }]);
}
