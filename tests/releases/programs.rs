//! For each release, a program that uses all its public items. It must go on compiling, and is never run.
#![allow(unused, deprecated, irrefutable_let_patterns, clippy::all)]

fn any<T>() -> T {
    unreachable!("nothing calls these programs")
}

fn main() {}

mod v0_1_0 {
    include!("../fixtures/releases/0.1.0/program.rs");
}
