//! Stands in for `cc`.

fn main() -> std::process::ExitCode {
    smgcc::wrapper::main()
}
