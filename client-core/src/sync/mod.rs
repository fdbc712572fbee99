//! automerge-repo's sync protocol, as state without I/O.
