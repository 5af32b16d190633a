//! From ideal sections and limits to word widths and quantized coefficients.
