//! Scripts of invented missions, for tests, benchmarks and the demo. The same seed gives the same script.

mod garble;
mod invent;
mod kinds;
mod script;

pub use garble::garble;
pub use invent::{Brief, Crew, invent};
pub use script::{Script, Step};
