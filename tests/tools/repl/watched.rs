//! A running REPL, whose output can be waited for.

use std::io::Read;
use std::process::Child;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

/// Only a test that is failing waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Watched {
    pub child: Child,
    chunks: Receiver<Vec<u8>>,
    unread: String,
}

impl Watched {
    pub fn new(child: Child, mut output: impl Read + Send + 'static) -> Self {
        let (sender, chunks) = channel();
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = output.read(&mut buffer) {
                if sender.send(buffer[..length].to_vec()).is_err() {
                    break;
                }
            }
        });
        Self {
            child,
            chunks,
            unread: String::new(),
        }
    }

    /// Waits until `expected` is shown, and returns what was shown before it.
    #[track_caller]
    pub fn expect(&mut self, expected: &str) -> String {
        loop {
            if let Some((before, after)) = self.unread.clone().split_once(expected) {
                self.unread = after.to_owned();
                return before.to_owned();
            }
            match self.chunks.recv_timeout(PATIENCE) {
                Ok(chunk) => self.unread.push_str(&String::from_utf8_lossy(&chunk)),
                Err(error) => panic!("no {expected:?} in {:?}: {error}", self.unread),
            }
        }
    }
}

/// A test that fails may leave an endless run.
impl Drop for Watched {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
