//! The websocket of one device.

use std::{
    collections::BTreeSet,
    sync::Arc,
    time::{Duration, Instant},
};

use axum::{
    Extension,
    body::Bytes,
    extract::{
        State,
        ws::{Message, WebSocket, WebSocketUpgrade, rejection::WebSocketUpgradeRejection},
    },
    http::{HeaderMap, header},
    response::Response,
};
use futures_util::{
    SinkExt, StreamExt,
    stream::{SplitSink, SplitStream},
};
use rendezvous_client_core::{
    ids::DocumentId,
    sync::{ErrorCode, limits::FRAME_BYTES},
};
use serde::Deserialize;
use tokio::{
    sync::Semaphore,
    time::{MissedTickBehavior, interval_at, sleep, timeout},
};

use super::{
    Closing, ConnectionId, Event, Incoming, Service,
    inbox::{Letter, Urgency},
    limits,
    outbox::{Outgoing, outbox},
};
use crate::{
    App,
    access::{Device, devices},
    http::Query,
    problem::{FORBIDDEN, INVALID, Result, UNAUTHORIZED},
};

/// The library's default of 128 KiB would be most of a connection's memory.
const READ_BUFFER_BYTES: usize = 2 * 1024;
/// How many frames of one connection may wait for the hub. A large one counts as several.
const WINDOW: usize = 32;
const BYTES_PER_SLOT: usize = 64 * 1024;
/// Opening a document costs about as much as storing this many changes.
const COST_OF_OPENING: usize = 15;
/// Closing a socket with unread input could lose the last frame on its way.
const LINGER: Duration = Duration::from_secs(2);

#[derive(Deserialize, utoipa::IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Admission {
    /// From `POST /api/v1/sync-tickets`.
    #[serde(default)]
    ticket: String,
}

/// The websocket, which speaks automerge-repo's protocol, version 1.
#[utoipa::path(get, path = "/sync", tag = "sync", params(Admission), security(), responses((status = 101)))]
pub async fn open(
    State(app): State<App>,
    Extension(service): Extension<Service>,
    Query(Admission { ticket }): Query<Admission>,
    headers: HeaderMap,
    upgrade: Result<WebSocketUpgrade, WebSocketUpgradeRejection>,
) -> Result<Response> {
    let device = app.read(move |tx, cx| Ok(devices::of_ticket(tx, cx, &ticket)?)).await?;
    let device =
        device.ok_or_else(|| UNAUTHORIZED.because("the ticket is missing, unknown or over a minute old"))?;
    app.requests.admit(&device.actor().name)?;
    check_origin(&headers, &app.settings.origins)?;
    let upgrade = upgrade.map_err(|rejection| INVALID.because(rejection.body_text()))?;
    // A frame a little over the limit is still read, so that its sender is listening for the refusal.
    let upgrade = upgrade.max_frame_size(2 * FRAME_BYTES).max_message_size(2 * FRAME_BYTES);
    let upgrade = upgrade.read_buffer_size(READ_BUFFER_BYTES).write_buffer_size(0);
    Ok(upgrade.on_upgrade(move |socket| serve(socket, service, device)))
}

/// Browsers name the page that opens a socket. Other clients name none.
fn check_origin(headers: &HeaderMap, allowed: &[String]) -> Result<()> {
    let Some(origin) = headers.get(header::ORIGIN) else { return Ok(()) };
    let origin = origin.to_str().unwrap_or_default();
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok());
    let is_own =
        origin.split_once("://").zip(host).is_some_and(|((_, from), host)| from.eq_ignore_ascii_case(host));
    if is_own || allowed.iter().any(|allowed| allowed.eq_ignore_ascii_case(origin)) {
        Ok(())
    } else {
        Err(FORBIDDEN.because("a page of another origin may not open the socket; allow it with --origin"))
    }
}

async fn serve(socket: WebSocket, service: Service, Device { id: device, unit }: Device) {
    let (connection, _running) = service.enter();
    let (outbox, outgoing, backlog) = outbox();
    let letter = |event, outbox| Letter { event, urgency: Urgency::Live, outbox, permit: None };
    service.post(letter(Event::Connected { connection, device: device.clone(), unit }, Some(outbox)));

    let (sink, stream) = socket.split();
    tokio::select! {
        biased;
        () = backlog.overflowed() => tracing::warn!(device, "dropped a connection that does not keep up with reading"),
        _ = write(sink, outgoing) => {}
        () = Reader::new(&service, connection).run(stream) => {}
    }
    service.post(letter(Event::Disconnected { connection }, None));
}

async fn write(mut sink: SplitSink<WebSocket, Message>, mut outgoing: Outgoing) -> Result<(), axum::Error> {
    let mut pings = interval_at((Instant::now() + limits::PING_INTERVAL).into(), limits::PING_INTERVAL);
    pings.set_missed_tick_behavior(MissedTickBehavior::Delay);
    loop {
        let message = tokio::select! {
            biased;
            frame = outgoing.next() => frame.map(Message::binary),
            _ = pings.tick() => Some(Message::Ping(Bytes::new())),
        };
        let Some(message) = message else { break };
        sink.send(message).await?;
    }
    sink.send(Message::Close(None)).await?;
    sleep(LINGER).await;
    Ok(())
}

struct Reader<'a> {
    service: &'a Service,
    connection: ConnectionId,
    window: Arc<Semaphore>,
    opened: BTreeSet<DocumentId>,
    /// When the frames so far would have been through at the permitted rate.
    paid_until: Instant,
    has_failed: bool,
}

impl<'a> Reader<'a> {
    fn new(service: &'a Service, connection: ConnectionId) -> Self {
        let window = Arc::new(Semaphore::new(WINDOW));
        Self {
            service,
            connection,
            window,
            opened: BTreeSet::new(),
            paid_until: Instant::now(),
            has_failed: false,
        }
    }

    async fn run(mut self, mut stream: SplitStream<WebSocket>) {
        while let Ok(Some(message)) = timeout(limits::SILENCE, stream.next()).await {
            match message {
                Ok(_) if self.has_failed => {}
                Ok(_) if !self.is_within_rate() => {
                    let message =
                        format!("a connection may send {} frames a second", limits::FRAMES_PER_SECOND);
                    self.fail(Closing::new(ErrorCode::RateLimited, message));
                }
                Ok(Message::Binary(bytes)) if bytes.len() > FRAME_BYTES => self.fail(too_large()),
                Ok(Message::Binary(bytes)) => {
                    if timeout(limits::SILENCE, self.pass_on(bytes)).await.is_err() {
                        return;
                    }
                }
                Ok(Message::Text(_)) => {
                    self.fail(Closing::new(ErrorCode::BadFrame, "frames are binary CBOR, not text"))
                }
                Ok(_) => {}
                // axum hides the kind of error.
                Err(error) if error.to_string().contains("too long") => {
                    self.fail(too_large());
                    return sleep(LINGER).await;
                }
                Err(_) => return,
            }
        }
    }

    fn is_within_rate(&mut self) -> bool {
        let (now, price) = (Instant::now(), Duration::from_secs(1) / limits::FRAMES_PER_SECOND);
        self.paid_until = self.paid_until.max(now) + price;
        self.paid_until <= now + price * limits::FRAME_BURST
    }

    async fn pass_on(&mut self, bytes: Bytes) {
        let slots = (1 + bytes.len() / BYTES_PER_SLOT).min(WINDOW);
        let permit = self.window.clone().acquire_many_owned(slots as u32).await.ok();
        let (frame, is_large) = match Incoming::read_if_quick(&bytes) {
            Some(frame) => (frame, false),
            None => (self.service.read_large(bytes).await, true),
        };
        self.has_failed = matches!(frame, Incoming::Fault(_));
        let urgency = self.urgency(&frame, is_large);
        let permit = permit.filter(|_| urgency != Urgency::Idle);
        let event = Event::Frame { connection: self.connection, frame };
        self.service.post(Letter { event, urgency, outbox: None, permit });
    }

    fn urgency(&mut self, frame: &Incoming, is_large: bool) -> Urgency {
        let Incoming::Sync { document, message, .. } = frame else { return Urgency::Live };
        let is_open = self.opened.contains(document);
        if self.opened.len() < limits::RECORDS_PER_CONNECTION {
            self.opened.insert(*document);
        }
        if is_large || !is_open {
            Urgency::Bulk(COST_OF_OPENING + message.changes.len())
        } else if message.acknowledges() {
            Urgency::Idle
        } else {
            Urgency::Live
        }
    }

    fn fail(&mut self, closing: Closing) {
        self.has_failed = true;
        let event = Event::Frame { connection: self.connection, frame: Incoming::Fault(closing) };
        self.service.post(Letter { event, urgency: Urgency::Live, outbox: None, permit: None });
    }
}

fn too_large() -> Closing {
    Closing::new(ErrorCode::FrameTooLarge, format!("a frame may have {FRAME_BYTES} bytes"))
}
