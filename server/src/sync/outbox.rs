//! The queue in front of one socket. It is bounded, so that a slow reader holds up nobody.

use std::{
    collections::VecDeque,
    future::poll_fn,
    io,
    pin::Pin,
    sync::{Arc, Weak},
    task::{Context, Poll, Waker, ready},
};

use parking_lot::Mutex;
use tokio::{io::AsyncWrite, sync::OwnedSemaphorePermit};
use tungstenite::protocol::frame::{
    Frame,
    coding::{Control, Data, OpCode},
};

use super::{limits, websocket::encode};

/// What a queued frame costs besides its bytes.
const FRAME_OVERHEAD: usize = 64;
/// A longer frame is always left to the socket's task.
const PROMPT_BYTES: usize = 4 * 1024;

/// Who writes a frame to the socket.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Writer {
    /// The caller, as far as that needs no waiting. Waking a task costs more than a write.
    Caller,
    /// The socket's task, which leaves the caller free for other work.
    Task,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// Everything has gone, and a close frame after it.
    Closed,
    Overflowed,
    Broken,
}

/// The hub's end. Dropping it closes the socket once the queue is empty.
pub struct Outbox(Weak<Mutex<Queue>>);

/// The socket's end.
pub struct Outgoing(Arc<Mutex<Queue>>);

struct Queue {
    socket: Pin<Box<dyn AsyncWrite + Send>>,
    /// The frame under way, and how much of it has gone.
    current: (Vec<u8>, usize),
    waiting: VecDeque<Item>,
    waiting_bytes: usize,
    /// Once it is set, no frame is added.
    end: Option<End>,
    task: Waker,
}

enum Item {
    Frame(Vec<u8>),
    /// Released when the frames before it have gone, so that a device cannot ask faster than it reads.
    Permit(OwnedSemaphorePermit),
}

pub fn outbox(socket: impl AsyncWrite + Send + 'static) -> (Outbox, Outgoing) {
    let (current, waiting, waiting_bytes, end) = Default::default();
    let (socket, task) = (Box::pin(socket), Waker::noop().clone());
    let queue = Arc::new(Mutex::new(Queue { socket, current, waiting, waiting_bytes, end, task }));
    (Outbox(Arc::downgrade(&queue)), Outgoing(queue))
}

impl Outbox {
    /// Answers `false` if the message was dropped, as every later one will be.
    #[must_use]
    pub fn send(&self, message: Vec<u8>, writer: Writer) -> bool {
        let frame = Frame::message(message, OpCode::Data(Data::Binary), true);
        self.0.upgrade().is_some_and(|queue| queue.lock().add(frame, writer))
    }

    pub fn release(&self, permit: OwnedSemaphorePermit) {
        let Some(queue) = self.0.upgrade() else { return };
        let mut queue = queue.lock();
        if !queue.is_empty() {
            queue.waiting.push_back(Item::Permit(permit));
        }
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        if let Some(queue) = self.0.upgrade() {
            queue.lock().add(Frame::close(None), Writer::Task);
        }
    }
}

impl Outgoing {
    /// For what the socket says by itself, such as a ping, pong or close.
    pub fn send(&self, frame: Frame) {
        self.0.lock().add(frame, Writer::Caller);
    }

    /// Writes whatever is left to the socket's task, until the end.
    pub async fn run(&self) -> End {
        poll_fn(|context| {
            let mut queue = self.0.lock();
            queue.task.clone_from(context.waker());
            if let Some(end @ (End::Overflowed | End::Broken)) = queue.end {
                return Poll::Ready(end);
            }
            match ready!(queue.write(context)) {
                Ok(()) => queue.end.map_or(Poll::Pending, Poll::Ready),
                Err(_) => Poll::Ready(*queue.end.insert(End::Broken)),
            }
        })
        .await
    }
}

impl Queue {
    fn is_empty(&self) -> bool {
        self.current.0.is_empty() && self.waiting.is_empty()
    }

    fn add(&mut self, frame: Frame, writer: Writer) -> bool {
        if self.end.is_some() {
            return false;
        }
        let is_close = frame.header().opcode == OpCode::Control(Control::Close);
        if self.waiting_bytes > limits::OUTBOX_BYTES && !is_close {
            self.end = Some(End::Overflowed);
            self.task.wake_by_ref();
            return false;
        }
        let is_prompt = writer == Writer::Caller && frame.len() <= PROMPT_BYTES && self.is_empty();
        self.waiting_bytes += frame.len() + FRAME_OVERHEAD;
        self.waiting.push_back(Item::Frame(encode(frame)));
        self.end = is_close.then_some(End::Closed);

        // If the socket is full, it wakes the task when it has room again.
        let task = self.task.clone();
        if is_prompt && let Poll::Ready(Err(_)) = self.write(&mut Context::from_waker(&task)) {
            self.end = Some(End::Broken);
        }
        if !is_prompt || self.end.is_some() {
            task.wake();
        }
        true
    }

    fn write(&mut self, context: &mut Context) -> Poll<io::Result<()>> {
        loop {
            let (frame, gone) = &mut self.current;
            while *gone < frame.len() {
                match ready!(self.socket.as_mut().poll_write(context, &frame[*gone..]))? {
                    0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                    count => *gone += count,
                }
            }
            self.current = Default::default();
            match self.waiting.pop_front() {
                Some(Item::Frame(frame)) => {
                    self.waiting_bytes -= frame.len() + FRAME_OVERHEAD;
                    self.current = (frame, 0);
                }
                Some(Item::Permit(permit)) => drop(permit),
                None => break,
            }
        }
        self.waiting.shrink_to(4);
        self.socket.as_mut().poll_flush(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio::{
        io::{AsyncReadExt, duplex},
        sync::Semaphore,
    };

    use super::*;

    #[tokio::test(flavor = "multi_thread")]
    async fn messages_keep_their_order_whoever_writes_and_however_little_fits() {
        for seed in 0..50 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (socket, mut device) = duplex(random.usize(1..2000));
            let (outbox, outgoing) = outbox(socket);
            let task = tokio::spawn(async move { outgoing.run().await });
            let reading = tokio::spawn(async move {
                let mut received = Vec::new();
                device.read_to_end(&mut received).await.map(|_| received)
            });

            let mut expected = Vec::new();
            for index in 0..60 {
                let message = vec![index; random.choice([0, 10, 500, PROMPT_BYTES + 1]).unwrap()];
                expected.extend(encode(Frame::message(message.clone(), OpCode::Data(Data::Binary), true)));
                assert!(outbox.send(message, if random.bool() { Writer::Caller } else { Writer::Task }));
                tokio::task::yield_now().await;
            }
            drop(outbox);
            expected.extend(encode(Frame::close(None)));
            assert_eq!(task.await.unwrap(), End::Closed);
            assert!(reading.await.unwrap().unwrap() == expected, "seed {seed}");
        }
    }

    #[tokio::test]
    async fn a_permit_comes_back_only_when_the_device_has_read_what_was_before_it() {
        let (socket, mut device) = duplex(10);
        let (outbox, outgoing) = outbox(socket);
        tokio::spawn(async move { outgoing.run().await });
        let window = Arc::new(Semaphore::new(1));
        assert!(outbox.send(vec![0; 100], Writer::Caller));
        outbox.release(window.clone().acquire_owned().await.unwrap());

        device.read_exact(&mut [0; 50]).await.unwrap();
        assert_eq!(window.available_permits(), 0);
        device.read_exact(&mut [0; 52]).await.unwrap();
        assert!(window.acquire().await.is_ok());
    }
}
