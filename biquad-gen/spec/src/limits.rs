//! Sizes beyond which input is refused. All lie well above real use.

pub const SPEC_BYTES: usize = 4 << 20;
pub const IMPORT_BYTES: usize = 1 << 20;
/// Imported text in one spec, counting a file each time it is used.
pub const IMPORT_BYTES_IN_ALL: usize = 64 << 20;
pub const FILTERS: usize = 4096;
/// Biquads in one filter or preset, after orders and harmonics.
pub const BIQUADS: usize = 128;
/// Biquads in all filters and presets of one spec.
pub const BIQUADS_IN_ALL: usize = 65536;
/// Of those, the ones that have knobs, counting each once for all its presets.
pub const TUNED_IN_ALL: usize = 4096;
pub const ORDER: u32 = 32;
pub const CHANNELS: u32 = 256;
pub const PRESETS: usize = 256;
/// Numbers in `harmonics` or `report_at`.
pub const LIST: usize = 128;
pub const LAYOUTS: usize = 256;
/// Bytes in one key or string.
pub const TEXT_BYTES: usize = 1024;
pub const NAME_CHARS: usize = 64;
/// Tables and arrays inside one another.
pub const NESTING: usize = 16;
/// Checking stops after this many diagnostics.
pub const DIAGNOSTICS: usize = 10_000;
/// Samples in a glide. Its roundings add up with their number.
pub const GLIDE: u32 = 65535;

/// Says why a file is refused, if it is longer than `limit`.
pub fn check_size(bytes: &[u8], limit: usize) -> Result<(), String> {
    match bytes.len() > limit {
        true => Err(format!(
            "it is larger than the limit of {} MiB",
            limit >> 20
        )),
        false => Ok(()),
    }
}
