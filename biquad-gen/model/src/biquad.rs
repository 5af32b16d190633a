//! A second-order section, which every stage works with.

// The place of each coefficient in `Biquad::coefficients`.
pub const B0: usize = 0;
pub const B1: usize = 1;
pub const B2: usize = 2;
pub const A1: usize = 3;
pub const A2: usize = 4;

/// H(z) = (b0 + b1 z⁻¹ + b2 z⁻²) / (1 + a1 z⁻¹ + a2 z⁻²); `a[0]` is always 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Biquad {
    pub b: [f64; 3],
    pub a: [f64; 3],
}

impl Biquad {
    pub const BYPASS: Self = Self {
        b: [1.0, 0.0, 0.0],
        a: [1.0, 0.0, 0.0],
    };

    /// Divides through by `a[0]`. Equal coefficients, and ratios of two, stay exact.
    pub fn normalised(b: [f64; 3], a: [f64; 3]) -> Self {
        // Adding zero turns -0.0 into 0.0, which would otherwise be printed with its sign.
        let divide = |c: f64| c / a[0] + 0.0;
        Self {
            b: b.map(divide),
            a: a.map(divide),
        }
    }

    /// b0, b1, b2, a1 and a2.
    pub fn coefficients(&self) -> [f64; 5] {
        let Self { b, a } = self;
        [b[0], b[1], b[2], a[1], a[2]]
    }

    /// The same section with its numerator multiplied by `gain`.
    pub fn scaled(self, gain: f64) -> Self {
        Self {
            b: self.b.map(|b| b * gain + 0.0),
            ..self
        }
    }

    /// Whether both poles lie strictly inside the unit circle, decided without rounding error.
    pub fn is_stable(&self) -> bool {
        let (a1, a2) = (self.a[1].abs(), self.a[2]);
        let sum = 1.0 + a2;
        let rounded_away = a2 - (sum - 1.0);
        a2.abs() < 1.0 && (a1 < sum || (a1 == sum && rounded_away > 0.0))
    }

    /// The distance of the outer pole from the origin.
    pub fn pole_radius(&self) -> f64 {
        let (half, a2) = (self.a[1].abs() / 2.0, self.a[2]);
        let discriminant = libm::fma(half, half, -a2);
        if discriminant < 0.0 {
            libm::sqrt(a2)
        } else {
            half + libm::sqrt(discriminant)
        }
    }
}

/// One ideal second-order section and the index of the spec's section that it came from.
#[derive(Clone, Copy, Debug)]
pub struct Stage {
    pub biquad: Biquad,
    pub origin: usize,
    /// What the numerator lost to rounding when gain was moved between sections.
    pub lost: [f64; 3],
}

impl Stage {
    pub fn new(biquad: Biquad, origin: usize) -> Self {
        Self {
            biquad,
            origin,
            lost: [0.0; 3],
        }
    }
}
