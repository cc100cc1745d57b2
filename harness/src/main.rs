//! The `femoea` command.

fn main() {}
