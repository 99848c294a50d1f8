//! Values that record what happens to them.

use std::cell::RefCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Effect(i64),
    Read(i64),
    Cloned(i64),
    Dropped(i64),
    Released(i64),
}

thread_local!(static EVENTS: RefCell<Vec<Event>> = const { RefCell::new(Vec::new()) });

pub fn record(event: Event) {
    EVENTS.with_borrow_mut(|events| events.push(event));
}

#[derive(Debug, PartialEq)]
pub struct Trace {
    value: Result<i64, i64>,
    events: Vec<Event>,
}

pub fn traced(run: impl FnOnce() -> Result<i64, i64>) -> Trace {
    EVENTS.take();
    let value = run();
    let events = EVENTS.take();
    Trace { value, events }
}

impl Trace {
    pub fn with_drops_sorted(mut self) -> Self {
        self.events
            .sort_by_key(|event| Some(*event).filter(|event| matches!(event, Event::Dropped(_))));
        self
    }
}

pub struct Tracked(i64);

impl Tracked {
    pub fn new(number: i64) -> Self {
        Self(number)
    }

    pub fn read(&self) -> i64 {
        record(Event::Read(self.0));
        self.0
    }

    pub fn raise(&mut self) {
        self.0 += 1000;
    }

    /// Takes `self`, which its name does not show.
    pub fn finish(self) -> i64 {
        self.0
    }
}

impl Clone for Tracked {
    fn clone(&self) -> Self {
        record(Event::Cloned(self.0));
        Self(self.0)
    }
}

impl Drop for Tracked {
    fn drop(&mut self) {
        record(Event::Dropped(self.0));
    }
}

/// Cannot be cloned.
pub struct Guard(pub i64);

impl Drop for Guard {
    fn drop(&mut self) {
        record(Event::Released(self.0));
    }
}

pub fn checked(number: i64) -> Result<i64, i64> {
    if number % 47 == 46 {
        Err(number)
    } else {
        Ok(number)
    }
}
