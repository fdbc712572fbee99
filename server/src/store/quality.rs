//! SQL of quality.
