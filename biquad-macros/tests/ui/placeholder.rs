mod filters {
    biquad_macros::biquads! {
        pub type Hum = biquad!<notch, fs=1000, q=0, presets={ eu={ f0=50 } }>;
        pub type Malformed = notch(50);
        pub type Option = biquad!(lowpass, fs = 1000, f0 = 50);
    }
}

static HUM: filters::Hum = filters::Hum::new();

fn main() {
    HUM.clone().select(filters::HumPreset::Eu);
    filters::Malformed::new().process(0.0);
}
