//! SQL of changes.
