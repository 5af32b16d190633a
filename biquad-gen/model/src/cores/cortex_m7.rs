//! The Cortex-M7 with f64 in its FPU. It issues two instructions in a cycle, in their order, but only
//! one of them may multiply. So what a kernel waits for counts for more than what it does.

use super::{CORTEX_M4, Core, Fpu, Latency, Overhead, Prices};

pub const CORTEX_M7: Core = Core {
    spellings: &["cortex-m7", "cortex-m7f", "m7"],
    title: "Cortex-M7",
    short_title: "M7",
    fpu: Some(Fpu {
        latency: 3,
        streams: true,
        issues_two: true,
    }),
    prices: Prices {
        float_sum: [1.0, 2.5],
        float_product: [1.0, 3.0],
        conversion: 3.0,
        simple: 0.7,
        mask: 0.5,
        shifted_sum: 0.7,
        multiple: 2.0,
        long_sum: 2.0,
        long_shift: 2.0,
        saturate32: [5.0, 5.0],
        grow: [0.5, 3.0],
        reflect: 1.2,
        clamp: 6.0,
        ..CORTEX_M4.prices
    },
    latency: Latency {
        product: 2.0,
        addend: 1.0,
        saturation: 2.0,
    },
    overhead: Overhead {
        ladder: [1.0, 1.5],
        call: 7.0,
        save: 0.5,
        channel: 2.0,
        section: 1.5,
        output: 1.0,
        coefficient: [0.6, 1.0],
        lookup: 6.0,
        state: 0.6,
        indexed: 0.2,
        sample: [0.2, 0.6],
        turn: 4.0,
        rotate: 0.3,
        handover: 0.8,
        spill: [1.2, 1.5],
        glide: 16.0,
        gliding_spill: 1.3,
        ..CORTEX_M4.overhead
    },
    ..CORTEX_M4
};
