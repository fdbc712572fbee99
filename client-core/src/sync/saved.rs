//! A whole saved document, which a peer may send instead of single changes.

use std::panic::catch_unwind;

use automerge::{Automerge, Change};

use super::{
    Refusal,
    chunk::{Budget, Chunk},
    limits,
    reader::Reader,
};

const DEFLATED: u64 = 0b1000;
const COLUMN_TYPE: u64 = 0b111;
/// The longest column lists the dependencies, of which a change has one or two.
const MOST_ROWS: usize = 4 * limits::DOCUMENT_CHANGES;
/// What a row of a column is charged, so that many small documents in one frame add up.
const ROW_BYTES: usize = 16;

/// The changes of a saved document. Automerge sees it only once its decoded size is known to be bounded.
pub(super) fn changes(chunk: &Chunk, budget: &mut Budget) -> Result<Vec<Change>, Refusal> {
    measure(chunk.body, budget)?;
    let bytes = chunk.bytes;
    catch_unwind(|| Automerge::load(bytes).ok().map(|document| document.get_changes(&[])))
        .ok()
        .flatten()
        .ok_or(Refusal::Damaged("the saved document does not load"))
}

fn measure(body: &[u8], budget: &mut Budget) -> Result<(), Refusal> {
    let mut reader = Reader::new(body);
    let actors = reader.length()?;
    Refusal::unless_within(actors, limits::DOCUMENT_ACTORS, "the number of actors")?;
    for _ in 0..actors {
        Refusal::unless_within(reader.prefixed()?.len(), limits::ACTOR_BYTES, "an actor id's length")?;
    }
    reader.hashes()?;
    let (changes, operations) = (reader.column_layout()?, reader.column_layout()?);
    for (specification, length) in changes.into_iter().chain(operations) {
        let (stored, inflated);
        stored = reader.take(length)?;
        let column = if specification & DEFLATED == 0 {
            budget.spend(length)?;
            stored
        } else {
            inflated = budget.inflate(stored)?;
            &inflated
        };
        measure_column(specification & COLUMN_TYPE, Reader::new(column), budget)?;
    }
    Ok(())
}

fn measure_column(column_type: u64, mut column: Reader, budget: &mut Budget) -> Result<(), Refusal> {
    let mut rows = 0usize;
    let mut add = |count: usize, bytes_each: usize| {
        rows = rows.saturating_add(count);
        Refusal::unless_within(rows, MOST_ROWS, "the decoded number of rows")?;
        budget.spend(count.saturating_mul(bytes_each.saturating_add(ROW_BYTES)))
    };
    match column_type {
        // Each value is a number of rows in other columns.
        0 => {
            column.runs(Reader::length, |size, count| add(count.saturating_mul(size.unwrap_or(0).max(1)), 0))
        }
        1 | 2 => column.runs(Reader::unsigned, |_, count| add(count, 0)),
        3 => column.runs(Reader::signed, |_, count| add(count, 0)),
        4 => std::iter::from_fn(|| (!column.is_empty()).then(|| column.length()))
            .try_for_each(|run| add(run?, 0)),
        5 => column.runs(Reader::prefixed, |text, count| add(count, text.map_or(0, <[u8]>::len))),
        // Each value holds the length of one value in the raw column, which is charged as it is.
        6 => column.runs(Reader::length, |described, count| {
            Refusal::unless_within(
                described.unwrap_or(0) >> 4,
                limits::DECODED_BYTES,
                "a value's size in bytes",
            )?;
            add(count, 0)
        }),
        _ => Ok(()),
    }
}
