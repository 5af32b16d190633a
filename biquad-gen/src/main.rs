//! The `biquad-gen` command.

fn main() -> std::process::ExitCode {
    biquad_gen::internal::main()
}
