//! Invented missions, for tests, benchmarks and the demo.

mod script;

pub use script::{Script, Step};
