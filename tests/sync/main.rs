//! Sync: the checks on a change, the protocol, and the real server under strain.

mod checks;
mod crafting;
mod fuzzing;
mod protocol;
