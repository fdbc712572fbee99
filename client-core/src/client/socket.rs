//! A websocket that carries binary frames.

use std::{collections::VecDeque, pin::pin};

use futures_util::{
    SinkExt, StreamExt,
    stream::{SplitSink, SplitStream},
};
use tokio::net::TcpStream;
use tokio_tungstenite::{
    MaybeTlsStream, WebSocketStream,
    tungstenite::{self, Bytes, Message, client::IntoClientRequest, protocol::WebSocketConfig},
};

use super::{ClientError, api::problem};

/// Small, so that one program can hold thousands of sockets.
const READ_BUFFER_BYTES: usize = 4096;

type Stream = WebSocketStream<MaybeTlsStream<TcpStream>>;

pub struct Socket {
    sink: SplitSink<Stream, Message>,
    stream: SplitStream<Stream>,
    /// What came in while a frame was going out.
    early: VecDeque<Bytes>,
}

impl Socket {
    pub async fn connect(request: impl IntoClientRequest + Unpin) -> Result<Self, ClientError> {
        let config = WebSocketConfig::default().read_buffer_size(READ_BUFFER_BYTES).max_frame_size(None);
        match tokio_tungstenite::connect_async_with_config(request, Some(config), true).await {
            Ok((socket, _)) => {
                let (sink, stream) = socket.split();
                Ok(Self { sink, stream, early: VecDeque::new() })
            }
            Err(tungstenite::Error::Http(refusal)) => {
                Err(problem(refusal.status().as_u16(), refusal.body().as_deref().unwrap_or_default()))
            }
            Err(error) => Err(Box::new(error).into()),
        }
    }

    /// Keeps reading meanwhile, because the server stops reading from a client that does not.
    pub async fn send(&mut self, frame: Vec<u8>) -> Result<(), ClientError> {
        let mut sending = pin!(self.sink.send(Message::binary(frame)));
        loop {
            tokio::select! {
                biased;
                sent = &mut sending => return Ok(sent.map_err(Box::new)?),
                frame = next_frame(&mut self.stream) => self.early.push_back(frame?),
            }
        }
    }

    /// May be cancelled without losing a frame.
    pub async fn receive(&mut self) -> Result<Bytes, ClientError> {
        match self.early.pop_front() {
            Some(frame) => Ok(frame),
            None => next_frame(&mut self.stream).await,
        }
    }
}

async fn next_frame(stream: &mut SplitStream<Stream>) -> Result<Bytes, ClientError> {
    loop {
        match stream.next().await.transpose().map_err(Box::new)? {
            Some(Message::Binary(frame)) => return Ok(frame),
            None | Some(Message::Close(_)) => return Err(ClientError::Closed),
            Some(_) => {}
        }
    }
}
