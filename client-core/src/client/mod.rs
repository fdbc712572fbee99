//! A native client for tests, benchmarks and integrators.
