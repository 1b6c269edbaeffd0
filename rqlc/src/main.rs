//! The `rqlc` command.

fn main() -> std::process::ExitCode {
    rqlc::__private::main()
}
