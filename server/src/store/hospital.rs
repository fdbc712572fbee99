//! SQL of hospital.
