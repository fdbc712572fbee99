//! What the server accepts as a change, judged against real Automerge.

use automerge::{
    ActorId, Automerge, Change, ObjType, ROOT, ScalarValue,
    transaction::{CommitOptions, Transactable, Transaction},
};
use rendezvous_client_core::sync::{ChangeGraph, Refusal, limits};

use crate::crafting::*;

/// A document with one entry, and the server's graph of it.
fn started() -> (Automerge, ChangeGraph) {
    let (mut document, mut graph) = (document(1), ChangeGraph::default());
    assert_eq!(admit(&mut graph, &put(&mut document, "first", r#"{"value":"10"}"#)), Ok(1));
    (document, graph)
}

fn assert_automerge_can_live_with(mut document: Automerge, graph: &ChangeGraph, item: &[u8]) {
    let changes = check(&[item]).changes.into_iter().filter(|change| graph.contains(&change.hash()));
    document
        .apply_changes(changes.map(|change| Change::from_bytes(change.bytes().to_vec()).unwrap()))
        .unwrap();
    assert_eq!(document.get_heads(), graph.heads());
    put(&mut document, "afterwards", "{}");
    let loaded = Automerge::load(&document.save()).unwrap();
    assert_eq!(loaded.get_heads(), document.get_heads());
    assert_eq!(loaded.get_changes(&[]).len(), graph.end() as usize + 1);
}

#[test]
fn whatever_is_accepted_after_a_flipped_bit_applies_saves_and_loads() {
    let (base, graph) = started();
    let mut same_actor = base.clone();
    let mut other_actor = base.fork().with_actor(ActorId::from([2; 16]));
    let mut transaction = other_actor.transaction();
    let scalars =
        [1.5.into(), (-3).into(), 4u64.into(), true.into(), ScalarValue::Timestamp(9), vec![1u8].into()];
    for (index, scalar) in scalars.into_iter().enumerate() {
        transaction.put(ROOT, format!("s{index}"), scalar).unwrap();
    }
    transaction.commit_with(CommitOptions::default().with_message("note").with_time(1_773_000_000));
    let mut empty = base.clone();
    empty.empty_commit(CommitOptions::default());
    let samples = [
        put(&mut same_actor, "firsu", r#"{"value":"100"}"#),
        other_actor.get_last_local_change().unwrap().raw_bytes().to_vec(),
        empty.get_last_local_change().unwrap().raw_bytes().to_vec(),
        other_actor.save_nocompress(),
    ];

    for sample in samples {
        assert_eq!(admit(&mut graph.clone(), &sample), Ok(1));
        let mut refused = 0;
        for bit in 64..sample.len() * 8 {
            let (damaged, mut graph) = (reseal(flip(&sample, bit)), graph.clone());
            match admit(&mut graph, &damaged) {
                Ok(0) => {}
                Ok(_) => assert_automerge_can_live_with(base.clone(), &graph, &damaged),
                Err(_) => refused += 1,
            }
        }
        assert!(refused > 50, "only {refused} refused");
    }
}

#[test]
fn a_flipped_bit_with_the_old_checksum_is_always_refused() {
    let (mut document, graph) = started();
    let change = put(&mut document, "second", "{}");
    for bit in 0..change.len() * 8 {
        assert!(admit(&mut graph.clone(), &flip(&change, bit)).is_err(), "bit {bit}");
    }
}

#[test]
fn only_new_scalars_in_the_root_map_are_entries() {
    let forbidden: [fn(&mut Transaction); 7] = [
        |tx| drop(tx.put_object(ROOT, "new", ObjType::Map).unwrap()),
        |tx| drop(tx.put_object(ROOT, "new", ObjType::List).unwrap()),
        |tx| {
            let text = tx.put_object(ROOT, "new", ObjType::Text).unwrap();
            tx.splice_text(text, 0, 0, "100").unwrap();
        },
        |tx| tx.put(ROOT, "new", ScalarValue::counter(1)).unwrap(),
        |tx| tx.put(ROOT, "first", "overwritten").unwrap(),
        |tx| tx.delete(ROOT, "first").unwrap(),
        |tx| ["a", "b"].into_iter().for_each(|value| tx.put(ROOT, "new", value).unwrap()),
    ];
    for (index, edit) in forbidden.into_iter().enumerate() {
        let (mut document, mut graph) = started();
        let change = commit(&mut document, edit);
        for item in [change, document.save()] {
            assert!(matches!(admit(&mut graph, &item), Err(Refusal::NotAnEntry(_))), "edit {index}");
            assert_eq!(graph.end(), 1);
        }
    }
}

#[test]
fn an_id_may_be_written_again_only_with_the_same_value() {
    let (_, mut graph) = started();
    assert_eq!(admit(&mut graph, &put(&mut document(2), "first", r#"{"value":"10"}"#)), Ok(1));
    assert_eq!(
        admit(&mut graph, &put(&mut document(3), "first", r#"{"value":"11"}"#)),
        Err(Refusal::Rewritten)
    );
}

#[test]
fn a_second_writer_with_the_same_actor_is_refused() {
    let (mut tab, mut graph) = started();
    let mut other_tab = tab.clone();
    assert_eq!(admit(&mut graph, &put(&mut tab, "a", "1")), Ok(1));
    assert!(matches!(admit(&mut graph, &put(&mut other_tab, "b", "2")), Err(Refusal::OutOfSequence(_))));
}

#[test]
fn deflated_changes_and_saved_documents_give_the_same_graph_as_plain_changes() {
    let mut document = document(1);
    let long = "Anamnese ".repeat(200);
    let plain: Vec<_> = (0..40).map(|index| put(&mut document, &format!("e{index}"), &long)).collect();
    let deflated: Vec<_> =
        document.get_changes(&[]).iter_mut().map(|change| change.bytes().to_vec()).collect();
    assert!(deflated[0].len() < plain[0].len());
    for item in [plain.concat(), deflated.concat(), document.save(), document.save_nocompress()] {
        let mut graph = ChangeGraph::default();
        assert_eq!(admit(&mut graph, &item), Ok(40));
        assert_eq!(graph.heads(), document.get_heads());
    }
}

#[test]
fn changes_that_the_server_makes_are_those_that_automerge_makes() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut document, mut graph) = started();
    for round in 0..60 {
        let actor = ActorId::from([random.u8(1..4); 16]);
        let entries: Vec<_> = (0..random.usize(1..40))
            .map(|index| (format!("{round}-{index}"), "ä".repeat(random.usize(0..3))))
            .collect();
        let entries: Vec<_> = entries.iter().map(|(id, json)| (id.as_str(), json.as_str())).collect();
        document.set_actor(actor.clone());
        let expected = commit(&mut document, |tx| {
            entries.iter().for_each(|(id, json)| tx.put(ROOT, *id, *json).unwrap())
        });
        assert_eq!(graph.append(&actor, &entries).unwrap().bytes(), expected);
    }
}

#[test]
fn small_data_that_would_decode_to_much_is_refused_by_its_decoded_size() {
    let expanding = small_document_that_expands();
    assert!(expanding.len() < 300);
    let zeros = deflated_zeros(limits::DECODED_BYTES / (1 << 20) + 1);
    let deflated_column = [&[0, 0, 0, 1, 0x5f], &leb128(zeros.len() as u64)[..], &zeros].concat();
    let long_text_many_times = [&leb128(50_000)[..], &leb128(1000), &[b'x'; 1000]].concat();
    let repeated_key =
        [&[0, 0, 0, 1, 0x15], &leb128(long_text_many_times.len() as u64)[..], &long_text_many_times].concat();

    for item in [expanding, chunk(2, &zeros), chunk(0, &deflated_column), chunk(0, &repeated_key)] {
        assert!(matches!(admit(&mut ChangeGraph::default(), &item), Err(Refusal::TooLarge { .. })));
    }
}

#[test]
fn a_change_with_an_endless_run_is_refused_without_expanding_it() {
    let endless = leb128(1 << 50);
    let header = [0, 1, 0xaa, 1, 1, 0, 0, 0];
    for (column, value) in [(0x15, &[1, b'k'][..]), (0x42, &[1]), (0x56, &[0]), (0x70, &[0])] {
        let run = [&endless, value].concat();
        let body = [&header[..], &[1, column, run.len() as u8], &run].concat();
        assert!(admit(&mut ChangeGraph::default(), &chunk(1, &body)).is_err());
    }
}

#[test]
fn a_record_takes_entries_up_to_its_limit_and_no_more() {
    let mut graph = ChangeGraph::default();
    let actor = ActorId::from([1; 16]);
    let ids: Vec<_> = (0..limits::DOCUMENT_ENTRIES).map(|index| index.to_string()).collect();
    graph.append(&actor, &ids.iter().map(|id| (id.as_str(), "{}")).collect::<Vec<_>>()).unwrap();
    let full = Refusal::RecordFull { what: "entries", limit: limits::DOCUMENT_ENTRIES };
    assert_eq!(graph.append(&actor, &[("one-more", "{}")]), Err(full));

    let (mut document, mut graph) = started();
    assert_eq!(admit(&mut graph, &put(&mut document, "fits", &"x".repeat(limits::ENTRY_BYTES))), Ok(1));
    let too_long = put(&mut document, "too-long", &"x".repeat(limits::ENTRY_BYTES + 1));
    assert!(matches!(admit(&mut graph, &too_long), Err(Refusal::TooLarge { .. })));
}
