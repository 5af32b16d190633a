//! Generates the C header, compiles the C that uses it, and sets up the linker.

use std::env;
use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let out_dir = PathBuf::from(env::var("OUT_DIR")?);
    biquad_gen::Builder::new("filters.toml")
        .emit_c(out_dir.join("filters.h"))
        .run()?;

    cc::Build::new()
        .file("c/audio.c")
        .include(&out_dir)
        .try_compile("audio")?;
    println!("cargo::rerun-if-changed=c/audio.c");

    let manifest_dir = env::var("CARGO_MANIFEST_DIR")?;
    println!("cargo::rustc-link-search={manifest_dir}");
    println!("cargo::rustc-link-arg=-Tlink.x");
    println!("cargo::rerun-if-changed=memory.x");
    Ok(())
}
