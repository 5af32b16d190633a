//! The noise and the hash of a generated `self_test`.

/// A sample or a coefficient.
pub trait Number: Copy {
    /// The number that a 32-bit fraction of full scale comes to.
    fn from_fraction(word: i32) -> Self;
    /// Its bits, and the upper 32 if it has 64.
    fn words(self) -> (u32, Option<u32>);
}

impl Number for i16 {
    fn from_fraction(word: i32) -> Self {
        (word >> 16) as i16
    }

    fn words(self) -> (u32, Option<u32>) {
        ((self as u16).into(), None)
    }
}

impl Number for i32 {
    fn from_fraction(word: i32) -> Self {
        word
    }

    fn words(self) -> (u32, Option<u32>) {
        (self as u32, None)
    }
}

impl Number for f32 {
    fn from_fraction(word: i32) -> Self {
        (word >> 8) as f32 / 8_388_608.0
    }

    fn words(self) -> (u32, Option<u32>) {
        (self.to_bits(), None)
    }
}

impl Number for f64 {
    fn from_fraction(word: i32) -> Self {
        f32::from_fraction(word).into()
    }

    fn words(self) -> (u32, Option<u32>) {
        (self.to_bits() as u32, Some((self.to_bits() >> 32) as u32))
    }
}

/// A source of noise, and a hash of what the filter makes of it.
pub struct SelfTest {
    seed: u32,
    digest: u32,
}

impl Default for SelfTest {
    fn default() -> Self {
        Self { seed: 1, digest: 0 }
    }
}

impl SelfTest {
    /// The next pseudo-random sample, `quieter` bits below full scale.
    pub fn noise<T: Number>(&mut self, quieter: u32) -> T {
        self.seed = self
            .seed
            .wrapping_mul(1_664_525)
            .wrapping_add(1_013_904_223);
        T::from_fraction((self.seed as i32).wrapping_shr(quieter))
    }

    /// Adds `numbers` to the hash.
    pub fn digest<T: Number>(&mut self, numbers: &[T]) {
        for (low, high) in numbers.iter().map(|number| number.words()) {
            for word in [Some(low), high].into_iter().flatten() {
                self.digest = (self.digest ^ word)
                    .wrapping_mul(0x0100_0193)
                    .rotate_left(5);
            }
        }
    }

    /// The hash so far.
    pub fn answer(&self) -> u32 {
        self.digest
    }
}
