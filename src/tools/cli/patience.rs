//! Says why a run is slow, while it is still running.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::opened::Opened;
use super::reading::{Limits, Reading};
use super::report;
use crate::program::Program;

/// A run that lasts this long is slow.
const PATIENCE: Duration = Duration::from_secs(1);
/// The inquiry loads the program again, which for a larger one would take too much memory.
const MAX_BYTES: usize = 1 << 20;

/// Does `run`. If that is slow because of an argument by name, warns while it is going on.
pub fn watching<T>(
    opened: &Opened,
    program: &Program,
    reading: &Reading,
    limits: Limits,
    run: impl FnOnce() -> T,
) -> T {
    if !program.passes_by_name() || opened.source.text().len() > MAX_BYTES {
        return run();
    }
    let (language, source, options) = (opened.language, opened.source.clone(), reading.options());
    let (running, ended) = mpsc::channel::<()>();
    let found = Arc::new(Mutex::new(None));
    let shared = found.clone();
    let inquire = move || {
        ended
            .recv_timeout(PATIENCE)
            .err()
            .filter(|&error| error == RecvTimeoutError::Timeout)?;
        let warning = language
            .load(source.text(), &options)
            .ok()?
            .slow_argument(&limits.settings(language))?;
        let mut found = shared.lock().ok()?;
        if ended.try_recv() == Err(mpsc::TryRecvError::Empty) {
            report::show_warning(&source, &warning);
            *found = Some(warning);
        }
        Some(())
    };
    // It is not joined, since the end of the run makes it pointless. Without a thread there is no warning.
    let _ = thread::Builder::new().spawn(inquire);
    let result = run();
    drop(running);
    if let Some(warning) = found.lock().ok().and_then(|mut found| found.take()) {
        opened.findings.keep_warning(&opened.source, &warning);
    }
    result
}
