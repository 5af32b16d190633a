//! Macros that design, quantize and check IIR filters while your crate compiles.
//!
//! They take the keys of a `biquad-gen` spec and expand to the Rust that the command emits, which
//! is `no_std` and needs `biquad-runtime` among your dependencies.
//!
//! A spec's errors are compile errors. Its warnings appear as uses of a deprecated item, since
//! stable Rust gives macros no other way to warn; `#[allow(deprecated)]` silences them.

mod arguments;
mod declaration;
mod expand;
mod messages;
#[cfg(test)]
mod tests;

use std::path::PathBuf;

use proc_macro::TokenStream;

/// A filter at rest, as a value. It is a constant expression.
///
/// ```
/// use biquad_macros::biquad;
///
/// let mut notch = biquad!(notch, f0 = 1000, fs = 44100, q = 0.707);
/// assert_eq!(notch.process(0.0), 0.0);
/// ```
///
/// The arguments are `key = value` as in TOML, except that words need no quotes and the `type`
/// may stand first without its key. Values are literals: a macro cannot read a `const`.
///
/// The value's type has no name, and nor has the type of its presets, so each preset gets a
/// method: `select_eu()` for `eu`. So does each of `tune.type`: `f.set_type(f.type_notch())`.
/// For a static or a field, use [`biquads!`].
#[proc_macro]
pub fn biquad(input: TokenStream) -> TokenStream {
    expand::value(input.into(), &manifest_folder()).into()
}

/// Named filter types, for statics and fields.
///
/// ```
/// biquad_macros::biquads! {
///     /// Removes the test tone.
///     pub type Tone = biquad!<notch, f0=1000, fs=44100, q=0.707, format=q15>;
///
///     type Hum = biquad!(notch, fs = 1000, q = 5, presets = { eu = { f0 = 50 }, us = { f0 = 60 } });
/// }
///
/// static AT_REST: Tone = Tone::new();
/// let mut hum = Hum::new();
/// hum.select(HumPreset::Us);
/// ```
///
/// The arguments are those of [`biquad!`]. Attributes and doc comments go on the struct.
#[proc_macro]
pub fn biquads(input: TokenStream) -> TokenStream {
    expand::types(input.into(), &manifest_folder()).into()
}

/// A public type for each filter of a TOML spec: `[filter.mains_hum]` gives `MainsHum`.
///
/// The argument is the spec's path relative to the crate's manifest, as in
/// `include_filters!("filters.toml");`. Editing the spec, or a file that it imports, rebuilds the
/// crate.
#[proc_macro]
pub fn include_filters(input: TokenStream) -> TokenStream {
    expand::file(input.into(), &manifest_folder()).into()
}

/// Build systems other than cargo may not say where the manifest is.
fn manifest_folder() -> PathBuf {
    let from_cargo = std::env::var_os("CARGO_MANIFEST_DIR").map(PathBuf::from);
    from_cargo.unwrap_or_else(|| std::env::current_dir().unwrap_or_default())
}
