use super::SheetError;

/// What reading one file may still take of memory, in bytes. A small file can stand for any amount,
/// so every reader pays before it allocates, or before it lets a library do so.
pub(super) struct Budget(usize);

impl Budget {
    /// With the file itself, the buffers and the server at rest, this stays below 300 MiB.
    pub fn for_file() -> Self {
        Self(128 << 20)
    }

    pub fn spend(&mut self, bytes: usize) -> Result<(), SheetError> {
        self.0 = self.0.checked_sub(bytes).ok_or(SheetError::TooLarge)?;
        Ok(())
    }
}
