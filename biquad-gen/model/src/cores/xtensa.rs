//! The Xtensa core of an ESP32 or ESP32-S3. It has RISC-V's kind of arithmetic, with half the registers
//! and a slower FPU. These prices are counted from its instruction set, and no emulator checks them.

use super::rv32::RV32;
use super::{Core, Fpu};

pub const XTENSA: Core = Core {
    spellings: &["esp32", "esp32-s2", "esp32-s3", "xtensa"],
    title: "ESP32",
    short_title: "ESP32",
    test: "defined(__XTENSA__)",
    macros: &["__XTENSA", "__xtensa"],
    registers: 9.0,
    fpu: Some(Fpu {
        latency: 4,
        streams: false,
        issues_two: false,
    }),
    ..RV32
};
