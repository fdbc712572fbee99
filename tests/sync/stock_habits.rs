//! What other Automerge clients send, and ours never do.

use automerge::Change;
use ciborium::{Value, cbor};
use rendezvous_client_core::sync::{Body, ErrorCode};
use rendezvous_tests::Server;

use crate::{crafting::*, wire::*};

async fn send(wire: &mut Wire, frame: Value) {
    let mut bytes = Vec::new();
    ciborium::into_writer(&frame, &mut bytes).unwrap();
    wire.0.send(bytes).await.unwrap();
}

#[tokio::test]
async fn an_unknown_frame_is_ignored_whatever_it_holds() {
    let server = Server::demo();
    let mut wire = Wire::join(&server.api("rtw-1")).await;
    let nested = (0..40).fold(Value::Null, |inner, _| Value::Array(vec![inner]));
    for key in ["data", "documentId", "senderId", "count", "message", "peerMetadata"] {
        for value in
            [cbor!({ "a" => [1, 2] }).unwrap(), cbor!("text").unwrap(), cbor!(-1).unwrap(), nested.clone()]
        {
            send(&mut wire, cbor!({ "type" => "auth", key => value }).unwrap()).await;
        }
    }
    assert_eq!(wire.drain().await, []);
    send(&mut wire, cbor!({ "type" => "sync", "senderId" => "raw", "data" => { "a" => 1 } }).unwrap()).await;
    assert_eq!(wire.closed_with().await, Some(ErrorCode::BadFrame));
}

#[tokio::test]
async fn a_document_with_a_longer_id_is_unavailable_and_the_socket_stays() {
    let server = Server::demo();
    let mut wire = Wire::join(&server.api("rtw-1")).await;
    let id = "SkB92YpWm4Q2ijQHH34cqbKkCZWszsiQgHVjtNeFF2HdvDQU";
    for kind in ["ephemeral", "request", "sync"] {
        let data = Value::Bytes(message(&[], &[]));
        send(
            &mut wire,
            cbor!({ "type" => kind, "senderId" => "raw", "documentId" => id, "data" => data }).unwrap(),
        )
        .await;
    }
    let expected = cbor!({ "type" => "doc-unavailable", "senderId" => "rendezvous-server", "targetId" => "raw", "documentId" => id });
    for _ in 0..2 {
        let answer: Value = ciborium::from_reader(&wire.0.receive().await.unwrap()[..]).unwrap();
        assert_eq!(&answer, expected.as_ref().unwrap());
    }
    assert_eq!(wire.drain().await, []);
}

#[tokio::test]
async fn a_bundle_is_taken_like_its_changes_and_a_damaged_one_is_refused() {
    let server = Server::demo();
    let api = server.api("rtw-1");
    let (record, mut wire, mut source) = (shared_record(&[&api]).await, Wire::join(&api).await, document(1));
    // The second is large enough for its columns to be deflated.
    for count in [2, 200] {
        let before = source.get_heads();
        (0..count).for_each(|index| drop(put(&mut source, &format!("{count}-{index}"), "{}")));
        let bundle = source.bundle(source.get_changes(&before).iter().map(Change::hash)).unwrap();
        let damaged = flip(bundle.bytes(), 8 * (bundle.bytes().len() - 12));
        let (answer, error) = wire.exchange(record, message(&source.get_heads(), &[&damaged])).await;
        assert_eq!((answer.unwrap().heads, error), (before, Some(ErrorCode::ChangeRefused)));
        let (answer, error) = wire.exchange(record, message(&source.get_heads(), &[bundle.bytes()])).await;
        assert_eq!((answer.unwrap().heads, error), (source.get_heads(), None));
    }
}

#[tokio::test]
async fn an_opening_is_answered_again_but_not_for_ever() {
    let server = Server::demo();
    let api = server.api("rtw-1");
    let (record, mut wire, mut source) = (shared_record(&[&api]).await, Wire::join(&api).await, document(1));
    let change = put(&mut source, "stored", "{}");
    wire.exchange(record, message(&source.get_heads(), &[&change])).await;
    put(&mut source, "unsent", "{}");

    // A client that lacks an entry, and one that has one more.
    for heads in [Vec::new(), source.get_heads()] {
        let first = wire.exchange(record, message(&heads, &[])).await.0.unwrap();
        assert_eq!((first.changes.len(), &first.need), (usize::from(heads.is_empty()), &heads));
        assert_eq!(wire.exchange(record, message(&heads, &[])).await.0, Some(first));
        for _ in 0..30 {
            wire.send(Body::Sync { document: record, data: message(&heads, &[]) }).await;
        }
        assert!(wire.drain().await.len() < 8);
    }
}
