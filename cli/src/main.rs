//! The `eisenstein` command.

fn main() {}
