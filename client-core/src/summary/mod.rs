//! The one account of a patient, which every reader lays out.

mod shape;

pub use shape::*;
