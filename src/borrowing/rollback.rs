//! What a control effect puts back. Only the pairs of layers that need a clone ask for one.

/// The effect of a layer that can leave a computation, and so rolls back those listed before it.
#[derive(Debug)]
pub enum Control {}

/// The effect of a layer that rolls nothing back.
#[derive(Debug)]
pub enum Plain {}

/// A layer, holding a `Slot`, that may be listed before one with this `Effect`.
#[diagnostic::on_unimplemented(
    message = "`{Slot}` must be `Clone`, because an `Except` or `Escape` listed after its layer rolls it back",
    label = "this state is rolled back",
    note = "list the state after the `Except` or `Escape`, where it keeps its changes and needs no `Clone`",
    note = "the layer of a `run_state` counts as listed first; `lift` reaches past it with no `Clone`"
)]
pub trait Before<Effect, Slot> {
    /// Saves the slot as a handler is entered, if the effect rolls it back.
    #[inline]
    fn mark(_slot: &Slot, _marks: &mut Marks<Slot>) {}
}

#[diagnostic::do_not_recommend]
impl<L, Slot> Before<Plain, Slot> for L {}

/// What one slot held as each of the running handlers that roll it back was entered.
///
/// A handler cannot keep this in a variable: its type would depend on whether the handler's layer is
/// a local one, and no type may depend on that (see `pick`).
#[derive(Debug)]
pub struct Marks<Slot>(Vec<Slot>);

impl<Slot> Marks<Slot> {
    #[inline]
    pub(super) fn push(&mut self, saved: Slot) {
        self.0.push(saved);
    }

    /// Ends the innermost handler. A slot that is never rolled back has no marks.
    #[inline]
    pub fn unmark(&mut self, slot: &mut Slot, roll_back: bool) {
        if let Some(saved) = self.0.pop()
            && roll_back
        {
            *slot = saved;
        }
    }
}

impl<Slot> Default for Marks<Slot> {
    #[inline]
    fn default() -> Self {
        Self(Vec::new())
    }
}
