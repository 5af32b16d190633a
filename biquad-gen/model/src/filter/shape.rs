//! Checked sections, and the shapes that they have.

use super::{Control, Name, Range};
use crate::analog::Analog;
use crate::biquad::Biquad;
use crate::diagnostic::{Span, Spanned};

/// A section as the user wrote it; it may design to several biquads.
#[derive(Clone, Debug)]
pub struct Section {
    pub span: Span,
    pub shape: Shape,
    pub name: Option<Spanned<Name>>,
    /// Its place in a list of `f0`, all of whose sections have one name.
    pub index: Option<usize>,
    /// In the order of [`Control`].
    pub tune: Vec<Range>,
    /// What the shape was chosen to meet.
    pub mask: Option<Mask>,
}

impl Section {
    /// Between these shares of fs, a harmonic that can pass fs/2 fades out.
    pub const FADE: [f64; 2] = [0.45, 0.48];

    pub fn new(span: Span, shape: Shape) -> Self {
        Self {
            span,
            shape,
            name: None,
            index: None,
            tune: Vec::new(),
            mask: None,
        }
    }

    /// Whether this harmonic has faded out at the section's present `f0`.
    pub fn has_dropped(&self, harmonic: f64, fs: f64) -> bool {
        let hz = harmonic * self.shape.setting(Control::F0).unwrap_or(0.0);
        hz >= Self::FADE[1] * fs && self.dropping(fs).iter().any(|one| one.1 == harmonic)
    }

    /// The harmonics that tuning can take past fs/2, each with its place in the list.
    pub fn dropping(&self, fs: f64) -> Vec<(usize, f64)> {
        let (Shape::Cookbook(cookbook), Some(range)) = (self.shape.tuned(), self.tune.first())
        else {
            return Vec::new();
        };
        let passes = |(_, harmonic): &(usize, f64)| {
            range.control == Control::F0 && harmonic * range.ends[1] >= fs / 2.0
        };
        cookbook
            .harmonics
            .iter()
            .copied()
            .enumerate()
            .filter(passes)
            .collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Cookbook(Cookbook),
    Classic(Classic),
    Analog(Box<Analog>),
    /// Cookbook signs; `a[0]` is not zero.
    Raw {
        b: [f64; 3],
        a: [f64; 3],
    },
    /// A section with knobs, in a preset that is a bypass. Its poles follow the knobs, and its zeros
    /// cancel them.
    Bypassed(Box<Shape>),
    /// A placeholder where only other presets have a section. It gives each section with knobs the same
    /// index in all presets.
    Absent,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Cookbook {
    pub response: Response,
    pub f0: f64,
    pub width: Width,
    /// Zero unless the response is peaking or a shelf, or can be set to one.
    pub gain_db: f64,
    /// Notches only.
    pub depth_db: Option<f64>,
    /// Multiples of `f0`; `[1.0]` when the key is absent.
    pub harmonics: Vec<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Response {
    Lowpass,
    Highpass,
    Bandpass,
    BandpassSkirt,
    Notch,
    Allpass,
    Peaking,
    Lowshelf,
    Highshelf,
    /// For `tune.type`: a bell of 0 dB, whatever the gain is set to.
    #[default]
    Off,
}

/// Different responses, in the order written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Types {
    list: [Response; Response::NAMES.len()],
    count: usize,
}

impl Types {
    /// Of those that repeat, the first is kept.
    pub fn new(responses: impl IntoIterator<Item = Response>) -> Self {
        let mut types = Self::default();
        for response in responses {
            if !types.contains(&response) {
                types.list[types.count] = response;
                types.count += 1;
            }
        }
        types
    }

    /// Its place in the list.
    pub fn number(&self, response: Response) -> Option<usize> {
        self.iter().position(|&listed| listed == response)
    }
}

impl std::ops::Deref for Types {
    type Target = [Response];

    fn deref(&self) -> &[Response] {
        &self.list[..self.count]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Width {
    Q(f64),
    Octaves(f64),
    Hz(f64),
    Slope(f64),
    /// An all-pass or a shelf with `order = 1`, which has no width.
    FirstOrder,
}

/// A filter of any order from an analog prototype, as in `scipy.signal.iirfilter`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Classic {
    pub family: Family,
    /// 1 to 32; even for Linkwitz-Riley.
    pub order: u32,
    pub band: Band,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Butterworth,
    LinkwitzRiley,
    Bessel,
    Chebyshev1 { ripple_db: f64 },
    Chebyshev2 { stop_db: f64 },
    Elliptic { ripple_db: f64, stop_db: f64 },
}

/// Edges in Hz.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Band {
    Lowpass(f64),
    Highpass(f64),
    Bandpass(f64, f64),
    Bandstop(f64, f64),
}

/// The gain stays from −`ripple_db` to 0 dB in the pass band, and under −`stop_db` in the stop band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mask {
    pub pass: Band,
    /// Of the same type as `pass`.
    pub stop: Band,
    pub ripple_db: f64,
    pub stop_db: f64,
}

impl Band {
    pub fn map(self, f: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Lowpass(edge) => Self::Lowpass(f(edge)),
            Self::Highpass(edge) => Self::Highpass(f(edge)),
            Self::Bandpass(low, high) => Self::Bandpass(f(low), f(high)),
            Self::Bandstop(low, high) => Self::Bandstop(f(low), f(high)),
        }
    }
}

impl Response {
    const NAMES: [(&str, Self); 10] = [
        ("lowpass", Self::Lowpass),
        ("highpass", Self::Highpass),
        ("bandpass", Self::Bandpass),
        ("bandpass_skirt", Self::BandpassSkirt),
        ("notch", Self::Notch),
        ("allpass", Self::Allpass),
        ("peaking", Self::Peaking),
        ("lowshelf", Self::Lowshelf),
        ("highshelf", Self::Highshelf),
        ("off", Self::Off),
    ];

    pub fn named(name: &str) -> Option<Self> {
        let found = Self::NAMES.iter().find(|known| known.0 == name);
        found.map(|known| known.1)
    }

    pub fn name(self) -> &'static str {
        let found = Self::NAMES.iter().find(|known| known.1 == self);
        found.expect("every response has a name").0
    }

    pub fn has_gain(self) -> bool {
        matches!(self, Self::Peaking | Self::Lowshelf | Self::Highshelf)
    }
}

impl Shape {
    pub const BYPASS: Self = Self::Raw {
        b: Biquad::BYPASS.b,
        a: Biquad::BYPASS.a,
    };

    /// The shape that the knobs turn, which for a bypassed section is the one inside.
    pub fn tuned(&self) -> &Self {
        match self {
            Self::Bypassed(inner) => inner,
            _ => self,
        }
    }

    /// The type, if this is a cookbook section.
    pub fn response(&self) -> Option<Response> {
        match self.tuned() {
            Self::Cookbook(cookbook) => Some(cookbook.response),
            _ => None,
        }
    }

    /// The value of a key that is a number, if the shape has it.
    pub fn setting(&self, control: Control) -> Option<f64> {
        self.clone().setting_mut(control).copied()
    }

    pub fn setting_mut(&mut self, control: Control) -> Option<&mut f64> {
        match (self, control) {
            (Self::Bypassed(inner), _) => inner.setting_mut(control),
            (Self::Cookbook(cookbook), Control::F0) => Some(&mut cookbook.f0),
            (
                Self::Cookbook(Cookbook {
                    width: Width::Q(q), ..
                }),
                Control::Q,
            ) => Some(q),
            (Self::Cookbook(cookbook), Control::GainDb) => Some(&mut cookbook.gain_db),
            (Self::Cookbook(cookbook), Control::DepthDb) => cookbook.depth_db.as_mut(),
            (
                Self::Classic(Classic {
                    band: Band::Lowpass(f0) | Band::Highpass(f0),
                    ..
                }),
                Control::F0,
            ) => Some(f0),
            _ => None,
        }
    }

    pub fn set_response(&mut self, response: Response) {
        match self {
            Self::Bypassed(inner) => inner.set_response(response),
            Self::Cookbook(cookbook) => cookbook.response = response,
            _ => {}
        }
    }

    /// How many second-order sections it designs to.
    pub fn biquads(&self) -> usize {
        match self {
            Self::Cookbook(cookbook) => cookbook.harmonics.len(),
            Self::Classic(Classic { order, band, .. }) => match band {
                Band::Lowpass(_) | Band::Highpass(_) => order.div_ceil(2) as usize,
                Band::Bandpass(..) | Band::Bandstop(..) => *order as usize,
            },
            Self::Analog(analog) => analog.biquads.len(),
            Self::Raw { .. } => 1,
            Self::Bypassed(inner) => inner.biquads(),
            Self::Absent => 0,
        }
    }
}
