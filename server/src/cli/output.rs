//! Standard output, whose reader may have gone.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};

/// Prints a line. If the reader has seen enough, as `head` may have, the command still ends with its own verdict.
pub fn say(text: impl std::fmt::Display) -> Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}
