//! What a dynamic monad can offer to equations. Each capability is one small trait.

use std::convert::Infallible;

use super::{Annotation, Phrase, Routine};
use crate::monad::{Comp, Monad, Value, pure};
use crate::syntax::{Span, Symbol};
use crate::target::{Call, Cell, Comparison, Label, Line, Operator, Tag};

/// The monad of a program's run time.
///
/// Equations cannot look inside its values, which may be numbers or the target code's operands.
/// There is one type of them, because the checker has already typed the program: truth values are
/// 0 and 1, and a command's value is 0.
#[doc(alias = "Dynam")]
pub trait Dynamic: Monad {
    /// A value at run time.
    type Value: Value;

    /// The value of a number that is known statically.
    fn constant(number: i64) -> Self::Value;

    /// Returns a number or a truth value that is known statically.
    #[inline]
    fn known(word: impl Into<i64> + Value) -> impl Comp<Self, Self::Value> {
        pure(Self::constant(word.into()))
    }

    /// Marks `code` as that of the subterm at a place, for a monad that keeps track of places.
    #[inline]
    fn located(code: Phrase<Self>, _at: Span) -> Phrase<Self> {
        code
    }

    /// Returns a command's value.
    #[inline]
    fn skip() -> impl Comp<Self, Self::Value> {
        Self::known(0)
    }

    /// Claims that `condition` is true whenever control is here. It changes nothing, so by default it is
    /// not even run. The prover checks it.
    #[inline]
    fn assert_that(_condition: Phrase<Self>, _at: Span) -> impl Comp<Self, ()> {
        pure(())
    }

    /// The value of a name that only assertions use: any, and the same each time. Only a condition of
    /// [`assert_that`](Self::assert_that) asks for one.
    #[inline]
    fn logical_variable(_name: Symbol) -> impl Comp<Self, Self::Value> {
        Self::known(0)
    }

    #[doc(hidden)]
    fn __annotated(note: Annotation, code: Phrase<Self>, _at: Span) -> Phrase<Self> {
        if note.is_run() {
            code
        } else {
            Self::skip().boxed()
        }
    }
}

/// Checked 64-bit arithmetic. A fault is reported at the given place.
pub trait Arithmetic: Dynamic {
    /// `left operator right`
    fn binary(
        operator: Operator,
        left: Self::Value,
        right: Self::Value,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;

    /// `-value`
    fn negate(value: Self::Value, at: Span) -> impl Comp<Self, Self::Value>;

    /// Whether the comparison holds.
    fn compare(
        comparison: Comparison,
        left: Self::Value,
        right: Self::Value,
    ) -> impl Comp<Self, Self::Value>;

    /// The opposite truth value.
    #[inline]
    fn not(truth: Self::Value) -> impl Comp<Self, Self::Value> {
        Self::compare(Comparison::Equal, truth, Self::constant(0))
    }
}

/// Cells that are allocated and freed explicitly (the thesis's Definition 23).
///
/// Using a cell that is not allocated, or allocating one twice, is an error in the block. The
/// evaluating monads and `M[-]` fault on it; the back ends do not check. A cell that a jump
/// has [abandoned](Jumps) may be allocated again.
pub trait Store: Dynamic {
    /// Allocates a cell of the current activation record, holding 0.
    fn alloc(cell: Cell) -> impl Comp<Self, ()>;

    /// Frees a cell.
    #[doc(alias = "deAlloc")]
    fn free(cell: Cell) -> impl Comp<Self, ()>;

    /// The cell's value now. Later writes do not change it.
    fn read(cell: Cell) -> impl Comp<Self, Self::Value>;

    /// Changes a cell.
    #[doc(alias = "store")]
    fn write(cell: Cell, value: Self::Value) -> impl Comp<Self, ()>;
}

/// Choice, loops and fuel.
pub trait Branching: Dynamic {
    /// Runs `test`, then `yes` if it is true and `no` otherwise.
    #[doc(alias = "IfThen")]
    fn branch(
        test: impl Comp<Self, Self::Value>,
        yes: impl Comp<Self, Self::Value>,
        no: impl Comp<Self, Self::Value>,
    ) -> impl Comp<Self, Self::Value>;

    /// While `test` is true, spends one unit of fuel and runs `body`. It is a command.
    #[doc(alias = "dynwhile")]
    fn repeat_while(
        test: impl Comp<Self, Self::Value>,
        body: impl Comp<Self, Self::Value>,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;

    /// Spends one unit of fuel.
    fn tick(at: Span) -> impl Comp<Self, ()>;
}

/// Output.
pub trait Printing: Dynamic {
    /// Writes one line.
    fn print(line: Line<Self::Value>) -> impl Comp<Self, ()>;
}

/// Subroutines, with activation records and a display (the thesis's section 2.4).
pub trait Procedures: Dynamic {
    /// Runs the call's `values` from left to right, then the subroutine in a new record.
    ///
    /// To implement it, give each record a parent. The record that is *visible* at a level is the first
    /// of that level among the current one and its ancestors, and a [`Cell`] is in the visible record of
    /// its level. Before the new record is made, turn the callee and each of the `routines` into a closure:
    ///
    /// | callee | closure |
    /// |---|---|
    /// | `Declared(routine, level)` | `routine`, with the record that is visible at `level` |
    /// | `Argument { level, index }` | that one of the closures of the record that is visible at `level` |
    ///
    /// The new record has the level of the callee's [`shape`](Routine::shape), its closure's record as
    /// parent, the values as its first cells, and the other closures. Run the [`body`](Routine::body) in
    /// it, then drop it.
    fn call(call: Call<Routine<Self>, Phrase<Self>>) -> impl Comp<Self, Self::Value>;
}

/// Exits that may cross calls. They keep changes to the store, and free the cells they leave.
pub trait Exceptions: Dynamic {
    /// Leaves for the newest running [`catch`](Self::catch) with this tag; a fault if there is none.
    fn raise(tag: Tag, value: Self::Value, at: Span) -> impl Comp<Self, Self::Value>;

    /// Runs `body`, and `handler` with the raised value if `body` raises this tag.
    fn catch<C: Comp<Self, Self::Value>>(
        tag: Tag,
        body: impl Comp<Self, Self::Value>,
        handler: impl FnOnce(Self::Value) -> C + Value,
    ) -> impl Comp<Self, Self::Value>;
}

/// Continuations and a code store, within one activation of one subroutine.
///
/// A jump may leave a block that does `alloc; body; free`, and the block may then be entered again.
/// The jump *abandons* the cells that were allocated since the `callcc` or `update_code` that made its
/// target. An abandoned cell may be allocated again, and then holds 0. Until then it keeps its value,
/// and may still be read, written and freed.
///
/// Each label must be given its code by one phrase only, before any jump to it, since compiled code
/// cannot change what a label means.
pub trait Jumps: Dynamic {
    /// A continuation that waits for a value.
    type Exit: Value;

    /// Runs `body` with the current continuation.
    fn callcc<C: Comp<Self, Self::Value>>(
        body: impl FnOnce(Self::Exit) -> C + Value,
    ) -> impl Comp<Self, Self::Value>;

    /// Drops the current continuation and enters `exit`. From another activation it is a fault.
    fn throw<A: Value>(exit: Self::Exit, value: Self::Value) -> impl Comp<Self, A>;

    /// Stores `segment`, which must end by leaving, at `label`. It will run under the exception
    /// handlers that are installed now.
    #[doc(alias = "updateCode")]
    fn update_code(label: Label, segment: impl Comp<Self, Infallible>) -> impl Comp<Self, ()>;

    /// Drops the current continuation and runs the code at `label`.
    fn jump<A: Value>(label: Label) -> impl Comp<Self, A>;
}

/// The fault of a [`Jumps::throw`] from another activation.
pub(super) const FOREIGN_EXIT: &str = "a continuation was entered from another activation";
