//! A section's parameters in words.

use crate::analog::Analog;
use crate::filter::{Band, Classic, Cookbook, Family, Section, Shape, Width};
use crate::number::decimal;

/// A short ASCII line in the spec's own terms, such as "notch, f0 = 50 Hz, q = 30".
pub fn describe(section: &Section) -> String {
    let parts = match &section.shape {
        Shape::Cookbook(spec) => cookbook(spec),
        Shape::Classic(spec) => classic(spec),
        Shape::Analog(spec) => analog(spec),
        raw @ Shape::Raw { .. } if *raw != Shape::BYPASS => vec!["raw coefficients".to_owned()],
        _ => vec!["bypass".to_owned()],
    };
    let index = section.index.map_or(String::new(), |at| format!(" {at}"));
    let name = (section.name.as_ref()).map(|name| format!("{}{index}: ", name.value.snake));
    name.unwrap_or_default() + &parts.join(", ")
}

fn cookbook(spec: &Cookbook) -> Vec<String> {
    let width = match spec.width {
        Width::Q(q) => key("q", q),
        Width::Octaves(octaves) => key("bw_octaves", octaves),
        Width::Hz(hz) => key("bw_hz", hz),
        Width::Slope(slope) => key("slope", slope),
        Width::FirstOrder => key("order", 1.0),
    };
    let mut parts = vec![spec.response.name().to_owned(), hertz("f0", spec.f0), width];
    let has_gain = spec.response.has_gain() || spec.gain_db != 0.0;
    parts.extend(has_gain.then(|| key("gain_db", spec.gain_db)));
    parts.extend(spec.depth_db.map(|depth| key("depth_db", depth)));
    if spec.harmonics != [1.0] {
        let multiples: Vec<_> = spec.harmonics.iter().copied().map(number).collect();
        parts.push(format!("harmonics = [{}]", multiples.join(", ")));
    }
    parts
}

fn classic(spec: &Classic) -> Vec<String> {
    let (family, ripple, stop) = match spec.family {
        Family::Butterworth => ("Butterworth", None, None),
        Family::LinkwitzRiley => ("Linkwitz-Riley", None, None),
        Family::Bessel => ("Bessel", None, None),
        Family::Chebyshev1 { ripple_db } => ("Chebyshev I", Some(ripple_db), None),
        Family::Chebyshev2 { stop_db } => ("Chebyshev II", None, Some(stop_db)),
        Family::Elliptic { ripple_db, stop_db } => ("elliptic", Some(ripple_db), Some(stop_db)),
    };
    let between = |low, high| format!("{}, {}", hertz("f_low", low), hertz("f_high", high));
    let (band, edges) = match spec.band {
        Band::Lowpass(f0) => ("lowpass", hertz("f0", f0)),
        Band::Highpass(f0) => ("highpass", hertz("f0", f0)),
        Band::Bandpass(low, high) => ("bandpass", between(low, high)),
        Band::Bandstop(low, high) => ("bandstop", between(low, high)),
    };
    let order = format!("order = {}", spec.order);
    let mut parts = vec![format!("{family} {band}"), order, edges];
    parts.extend(ripple.map(|db| key("ripple_db", db)));
    parts.extend(stop.map(|db| key("stop_db", db)));
    parts
}

fn analog(spec: &Analog) -> Vec<String> {
    let setting = |&(name, value): &(&str, f64)| match name {
        "q" | "qp" | "tau_us" => key(name, value),
        _ => hertz(name, value),
    };
    let settings = spec.settings.iter().map(setting);
    [spec.name.to_owned()].into_iter().chain(settings).collect()
}

fn key(name: &str, value: f64) -> String {
    format!("{name} = {}", number(value))
}

fn hertz(name: &str, value: f64) -> String {
    format!("{} Hz", key(name, value))
}

fn number(value: f64) -> String {
    decimal(value, 7, 1e-6..1e12)
}
