//! SQL of office.
