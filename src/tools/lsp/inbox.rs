//! The messages that have come and are not yet handled. A thread reads them, so that the server can
//! tell when the editor pauses, and what it has cancelled.

use std::collections::VecDeque;
use std::io::{self, BufReader, Read};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use lsp_server::RequestId;

use super::frames;
use super::message::{Incoming, parameters};

/// Changes that come closer together than this are one burst.
const PAUSE: Duration = Duration::from_millis(50);

/// How many waiting messages are searched for a cancellation. The bound keeps a long queue linear.
const LOOKAHEAD: usize = 256;

pub struct Inbox {
    arriving: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
}

impl Inbox {
    pub fn reading(input: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, arriving) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let mut input = BufReader::new(input);
            while let Ok(Some(frame)) = frames::read(&mut input)
                && sender.send(frame.into()).is_ok()
            {}
        })?;
        Ok(Self {
            arriving,
            waiting: VecDeque::new(),
        })
    }

    /// Waits for a message. There is none after the input ends.
    pub fn take(&mut self) -> Option<Incoming> {
        let waiting = self.waiting.pop_front();
        waiting.or_else(|| self.arriving.recv().ok())
    }

    /// Waits a moment, and tells whether still nothing has come.
    pub fn is_quiet(&mut self) -> bool {
        if self.waiting.is_empty() {
            self.waiting.extend(self.arriving.recv_timeout(PAUSE));
        }
        self.waiting.is_empty()
    }

    pub fn has_cancelled(&mut self, request: &RequestId) -> bool {
        let room = LOOKAHEAD.saturating_sub(self.waiting.len());
        self.waiting.extend(self.arriving.try_iter().take(room));
        self.waiting.iter().any(|message| match message {
            Incoming::Notification(notice) if notice.method == "$/cancelRequest" => {
                parameters(notice.params["id"].clone()).is_ok_and(|id: RequestId| id == *request)
            }
            _ => false,
        })
    }
}
