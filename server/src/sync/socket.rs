//! The websocket of one device.

use std::{collections::BTreeSet, sync::Arc, time::Duration};

use axum::{
    Extension,
    body::Bytes,
    extract::{Request, State},
    http::{HeaderMap, header},
    response::Response,
};
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use parking_lot::Mutex;
use rendezvous_client_core::{
    ids::DocumentId,
    sync::{ErrorCode, limits::FRAME_BYTES},
};
use serde::Deserialize;
use tokio::{
    io::AsyncRead,
    sync::Semaphore,
    time::{Instant, sleep, timeout_at},
};
use tungstenite::{
    Error, Message,
    protocol::frame::{
        Frame,
        coding::{Data, OpCode},
    },
};

use super::{
    Closing, ConnectionId, Event, Incoming, Service,
    inbox::{Letter, Urgency},
    incoming::answer_to_foreign_id,
    limits,
    outbox::{End, Outgoing, outbox},
    websocket::{self, Receiver},
};
use crate::{
    App,
    access::{Device, devices},
    extract::Query,
    problem::{FORBIDDEN, Result, UNAUTHORIZED},
};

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
    request: Request,
) -> Result<Response> {
    let device = app.read(move |tx, cx| Ok(devices::of_ticket(tx, cx, &ticket)?)).await?;
    let device =
        device.ok_or_else(|| UNAUTHORIZED.because("the ticket is missing, unknown or over a minute old"))?;
    app.requests.admit(&device.actor().name)?;
    check_origin(request.headers(), &app.settings.origins)?;
    let (response, upgrade) = websocket::accept(request)?;
    tokio::spawn(serve(upgrade, service, device));
    Ok(response)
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

async fn serve(upgrade: OnUpgrade, service: Service, Device { id: device, unit }: Device) {
    let Ok(socket) = upgrade.await else { return };
    let (input, output) = tokio::io::split(TokioIo::new(socket));
    let (connection, _running) = service.enter();
    let (outbox, outgoing) = outbox(output);
    let letter = |event, outbox| Letter { event, urgency: Urgency::Live, outbox, permit: None };
    service.post(letter(Event::Connected { connection, device: device.clone(), unit }, Some(outbox)));

    let heard_at = Mutex::new(Instant::now());
    let (mut reader, mut receiver) = (Reader::new(&service, connection, &heard_at), Receiver::new(input));
    tokio::select! {
        biased;
        () = write(&outgoing, &heard_at, &device) => {}
        () = reader.run(&mut receiver, &outgoing) => {}
    }
    service.post(letter(Event::Disconnected { connection }, None));
}

/// One timer serves the pings and the limit on silence, so that a frame costs none.
async fn write(outgoing: &Outgoing, heard_at: &Mutex<Instant>, device: &str) {
    let mut pinged_at = *heard_at.lock();
    let ping_due = |pinged_at: Instant| pinged_at.max(*heard_at.lock()) + limits::PING_INTERVAL;
    let given_up_at = || *heard_at.lock() + limits::SILENCE;
    loop {
        match timeout_at(ping_due(pinged_at).min(given_up_at()), outgoing.run()).await {
            Err(_) if Instant::now() >= given_up_at() => return,
            // The device has been heard meanwhile.
            Err(_) if Instant::now() < ping_due(pinged_at) => {}
            Err(_) => {
                outgoing.send(Frame::ping(Bytes::new()));
                pinged_at = Instant::now();
            }
            Ok(End::Closed) => return sleep(LINGER).await,
            Ok(End::Broken) => return,
            Ok(End::Overflowed) => {
                return tracing::warn!(device, "dropped a connection that does not keep up with reading");
            }
        }
    }
}

struct Reader<'a> {
    service: &'a Service,
    connection: ConnectionId,
    heard_at: &'a Mutex<Instant>,
    window: Arc<Semaphore>,
    opened: BTreeSet<DocumentId>,
    /// When the frames so far would have been through at the permitted rate.
    paid_until: Instant,
    has_failed: bool,
}

impl<'a> Reader<'a> {
    fn new(service: &'a Service, connection: ConnectionId, heard_at: &'a Mutex<Instant>) -> Self {
        let window = Arc::new(Semaphore::new(WINDOW));
        Self {
            service,
            connection,
            heard_at,
            window,
            opened: BTreeSet::new(),
            paid_until: Instant::now(),
            has_failed: false,
        }
    }

    async fn run(&mut self, receiver: &mut Receiver<impl AsyncRead + Unpin>, outgoing: &Outgoing) {
        loop {
            let message = receiver.next().await;
            let now = Instant::now();
            *self.heard_at.lock() = now;
            match message {
                Ok(Message::Close(reason)) => return outgoing.send(Frame::close(reason)),
                Ok(_) if self.has_failed => {}
                Ok(_) if !self.is_within_rate(now) => {
                    let message =
                        format!("a connection may send {} frames a second", limits::FRAMES_PER_SECOND);
                    self.fail(Closing::new(ErrorCode::RateLimited, message));
                }
                Ok(Message::Binary(bytes)) if bytes.len() > FRAME_BYTES => self.fail(too_large()),
                Ok(Message::Binary(bytes)) => self.pass_on(bytes, outgoing).await,
                Ok(Message::Text(_)) => {
                    self.fail(Closing::new(ErrorCode::BadFrame, "frames are binary CBOR, not text"))
                }
                Ok(Message::Ping(bytes)) => outgoing.send(Frame::pong(bytes)),
                Ok(_) => {}
                Err(Error::Capacity(_)) => {
                    self.fail(too_large());
                    return sleep(LINGER).await;
                }
                Err(_) => return,
            }
        }
    }

    fn is_within_rate(&mut self, now: Instant) -> bool {
        let price = Duration::from_secs(1) / limits::FRAMES_PER_SECOND;
        self.paid_until = self.paid_until.max(now) + price;
        self.paid_until <= now + price * limits::FRAME_BURST
    }

    async fn pass_on(&mut self, bytes: Bytes, outgoing: &Outgoing) {
        let slots = (1 + bytes.len() / BYTES_PER_SLOT).min(WINDOW);
        let permit = self.window.clone().acquire_many_owned(slots as u32).await.ok();
        let (frame, is_large) = match Incoming::read_if_quick(&bytes) {
            Some(frame) => (frame, false),
            None => {
                let unchecked = || Closing::new(ErrorCode::BadFrame, "the frame cannot be checked");
                let frame = self.service.decode(bytes.clone(), Incoming::read).await;
                (frame.unwrap_or_else(|| Incoming::Fault(unchecked())), true)
            }
        };
        // The hub knows only ids that a record can have, and a stock client waits for an answer.
        if matches!(frame, Incoming::Ignored)
            && let Some(Some(answer)) = self.service.decode(bytes, answer_to_foreign_id).await
        {
            outgoing.send(Frame::message(answer, OpCode::Data(Data::Binary), true));
        }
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

#[cfg(test)]
mod tests {
    use tokio::io::AsyncReadExt;

    use super::*;

    #[tokio::test]
    async fn a_device_is_given_up_only_after_a_silence_since_its_last_frame() {
        let (_outbox, outgoing) = outbox(tokio::io::sink());
        let moment = Duration::from_millis(200);
        let heard_at = Mutex::new(Instant::now() - limits::SILENCE + moment);
        let frame_just_in_time = async { *heard_at.lock() += moment };
        tokio::join!(write(&outgoing, &heard_at, "tablet"), frame_just_in_time);
        assert!(heard_at.lock().elapsed() >= limits::SILENCE);
    }

    #[tokio::test]
    async fn a_device_is_pinged_only_after_a_silence_since_its_last_frame() {
        let (socket, mut device) = tokio::io::duplex(64);
        let (_outbox, outgoing) = outbox(socket);
        let moment = Duration::from_millis(200);
        let heard_at = Mutex::new(Instant::now() - limits::PING_INTERVAL + moment);
        let frame_just_in_time = async {
            *heard_at.lock() += moment;
            device.read_u16().await.unwrap()
        };
        tokio::select! {
            biased;
            () = write(&outgoing, &heard_at, "tablet") => panic!("the device was given up"),
            first = frame_just_in_time => assert_eq!(first.to_be_bytes()[..], websocket::encode(Frame::ping(vec![]))),
        }
        assert!(heard_at.lock().elapsed() >= limits::PING_INTERVAL);
    }
}
