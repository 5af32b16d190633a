//! The files that are not read: how each is known, and what to import or write instead.

use biquad_model::diagnostic::{Diagnostic, Span};

struct ForeignFormat {
    /// The file holds every phrase of one of these lists, ignoring case and white space.
    marks: &'static [&'static [&'static str]],
    name: &'static str,
    fix: &'static str,
}

const KINDS: [ForeignFormat; 9] = [
    ForeignFormat {
        marks: &[
            &["bymkfilter"],
            &["*yv[0])", "xv["],
            &["recurrencerelation:", "gainatdc"],
        ],
        name: "mkfilter's output",
        fix: "write the design in the spec instead: `-Bu -Lp -o 4 -a 0.1` is family = \
              \"butterworth\", type = \"lowpass\", order = 4 and an f0 of 0.1 times fs",
    },
    ForeignFormat {
        marks: &[&["fircoef[ntap]"]],
        name: "an FIR filter from WinFilter",
        fix: "only IIR filters are built: choose IIR in WinFilter and generate the C code again",
    },
    ForeignFormat {
        marks: &[
            &["type:biquad", "parameters:"],
            &["type:conv", "parameters:"],
            &["type:gain", "parameters:"],
        ],
        name: "a CamillaDSP configuration",
        fix: "write one channel's filters as `sections`, such as { type = \"peaking\", f0 = 100, \
              gain_db = -3, q = 1.4 }, or import the REW or AutoEq text that they came from",
    },
    ForeignFormat {
        marks: &[&["cellname=", "parameteraddress="], &["sigmastudio_type_"]],
        name: "SigmaStudio's list of parameters",
        fix: "copy each biquad's values into a row of b0, b1, b2, a1, a2, and add import_signs = \
              \"negated\"",
    },
    ForeignFormat {
        marks: &[&["[frequencies]", "frequency1="]],
        name: "a Peace preset",
        fix: "select the preset in Peace, and import the peace.txt that it writes in Equalizer \
              APO's config folder",
    },
    ForeignFormat {
        marks: &[&["digitalcompensatordesigntool"], &["z_coeff_b0"]],
        name: "a header from Microchip's DCDT",
        fix: "write the H(z) in its comment as `b = [B0, B1, B2]` and `a = [1, -A1, -A2]`, not the \
              scaled words in its #define lines; an integrator needs a leak to be built",
    },
    ForeignFormat {
        marks: &[&["graphiceq:"], &["convolution:"], &["include:", ".txt"]],
        name: "an Equalizer APO file without Filter lines",
        fix: "import a file that has them, such as AutoEq's ParametricEQ.txt or the file that an \
              Include line names",
    },
    ForeignFormat {
        marks: &[&["freq(hz)", "spl(db)"], &["frequency,raw"]],
        name: "a measured frequency response",
        fix: "fit filters to it in REW or AutoEq, and import their filter settings",
    },
    ForeignFormat {
        marks: &[&["<!doctypehtml"], &["{\\rtf1"]],
        name: "a web page or a formatted document",
        fix: "save the filter as plain text, or download the raw file",
    },
];

/// Fails at the first mark of a kind of file that is not read.
pub fn refuse<'a>(lines: impl Iterator<Item = (&'a str, Span)>) -> Result<(), Diagnostic> {
    let dense = |text: &str| text.to_lowercase().replace(char::is_whitespace, "");
    let lines: Vec<_> = lines.map(|(text, span)| (dense(text), span)).collect();
    let find = |phrase: &&str| lines.iter().find(|(text, _)| text.contains(phrase));
    for ForeignFormat { marks, name, fix } in KINDS {
        for phrases in marks {
            if let Some(found) = phrases.iter().map(find).collect::<Option<Vec<_>>>() {
                let message = format!("this is {name}, which cannot be imported");
                return Err(Diagnostic::error(found[0].1, message, fix));
            }
        }
    }
    Ok(())
}

/// What a binary file is and what to do about it, if its first bytes tell.
pub fn binary(bytes: &[u8]) -> Option<&'static str> {
    let starts = |magic: &[u8]| bytes.starts_with(magic);
    let is_wav = starts(b"RIFF") && bytes.get(8..12) == Some(b"WAVE");
    Some(if is_wav {
        "it is a WAV file, and an impulse response is an FIR filter; export the filter's \
         settings or its biquads as text"
    } else if starts(b"PK\x03\x04") || starts(b"\xd0\xcf\x11\xe0") {
        "it is a workbook or an archive; save the table as CSV"
    } else if starts(b"MATLAB ") && bytes.get(10..19) == Some(b" MAT-file") {
        "it is a MAT-file; in MATLAB, export the sections as a decimal .fcf file or a C header"
    } else if starts(b"\x93NUMPY") {
        "it is a binary NumPy array; write the sections with numpy.savetxt"
    } else if starts(b"%PDF-") {
        "it is a PDF document; copy the filter's settings into a text file"
    } else {
        return None;
    })
}
