//! The `throng` command.

mod cli;

fn main() {
    cli::main()
}
