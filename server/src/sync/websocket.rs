//! RFC 6455 by tungstenite, without the buffers that its own socket keeps.
//!
//! Those stay as large as the largest message in each direction, which is a whole record, and would be
//! most of a node's memory. Here tungstenite is fed one frame at a time, and starts afresh after each message.

use std::io::{self, Cursor, ErrorKind, Read, Write};

use axum::{body::Body, extract::Request, response::Response};
use hyper::upgrade::OnUpgrade;
use rendezvous_client_core::sync::limits::FRAME_BYTES;
use tokio::io::{AsyncRead, AsyncReadExt, BufReader};
use tungstenite::{
    Error, Message,
    error::CapacityError,
    handshake::server::create_response_with_body,
    protocol::{
        Role, WebSocketConfig, WebSocketContext,
        frame::{Frame, FrameHeader},
    },
};

use crate::problem::{INVALID, Result};

/// Enough for an entry to take one system call.
const BUFFER_BYTES: usize = 1024;
/// A message a little over the limit is still read, so that its sender is listening for the refusal.
const LONGEST_READ: usize = 2 * FRAME_BYTES;

/// The answer to a handshake, and the connection that follows from it.
pub fn accept(mut request: Request) -> Result<(Response, OnUpgrade)> {
    let response = create_response_with_body(&request, Body::empty)
        .map_err(|error| INVALID.because(format!("this is no websocket handshake: {error}")))?;
    Ok((response, hyper::upgrade::on(&mut request)))
}

pub fn encode(frame: Frame) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(frame.len());
    frame.format(&mut bytes).expect("a vector takes any bytes");
    bytes
}

pub struct Receiver<R> {
    input: BufReader<R>,
    protocol: WebSocketContext,
}

impl<R: AsyncRead + Unpin> Receiver<R> {
    pub fn new(input: R) -> Self {
        Self { input: BufReader::with_capacity(BUFFER_BYTES, input), protocol: fresh_protocol() }
    }

    /// Answering a ping or a close is left to the caller. After a cancelled call, no other may follow.
    pub async fn next(&mut self) -> Result<Message, Error> {
        loop {
            let frame = self.next_frame().await?;
            match self.protocol.read(&mut Feed(&frame)) {
                Err(Error::Io(error)) if error.kind() == ErrorKind::WouldBlock => {}
                Ok(message @ (Message::Binary(_) | Message::Text(_))) => {
                    self.protocol = fresh_protocol();
                    return Ok(message);
                }
                other => return other,
            }
        }
    }

    async fn next_frame(&mut self) -> Result<Vec<u8>, Error> {
        let mut frame = Vec::new();
        let length = loop {
            frame.push(self.input.read_u8().await?);
            if let Some((_, length)) = FrameHeader::parse(&mut Cursor::new(&frame))? {
                break length;
            }
        };
        let size = usize::try_from(length).unwrap_or(usize::MAX);
        if size > LONGEST_READ {
            return Err(CapacityError::MessageTooLong { size, max_size: LONGEST_READ }.into());
        }
        // Beyond this, memory is taken as the bytes come, and not on the header's word.
        frame.reserve(size.min(BUFFER_BYTES));
        if (&mut self.input).take(length).read_to_end(&mut frame).await? < size {
            return Err(io::Error::from(ErrorKind::UnexpectedEof).into());
        }
        Ok(frame)
    }
}

fn fresh_protocol() -> WebSocketContext {
    let config = WebSocketConfig::default().read_buffer_size(BUFFER_BYTES);
    let config = config.max_frame_size(Some(LONGEST_READ)).max_message_size(Some(LONGEST_READ));
    WebSocketContext::new(Role::Server, Some(config))
}

/// One frame as a socket, which discards what tungstenite answers by itself.
struct Feed<'a>(&'a [u8]);

impl Read for Feed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() { Err(ErrorKind::WouldBlock.into()) } else { Read::read(&mut self.0, buffer) }
    }
}

impl Write for Feed<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::AsyncWriteExt;
    use tungstenite::protocol::frame::coding::{Data, OpCode};

    use super::*;

    fn masked(mut frame: Frame) -> Vec<u8> {
        frame.header_mut().mask = Some([1, 2, 3, 4]);
        encode(frame)
    }

    fn part(bytes: &[u8], kind: Data, is_final: bool) -> Vec<u8> {
        masked(Frame::message(bytes.to_vec(), OpCode::Data(kind), is_final))
    }

    #[tokio::test]
    async fn messages_arrive_whole_however_they_are_cut() {
        for seed in 0..40 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut wire, mut expected) = (Vec::new(), Vec::new());
            for _ in 0..8 {
                let (mut whole, parts) = (Vec::new(), random.usize(1..4));
                for index in 0..parts {
                    if random.bool() {
                        wire.extend(masked(Frame::ping(vec![index as u8])));
                        expected.push(Message::Ping(vec![index as u8].into()));
                    }
                    let mut bytes = vec![0; random.choice([0, 1, 125, 126, 1020, 1024, 65_536]).unwrap()];
                    random.fill(&mut bytes);
                    let kind = if index == 0 { Data::Binary } else { Data::Continue };
                    wire.extend(part(&bytes, kind, index + 1 == parts));
                    whole.extend(bytes);
                }
                expected.push(Message::binary(whole));
            }

            let (mut client, server) = tokio::io::duplex(random.usize(7..3000));
            tokio::spawn(async move { client.write_all(&wire).await });
            let (mut receiver, mut received) = (Receiver::new(server), Vec::new());
            while let Ok(message) = receiver.next().await {
                received.push(message);
            }
            assert!(received == expected, "seed {seed}");
        }
    }

    #[tokio::test]
    async fn what_breaks_the_protocol_is_no_message() {
        let whole = part(b"entry", Data::Binary, true);
        let unmasked = encode(Frame::message(b"entry".to_vec(), OpCode::Data(Data::Binary), true));
        let begun_twice = [part(b"en", Data::Binary, false), whole.clone()].concat();
        let endless = [&[0x82, 0xff][..], &[0xff; 12]].concat();
        for (wire, cause) in [
            (&whole[..whole.len() - 1], "unexpected end"),
            (&unmasked, "unmasked"),
            (&part(b"try", Data::Continue, true), "nothing to continue"),
            (&begun_twice, "more fragments"),
            (&endless, "too long"),
        ] {
            let error = Receiver::new(wire).next().await.unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }
}
