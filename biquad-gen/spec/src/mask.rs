//! Reads a section that is given by its pass band and stop band, and resolves it to an order.

use biquad_model::diagnostic::Spanned;
use biquad_model::filter::{Band, Classic, Family, Mask};
use biquad_model::number::figure;

use super::keys::Key;
use super::limits;
use super::order::PrototypeMask;
use super::section::SectionReader;

pub(super) const KEYS: [Key; 2] = [Key::FPass, Key::FStop];
pub(super) const UNUSED: &str =
    "a mask is for a lowpass, highpass, bandpass or bandstop without `order`, `f0` or a width";
/// The keys that also place and shape a section, and so cannot stand beside a mask.
const RIVALS: [Key; 8] = [
    Key::Order,
    Key::F0,
    Key::FLow,
    Key::FHigh,
    Key::Q,
    Key::BwOctaves,
    Key::BwHz,
    Key::Harmonics,
];

impl SectionReader<'_, '_, '_> {
    /// Whether the nearest table that places the section does so with a mask.
    pub(super) fn has_mask(&self) -> bool {
        let nearest = self.scope.nearest_of(&[&KEYS[..], &RIVALS].concat());
        let mut edges = nearest.iter().filter(|field| KEYS.contains(&field.key));
        edges.any(|field| !field.is_default || !self.scope.insists_on(Key::Tune))
    }

    pub(super) fn masked(&mut self, name: &str) -> Option<(Classic, Mask)> {
        let scope = self.scope;
        scope.refuse(
            &RIVALS,
            "`f_pass` and `f_stop` decide the order, the edges and the shape: remove this key, or remove them",
        );
        let [pass, stop] = KEYS.map(|key| self.mask_edges(key, name));
        let [ripple, depth] = [Key::RippleDb, Key::StopDb].map(|key| {
            self.require(key, "a mask");
            scope.number(key)
        });
        let family_name = scope.keyword(Key::Family).unwrap_or("butterworth");
        if matches!(family_name, "bessel" | "linkwitz_riley") {
            let cause = format!("the order of a {family_name} filter cannot come from a mask");
            let fix = "use butterworth, chebyshev1, chebyshev2 or elliptic, or give `order` and the edges in place of the mask";
            return self.fail(scope.peek(Key::Family)?.span, cause, fix);
        }
        let (pass, stop, ripple_db, depth) = (pass?, stop?, ripple?.value, depth?);
        let stop_db = depth.value;
        if stop_db <= ripple_db {
            let fix = format!("ripple_db is {}", figure(ripple_db));
            return self.fail(depth.span, "stop_db must be above ripple_db", fix);
        }
        let mask = Mask {
            pass: pass.value,
            stop: stop.value,
            ripple_db,
            stop_db,
        };
        if let Some((place, fix)) = disorder(&mask) {
            let cause = format!("the f_stop of a {name} must lie {place} its f_pass");
            return self.fail(stop.span, cause, fix);
        }
        let elliptic = Family::Elliptic { ripple_db, stop_db };
        let family = match family_name {
            "chebyshev1" => Family::Chebyshev1 { ripple_db },
            "chebyshev2" => Family::Chebyshev2 { stop_db },
            "elliptic" => elliptic,
            _ => Family::Butterworth,
        };
        let (fs, most) = (self.fs?, f64::from(limits::ORDER));
        let prototype = PrototypeMask::new(&mask, family, fs);
        let order = prototype.least_order();
        if order > most {
            let needed = match order < 1e6 {
                true => format!("order {order}"),
                false => "an order in the millions".to_owned(),
            };
            let cause = format!(
                "at fs = {} Hz this mask needs {needed} as {family_name}, and the limit is {most}",
                figure(fs)
            );
            let mut fix =
                "move `f_stop` further from `f_pass`, lower `stop_db` or raise `ripple_db`"
                    .to_owned();
            let least = PrototypeMask::new(&mask, elliptic, fs).least_order();
            if least <= most {
                fix += &format!("; or use `family = \"elliptic\"`, which needs order {least}");
            }
            return self.fail(stop.span, cause, fix);
        }
        let classic = Classic {
            family,
            order: order as u32,
            band: prototype.natural(order),
        };
        Some((classic, mask))
    }

    fn mask_edges(&mut self, key: Key, name: &str) -> Option<Spanned<Band>> {
        self.require(key, "a mask");
        let Spanned { value: edges, span } = self.scope.numbers(key)?;
        let key = key.name();
        let band = match (name, edges) {
            ("lowpass", &[edge]) => Band::Lowpass(edge),
            ("highpass", &[edge]) => Band::Highpass(edge),
            ("lowpass" | "highpass", _) => {
                let cause = format!("the {key} of a {name} is one frequency");
                return self.fail(span, cause, "keep one, or use a bandpass or bandstop");
            }
            ("bandpass", &[low, high]) if low < high => Band::Bandpass(low, high),
            ("bandstop", &[low, high]) if low < high => Band::Bandstop(low, high),
            _ => {
                let cause = format!("the {key} of a {name} is a lower and a higher frequency");
                return self.fail(span, cause, format!("write `{key} = [low, high]`"));
            }
        };
        let value = edges[edges.len() - 1];
        self.in_band(key, Spanned { value, span })?;
        Some(Spanned { value: band, span })
    }
}

/// If the stop band is on the wrong side of the pass band: where it belongs, and the fix.
fn disorder(mask: &Mask) -> Option<(&'static str, String)> {
    use Band::*;

    let two = |low: f64, high: f64| format!("{} to {}", figure(low), figure(high));
    let (place, pass, other) = match (mask.pass, mask.stop) {
        (Lowpass(p), Lowpass(s)) if s <= p => ("above", figure(p), "highpass"),
        (Highpass(p), Highpass(s)) if s >= p => ("below", figure(p), "lowpass"),
        (Bandpass(p0, p1), Bandpass(s0, s1)) if s0 >= p0 || s1 <= p1 => {
            ("on both sides of", two(p0, p1), "bandstop")
        }
        (Bandstop(p0, p1), Bandstop(s0, s1)) if s0 <= p0 || s1 >= p1 => {
            ("within", two(p0, p1), "bandpass")
        }
        _ => return None,
    };
    let fix = format!("f_pass is {pass} Hz; move `f_stop`, unless you mean a {other}");
    Some((place, fix))
}
