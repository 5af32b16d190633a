//! The Cortex-M3: an M4 with neither DSP instructions nor an FPU, and with a slow long multiply. These
//! prices are counted from Arm's timings, and no emulator checks them.

use super::{CORTEX_M4, Core, Feature, Prices};

pub const CORTEX_M3: Core = Core {
    spellings: &["cortex-m3", "m3"],
    title: "Cortex-M3",
    short_title: "M3",
    test: "defined(__thumb2__) && defined(__ARM_FEATURE_SAT)",
    features: &[Feature::Thumb2],
    fpu: None,
    prices: Prices {
        float_sum: [55.0, 83.0],
        float_product: [40.0, 85.0],
        short: [1.0, 2.0],
        upper: [6.0, 7.0],
        high: [4.5, 5.5],
        long: [4.5, 6.0],
        saturate32: [7.0; 2],
        grow: [5.0; 2],
        add_saturating: 6.0,
        ..CORTEX_M4.prices
    },
    product_sizes: [2, 4, 2, 2, 640],
    ..CORTEX_M4
};
