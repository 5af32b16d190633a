//! The Cortex-M55, whose path also serves the other cores with Helium. Its scalar instructions are
//! timed much as the M4's, but a load takes one cycle and a product is late.

use super::{CORTEX_M4, Core, Feature, Fpu, Latency, Overhead, Prices};

pub const CORTEX_M55: Core = Core {
    spellings: &["cortex-m55", "cortex-m52", "cortex-m85", "m55", "m85"],
    title: "Cortex-M55",
    short_title: "M55",
    features: &[Feature::Thumb2, Feature::Dsp, Feature::Vfp, Feature::Helium],
    fpu: Some(Fpu {
        latency: 2,
        streams: true,
        issues_two: false,
    }),
    prices: Prices {
        float_sum: [1.0, 15.0],
        float_product: [1.0, 21.0],
        conversion: 2.0,
        shifted_sum: 0.5,
        ..CORTEX_M4.prices
    },
    latency: Latency {
        product: 2.0,
        addend: 0.0,
        saturation: 2.0,
    },
    overhead: Overhead {
        ladder: [2.6, 1.0],
        call: 7.0,
        sample: [2.0, 1.0],
        turn: 3.0,
        spill: [1.2, 2.0],
        ..CORTEX_M4.overhead
    },
    ..CORTEX_M4
};
