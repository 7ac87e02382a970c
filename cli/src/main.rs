//! The `divsufsort` command.

fn main() -> std::process::ExitCode {
    divsufsort_cli::main(std::env::args_os()).into()
}
