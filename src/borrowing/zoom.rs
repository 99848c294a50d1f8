//! A part of a state, as a state of its own.

use std::fmt;
use std::marker::PhantomData;

use super::local::{Added, with_layer};
use super::rollback::{Before, Control};
use super::{Comp, HasState, Key, Local, State, map};

/// The local layer of a [`zoom`]: a `State<Part>` that lives in the outer `State<Whole>`.
pub struct Zoom<Whole, Part: ?Sized, Lens> {
    lens: Lens,
    focus: PhantomData<fn(Whole, &Part)>,
}

impl<Whole, Part: Key + ?Sized, Lens, M> Added<M> for Zoom<Whole, Part, Lens>
where
    Lens: FnMut(&mut Whole) -> &mut Part::Held,
    M: HasState<Whole>,
{
    type Held = Self;
    type Offered = State<Part>;

    #[inline]
    fn slot<'a>(own: &'a mut Self, outer: &'a mut M) -> &'a mut Part::Held {
        (own.lens)(outer.slot())
    }
}

// The part is rolled back with the whole, or not at all.
#[diagnostic::do_not_recommend]
impl<Whole, Part: ?Sized, Lens> Before<Control, Self> for Zoom<Whole, Part, Lens> {}

impl<Whole, Part: ?Sized, Lens> fmt::Debug for Zoom<Whole, Part, Lens> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Zoom(..)")
    }
}

/// Runs `body` with the part of the state that `lens` picks as a state of its own.
///
/// Nothing is copied: `lens` is called at each use, so the part and the whole always agree.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// struct Game { score: u32 }
/// fn bonus<M: HasState<u32>>() -> impl Comp<M, ()> {
///     modify(|score: &mut u32| *score += 10)
/// }
///
/// stack! { struct App { game: State<Game> } }
/// let finished = App { game: Game { score: 1 } }.run(zoom(|game: &mut Game| &mut game.score, bonus()));
/// assert_eq!(finished.game.score, 11);
/// ```
#[inline]
pub fn zoom<Whole, Part, M: HasState<Whole>, A, Lens: FnMut(&mut Whole) -> &mut Part>(
    lens: Lens,
    body: impl Comp<Local<Zoom<Whole, Part, Lens>, M>, A>,
) -> impl Comp<M, A> {
    zoom_onto::<Whole, Part, M, A, Lens>(lens, body)
}

#[inline]
pub(super) fn zoom_onto<Whole, Part: Key + ?Sized, M: HasState<Whole>, A, Lens>(
    lens: Lens,
    body: impl Comp<Local<Zoom<Whole, Part, Lens>, M>, A>,
) -> impl Comp<M, A>
where
    Lens: FnMut(&mut Whole) -> &mut Part::Held,
{
    let focus = PhantomData;
    let zoomed = with_layer::<Zoom<Whole, Part, Lens>, M, A>(Zoom { lens, focus }, body);
    map(zoomed, |(value, _)| value)
}
