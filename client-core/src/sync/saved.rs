//! A whole saved document or a bundle, which a peer may send instead of single changes.

use std::panic::{AssertUnwindSafe, catch_unwind};

use automerge::{Automerge, Bundle, Change};
use sha2::{Digest, Sha256};

use super::{
    Refusal,
    chunk::{Budget, Chunk, ChunkKind, UNHASHED},
    limits,
    reader::Reader,
};

const DEFLATED: u64 = 0b1000;
const COLUMN_TYPE: u64 = 0b111;
/// The longest column lists the dependencies, of which a change has one or two.
const MOST_ROWS: usize = 4 * limits::DOCUMENT_CHANGES;
/// What a row of a column is charged, so that many small documents in one frame add up.
const ROW_BYTES: usize = 16;
/// What unpacking one operation of a bundle is charged.
const OPERATION_BYTES: usize = 128;
const BAD_BUNDLE: Refusal = Refusal::Damaged("the bundle does not load");

/// The changes in the chunk. Automerge sees it only once its decoded size is known to be bounded.
pub(super) fn changes(chunk: &Chunk, budget: &mut Budget) -> Result<Vec<Change>, Refusal> {
    if chunk.kind == ChunkKind::Bundle { unbundle(chunk, budget) } else { load(chunk, budget) }
}

fn load(chunk: &Chunk, budget: &mut Budget) -> Result<Vec<Change>, Refusal> {
    let mut reader = Reader::new(chunk.body);
    measure_actors(&mut reader)?;
    reader.hashes()?;
    for layout in [reader.column_layout()?, reader.column_layout()?] {
        measure_table(&mut reader, layout, budget)?;
    }
    let bytes = chunk.bytes;
    catch_unwind(|| Automerge::load(bytes).ok().map(|document| document.get_changes(&[])))
        .ok()
        .flatten()
        .ok_or(Refusal::Damaged("the saved document does not load"))
}

fn unbundle(chunk: &Chunk, budget: &mut Budget) -> Result<Vec<Change>, Refusal> {
    // Its changes get their hashes only here, so damage would otherwise pass as other entries.
    let (header, hashed) = chunk.bytes.split_at(UNHASHED);
    if !header.ends_with(&Sha256::digest(hashed)[..4]) {
        return Err(Refusal::Damaged("its checksum is wrong"));
    }
    let mut reader = Reader::new(chunk.body);
    reader.hashes()?;
    measure_actors(&mut reader)?;
    for _changes_then_operations in 0..2 {
        let layout = reader.column_layout()?;
        measure_table(&mut reader, layout, budget)?;
    }
    let bytes = chunk.bytes;
    let unpack = AssertUnwindSafe(|| {
        let bundle = Bundle::try_from(bytes).map_err(|_| BAD_BUNDLE)?;
        // Automerge sets room aside for as many operations as a change claims to have.
        for change in bundle.iter_changes() {
            let claimed = change.max_op.checked_add(1).and_then(|end| end.checked_sub(change.start_op));
            let claimed = claimed.and_then(|count| usize::try_from(count).ok()).ok_or(BAD_BUNDLE)?;
            budget.spend(claimed.saturating_mul(OPERATION_BYTES))?;
        }
        bundle.to_changes().map_err(|_| BAD_BUNDLE)
    });
    catch_unwind(unpack).unwrap_or(Err(BAD_BUNDLE))
}

fn measure_actors(reader: &mut Reader) -> Result<(), Refusal> {
    let actors = reader.length()?;
    Refusal::unless_within(actors, limits::DOCUMENT_ACTORS, "the number of actors")?;
    (0..actors).try_for_each(|_| {
        Refusal::unless_within(reader.prefixed()?.len(), limits::ACTOR_BYTES, "an actor id's length")
    })
}

fn measure_table(reader: &mut Reader, layout: Vec<(u64, usize)>, budget: &mut Budget) -> Result<(), Refusal> {
    for (specification, length) in layout {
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
