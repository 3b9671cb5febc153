//! Regenerates the tables and benchmarks in the docs.

fn main() {}
