//! The primitives of Automerge's binary format. Nothing here allocates by a length that it has read.

use automerge::ChangeHash;

use super::Refusal;

const CUT_SHORT: Refusal = Refusal::Damaged("it ends too early");
const OVERLONG: Refusal = Refusal::Damaged("a number is too long");

#[derive(Clone, Copy, Default)]
pub(super) struct Reader<'a>(&'a [u8]);

/// A stretch of a run-length encoded column.
pub(super) enum Run {
    Repeated(usize),
    Literals(usize),
    Nulls(usize),
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn rest(&self) -> &'a [u8] {
        self.0
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8], Refusal> {
        self.0.split_off(..length).ok_or(CUT_SHORT)
    }

    pub fn byte(&mut self) -> Result<u8, Refusal> {
        self.0.split_off_first().copied().ok_or(CUT_SHORT)
    }

    /// The bits of a LEB128 number, and how many there are.
    fn leb128(&mut self) -> Result<(u128, u32), Refusal> {
        let mut bits = 0;
        for shift in (0..70).step_by(7) {
            let byte = self.byte()?;
            bits |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok((bits, shift + 7));
            }
        }
        Err(OVERLONG)
    }

    pub fn unsigned(&mut self) -> Result<u64, Refusal> {
        self.leb128()?.0.try_into().map_err(|_| OVERLONG)
    }

    pub fn signed(&mut self) -> Result<i64, Refusal> {
        let (bits, width) = self.leb128()?;
        let unused = u128::BITS - width;
        ((bits << unused).cast_signed() >> unused).try_into().map_err(|_| OVERLONG)
    }

    pub fn length(&mut self) -> Result<usize, Refusal> {
        self.unsigned()?.try_into().map_err(|_| OVERLONG)
    }

    pub fn prefixed(&mut self) -> Result<&'a [u8], Refusal> {
        let length = self.length()?;
        self.take(length)
    }

    pub fn text(&mut self) -> Result<&'a str, Refusal> {
        utf8(self.prefixed()?)
    }

    pub fn hashes(&mut self) -> Result<Vec<ChangeHash>, Refusal> {
        let count = self.length()?;
        let (hashes, _) = self.take(count.saturating_mul(32))?.as_chunks();
        Ok(hashes.iter().copied().map(ChangeHash).collect())
    }

    pub fn run(&mut self) -> Result<Run, Refusal> {
        let header = self.signed()?;
        let count = usize::try_from(header.unsigned_abs()).map_err(|_| OVERLONG)?;
        Ok(match header {
            0 => Run::Nulls(self.length()?),
            1.. => Run::Repeated(count),
            _ => Run::Literals(count),
        })
    }

    /// Calls `each` with every value of a run-length encoded column and how often it repeats.
    pub fn runs<T>(
        mut self,
        read: impl Fn(&mut Self) -> Result<T, Refusal>,
        mut each: impl FnMut(Option<T>, usize) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        while !self.is_empty() {
            match self.run()? {
                Run::Nulls(count) => each(None, count)?,
                Run::Repeated(count) => each(Some(read(&mut self)?), count)?,
                Run::Literals(count) => (0..count).try_for_each(|_| each(Some(read(&mut self)?), 1))?,
            }
        }
        Ok(())
    }

    /// The specification and the length in bytes of each column of a table.
    pub fn column_layout(&mut self) -> Result<Vec<(u64, usize)>, Refusal> {
        let count = self.length()?;
        Refusal::unless_within(count, 32, "the number of columns")?;
        (0..count).map(|_| Ok((self.unsigned()?, self.length()?))).collect()
    }
}

pub(super) fn utf8(bytes: &[u8]) -> Result<&str, Refusal> {
    str::from_utf8(bytes).map_err(|_| Refusal::Damaged("a text is not UTF-8"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_up_to_their_extremes_and_no_further() {
        let nine = |fill: u8, last: u8| [[fill; 9].as_slice(), &[last]].concat();
        assert_eq!(Reader::new(&[0x7f]).signed(), Ok(-1));
        assert_eq!(Reader::new(&[0xc0, 0x00]).signed(), Ok(64));
        assert_eq!(Reader::new(&nine(0x80, 0x7f)).signed(), Ok(i64::MIN));
        assert_eq!(Reader::new(&nine(0xff, 0x01)).unsigned(), Ok(u64::MAX));
        assert_eq!(Reader::new(&nine(0xff, 0x02)).unsigned(), Err(OVERLONG));
        assert_eq!(Reader::new(&[0x80]).unsigned(), Err(CUT_SHORT));
    }
}
