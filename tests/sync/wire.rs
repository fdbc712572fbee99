//! A socket to the real server that sends whatever it is given.

use automerge::sync::Message;
use rendezvous_client_core::{
    DocumentId,
    client::{Api, Device, Socket, new_join_code},
    sync::{Body, ErrorCode, Frame, Heard},
};
use std::time::Duration;

pub struct Wire(pub Socket);

impl Wire {
    pub async fn join(api: &Api) -> Self {
        Self::join_at(&api.socket_url().await.unwrap(), "raw").await
    }

    pub async fn join_at(url: &str, peer_id: &str) -> Self {
        let mut wire = Self(Socket::connect(url).await.unwrap());
        wire.0.send(Body::Join { speaks_version_1: true, extended: true }.encode(peer_id, "")).await.unwrap();
        assert!(matches!(wire.next().await, Some(Body::Peer { .. })));
        wire
    }

    pub async fn send(&mut self, body: Body) {
        self.0.send(body.encode("raw", "server")).await.unwrap();
    }

    /// The next frame but a notice, or `None` once the socket is closed.
    pub async fn next(&mut self) -> Option<Body> {
        loop {
            let bytes =
                tokio::time::timeout(Duration::from_secs(60), self.0.receive()).await.unwrap().ok()?;
            match Frame::decode(&bytes).unwrap().body {
                Body::Notice { .. } => {}
                body => return Some(body),
            }
        }
    }

    /// Everything that the server has to say by now.
    pub async fn drain(&mut self) -> Vec<Body> {
        self.send(Body::Ping).await;
        let mut bodies = Vec::new();
        loop {
            match self.next().await.expect("the socket stays open") {
                Body::Pong => return bodies,
                body => bodies.push(body),
            }
        }
    }

    /// Sends a sync message, and answers the server's sync message and error, as far as it sent them.
    pub async fn exchange(
        &mut self,
        document: DocumentId,
        data: Vec<u8>,
    ) -> (Option<Message>, Option<ErrorCode>) {
        self.send(Body::Sync { document, data }).await;
        let (mut message, mut error) = (None, None);
        for body in self.drain().await {
            match body {
                Body::Sync { data, .. } => message = Some(Message::decode(&data).unwrap()),
                Body::Error { code, .. } => error = Some(code),
                other => panic!("unexpected {other:?}"),
            }
        }
        (message, error)
    }

    /// Reads to the end, and answers the last frame's error code.
    pub async fn closed_with(&mut self) -> Option<ErrorCode> {
        let mut code = None;
        while let Some(body) = self.next().await {
            code = if let Body::Error { code, .. } = body { Some(code) } else { None };
        }
        code
    }
}

/// A new record that all these callers are members of.
pub async fn shared_record(members: &[&Api]) -> DocumentId {
    let code = new_join_code();
    for api in members {
        api.join(&code).await.unwrap();
    }
    code.document_id()
}

/// Lets the device work until it hears what is wanted.
pub async fn hear(device: &mut Device, is_wanted: impl Fn(&Heard) -> bool) -> Heard {
    loop {
        let heard = device.next().await.unwrap();
        if is_wanted(&heard) {
            return heard;
        }
    }
}

/// Lets the device work until it holds the entry.
pub async fn receive(device: &mut Device, document: DocumentId, id: &str) {
    while !device.replica(document).unwrap().entries().contains_key(id) {
        device.next().await.unwrap();
    }
}
