//! What a [`Generator`](crate::Generator) can make. `NAME` is the spec's name without its extension.
//!
//! Each function gives one [`Product`] to pass to the generator. Start with [`c()`] or [`rust`]. They
//! only connect the emitters, the reports and the exports to it, and touch no file.

#[cfg(feature = "reports")]
mod reports;
#[cfg(feature = "reports")]
pub(crate) mod tables;

use std::path::Path;

pub use biquad_core::rust;
#[cfg(feature = "reports")]
pub use reports::{Report, cmsis_reports, reports};
#[cfg(feature = "reports")]
pub use tables::{cmsis, sos, table};

#[cfg(feature = "reports")]
pub use crate::export::TableLanguage;
use crate::{Error, Product, c};

/// One self-contained C99 header: `NAME.h`.
pub fn c() -> Product {
    Product::of_kernels(|job| job.add(".h", c::c(job.built, job.origin)))
}

/// A C header called `header` with the interface alone, and then its code, in a file of the same name
/// that ends in `.c`.
///
/// # Errors
///
/// If that file could not include a header of this name.
pub fn split_c(header: &str) -> Result<Product, Error> {
    split_c_at(Path::new(header))
}

/// The same for the last part of a path.
pub(crate) fn split_c_at(path: &Path) -> Result<Product, Error> {
    let is_source = |ending: &std::ffi::OsStr| ending.eq_ignore_ascii_case("c");
    if path.extension().is_some_and(is_source) {
        let why = "that is where the source file goes; name the header, which ends in .h";
        return Err(Error::file("write a header to", path, why));
    }
    let can_be_included = |name: &&str| {
        !name.contains(|c: char| c.is_control() || "\"\\".contains(c)) && !name.contains("??")
    };
    let name = path.file_name().and_then(|name| name.to_str());
    let Some(name) = name.filter(can_be_included) else {
        let why = "C's #include cannot spell this name; choose another";
        return Err(Error::file("write a header to", path, why));
    };
    let source = Path::new(name).with_extension("c");
    let names = [name.to_owned(), source.display().to_string()];
    Ok(Product::of_kernels(move |job| {
        let [header, source] = c::c_split(job.built, job.origin, &names[0]);
        job.add(".h", header);
        job.add(".c", source);
        for (file, name) in job.files.iter_mut().rev().zip(names.iter().rev()) {
            file.name.clone_from(name);
        }
    }))
}
