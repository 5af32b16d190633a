//! The typed straight-line program for one sample.
