//! Typed events, their sums, and their handlers.

use std::fmt;

use crate::monad::{Boxed, Comp, Monad, Parcel, Value, map};

/// A request to the outside world.
pub trait Event: Value {
    /// What the world answers.
    type Answer: Value;
}

/// A set of events that has `Ev`: a sum declared with [`events!`](crate::events), or `Ev` alone.
#[diagnostic::on_unimplemented(
    message = "the events `{Self}` do not include `{Ev}`",
    note = "add it to the `events!`, or the bound `Includes<{Ev}>` to generic code"
)]
pub trait Includes<Ev: Event>: Value {
    /// The event, as a member of this set.
    fn inject(event: Ev) -> Self;

    /// The event, if it is an `Ev`.
    fn project(&self) -> Option<&Ev>;
}

impl<Ev: Event> Includes<Ev> for Ev {
    fn inject(event: Ev) -> Self {
        event
    }

    fn project(&self) -> Option<&Ev> {
        Some(self)
    }
}

/// The meaning of the event `Ev` in the stack `M`. A closure from `Ev` to a computation is one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not handle the event `{Ev}` in the stack `{M}`"
)]
pub trait Handler<Ev: Event, M: Monad>: Value {
    /// The computation that answers `event`.
    fn handle(&self, event: Ev) -> impl Comp<M, Ev::Answer>;
}

impl<Ev: Event, M: Monad, C: Comp<M, Ev::Answer>, F: Fn(Ev) -> C + Value> Handler<Ev, M> for F {
    fn handle(&self, event: Ev) -> impl Comp<M, Ev::Answer> {
        self(event)
    }
}

/// A set of events for each of which `H` is a [`Handler`]. [`events!`](crate::events) implements this.
pub trait HandledBy<H, M: Monad>: Value {
    #[doc(hidden)]
    fn dispatch(self, handler: &H) -> Boxed<M, Reply>;
}

impl<Ev: Event, M: Monad, H: Handler<Ev, M>> HandledBy<H, M> for Ev {
    fn dispatch(self, handler: &H) -> Boxed<M, Reply> {
        map(handler.handle(self), |answer| Reply(Parcel::pack(answer))).boxed()
    }
}

/// The answer to an event, after its type has been checked.
#[derive(Clone)]
pub struct Reply(pub(super) Parcel);

impl fmt::Debug for Reply {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Reply(..)")
    }
}

/// Declares a sum of events: an enum with a variant for each, named like its type. It must derive
/// `Clone`. See [`itree`](crate::effect::itree) for an example.
#[macro_export]
macro_rules! events {
    ($(#[$attribute:meta])* $visibility:vis enum $name:ident { $($event:ident),* $(,)? }) => {
        $(#[$attribute])*
        $visibility enum $name {
            $(#[doc = concat!("A `", stringify!($event), "` event.")] $event($event),)*
        }

        $(impl $crate::effect::itree::Includes<$event> for $name {
            fn inject(event: $event) -> Self {
                Self::$event(event)
            }

            #[allow(unreachable_patterns)]
            fn project(&self) -> ::core::option::Option<&$event> {
                match self {
                    Self::$event(event) => ::core::option::Option::Some(event),
                    _ => ::core::option::Option::None,
                }
            }
        })*

        impl<AnyHandler, AnyStack: $crate::monad::Monad> $crate::effect::itree::HandledBy<AnyHandler, AnyStack>
            for $name
        where
            $(AnyHandler: $crate::effect::itree::Handler<$event, AnyStack>,)*
        {
            fn dispatch(self, _handler: &AnyHandler) -> $crate::monad::Boxed<AnyStack, $crate::effect::itree::Reply> {
                match self {
                    $(Self::$event(event) => $crate::effect::itree::HandledBy::dispatch(event, _handler),)*
                }
            }
        }
    };
}

events! {
    /// The events of a tree that has none.
    #[doc(alias = "void1")]
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum NoEvents {}
}
