//! Each stated limit, met by the real server with a clear refusal.

use rendezvous_client_core::{
    DocumentId,
    client::Socket,
    sync::{Body, ChangeGraph, ErrorCode, limits::*},
};
use rendezvous_server::sync::limits::*;
use rendezvous_tests::{Server, until};

use crate::{crafting::message, wire::*};

#[tokio::test]
async fn a_frame_over_the_limit_is_refused() {
    let server = Server::demo();
    let mut wire = Wire::join(&server.api("rtw-1")).await;
    wire.0.send(vec![0; FRAME_BYTES + 1]).await.unwrap();
    assert_eq!(wire.closed_with().await, Some(ErrorCode::FrameTooLarge));

    // The server does not even read this one, so sending it fails.
    let mut wire = Wire::join(&server.api("rtw-1")).await;
    assert!(wire.0.send(vec![0; 3 * FRAME_BYTES]).await.is_err());
    assert_eq!(wire.closed_with().await, Some(ErrorCode::FrameTooLarge));
}

#[tokio::test]
async fn a_full_record_says_so_and_keeps_what_it_has() {
    let server = Server::demo();
    let api = server.api("rtw-1");
    let (record, mut wire) = (shared_record(&[&api]).await, Wire::join(&api).await);
    let ids: Vec<_> = (0..DOCUMENT_ENTRIES).map(|index| index.to_string()).collect();
    let entries: Vec<_> = ids.iter().map(|id| (id.as_str(), "{}")).collect();
    let all = ChangeGraph::default().append(&[1; 16].into(), &entries).unwrap();
    let one_more = ChangeGraph::default().append(&[2; 16].into(), &[("one-more", "{}")]).unwrap();

    let (reply, error) = wire.exchange(record, message(&[], &[all.bytes(), one_more.bytes()])).await;
    assert_eq!((reply.unwrap().heads, error), (vec![all.hash()], Some(ErrorCode::RecordFull)));
}

#[tokio::test]
async fn a_connection_syncs_only_so_many_records() {
    let server = Server::demo();
    let mut wire = Wire::join(&server.api("rtw-1")).await;
    for index in 0..=RECORDS_PER_CONNECTION as u128 {
        wire.send(Body::Sync {
            document: DocumentId::from_bytes(index.to_be_bytes()),
            data: message(&[], &[]),
        })
        .await;
    }
    let mut answers = wire.drain().await;
    assert!(matches!(answers.pop(), Some(Body::Error { code: ErrorCode::TooManyRecords, .. })));
    assert_eq!(
        answers.iter().filter(|body| matches!(body, Body::Unavailable { .. })).count(),
        RECORDS_PER_CONNECTION
    );
}

#[tokio::test]
async fn a_device_has_only_so_many_connections_and_others_are_not_affected() {
    let server = Server::demo();
    let url = server.api("rtw-1").socket_url().await.unwrap();
    let mut wires = Vec::new();
    for _ in 0..CONNECTIONS_PER_DEVICE {
        wires.push(Wire::join_at(&url, "raw").await);
    }
    assert_eq!(
        Wire(Socket::connect(&url).await.unwrap()).closed_with().await,
        Some(ErrorCode::TooManyConnections)
    );
    Wire::join(&server.api("nef-1")).await;

    wires.pop();
    until("the closed connection no longer counts", async || {
        let mut wire = Wire(Socket::connect(&url).await.unwrap());
        wire.0.send(Body::Join { speaks_version_1: true, extended: false }.encode("raw", "")).await.ok()?;
        matches!(wire.next().await, Some(Body::Peer { .. })).then_some(())
    })
    .await;
}

#[tokio::test]
async fn a_flood_of_frames_is_cut_off() {
    use futures_util::{SinkExt, StreamExt};
    use tokio_tungstenite::tungstenite::Message;

    let server = Server::demo();
    let url = server.api("rtw-1").socket_url().await.unwrap();
    let (mut socket, _) = tokio_tungstenite::connect_async(url).await.unwrap();
    // Pongs are the cheapest frames, so even a slow machine reads them faster than the limit.
    for _ in 0..10 * FRAME_BURST {
        socket.feed(Message::Pong(Default::default())).await.unwrap();
    }
    socket.flush().await.unwrap();
    let answer = socket.next().await.unwrap().unwrap().into_data();
    let body = rendezvous_client_core::sync::Frame::decode(&answer).unwrap().body;
    assert!(matches!(body, Body::Error { code: ErrorCode::RateLimited, .. }));
}

#[tokio::test]
async fn a_reader_that_has_stopped_is_dropped_and_holds_up_nobody() {
    let server = Server::demo();
    let (writing, stalled) = (server.api("rtw-1"), server.api("nef-1"));
    let (mut writer, mut reader) = (Wire::join(&writing).await, Wire::join(&stalled).await);
    let entry = "x".repeat(ENTRY_BYTES);

    // The system's socket buffers fill first, and their size is not known.
    let mut sent = 0;
    let mut records = Vec::new();
    for _ in 0..8 {
        records.push(shared_record(&[&writing, &stalled]).await);
        reader.exchange(*records.last().unwrap(), message(&[], &[])).await;
    }
    'records: for record in records {
        let mut graph = ChangeGraph::default();
        for index in 0..DOCUMENT_BYTES / ENTRY_BYTES - 1 {
            let change = graph.append(&[1; 16].into(), &[(&index.to_string(), &entry)]).unwrap();
            let (reply, _) = writer.exchange(record, message(graph.heads(), &[change.bytes()])).await;
            assert_eq!(reply.unwrap().heads, graph.heads());
            sent += 1;
            if server.log().contains("does not keep up") {
                break 'records;
            }
        }
    }
    assert!(server.log().contains("does not keep up") && sent > OUTBOX_BYTES / ENTRY_BYTES);
    let mut received = 0;
    while reader.next().await.is_some() {
        received += 1;
    }
    assert!(received < sent);
}
