//! The capabilities for values other than integers. Every value is still one word.

use std::sync::Arc;

use super::layers::LayerBase;
use super::{Dynamic, FullStage, Function, Procedures};
use crate::monad::{Comp, Value};
use crate::syntax::Span;
use crate::target::{
    BitOperator, Comparison, Failure, FloatFunction, FloatOperator, HostFunction, from_float,
};

/// IEEE 754 doubles. A float is the word that has its bits, so it is never boxed.
///
/// Arithmetic makes no [reference](Heap): as an unsigned number, its result is below `0xFFFC << 48` if its operands
/// are. The optimiser relies on that. So it is an error in the block, which may give a wrong number, to compute with a
/// NaN that has bit 50 set and is below that bound. Only [`Bits`] or the host can make one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks the capability `Floats`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `D: Floats`"
)]
pub trait Floats: Dynamic {
    /// `left operator right`
    fn float(
        operator: FloatOperator,
        left: Self::Value,
        right: Self::Value,
    ) -> impl Comp<Self, Self::Value>;

    /// `function(value)`
    fn float_function(function: FloatFunction, value: Self::Value) -> impl Comp<Self, Self::Value>;

    /// Whether the comparison holds. Only `<>` holds of a NaN.
    fn compare_floats(
        comparison: Comparison,
        left: Self::Value,
        right: Self::Value,
    ) -> impl Comp<Self, Self::Value>;

    /// The value of a float that is known statically.
    #[inline]
    fn float_constant(number: f64) -> Self::Value {
        Self::constant(from_float(number))
    }
}

/// Operations on the bits of words, for tags, masks and hashes.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks the capability `Bits`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `D: Bits`"
)]
pub trait Bits: Dynamic {
    /// `left operator right`
    fn bits(
        operator: BitOperator,
        left: Self::Value,
        right: Self::Value,
    ) -> impl Comp<Self, Self::Value>;
}

/// Objects of words or of bytes, which last for as long as the program can reach them.
///
/// A reference is a word whose top 16 bits are `0xFFFC`, which makes it a NaN. Its next 16 bits start as 0
/// and are the language's to use, as for a tag. The rest mean nothing, and differ between modes. Any such
/// word in a cell, in an object or in an equation's variable keeps its object.
///
/// An allocation beyond the [limit](crate::target::Settings::max_heap) is a fault at the given place.
/// Reaching outside an object is an error in the block, which should first check an index against the
/// [`length`](Self::length). The evaluating monads and `M[-]` fault on it; in the back ends it may give
/// a wrong number instead.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks the capability `Heap`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `D: Heap`"
)]
pub trait Heap: Dynamic {
    /// A new object of these words.
    fn record(words: Vec<Self::Value>, at: Span) -> impl Comp<Self, Self::Value>;

    /// A new object of `count` copies of `word`.
    fn new_words(count: Self::Value, word: Self::Value, at: Span) -> impl Comp<Self, Self::Value>;

    /// A new object of `count` zero bytes.
    fn new_bytes(count: Self::Value, at: Span) -> impl Comp<Self, Self::Value>;

    /// A new object of these bytes.
    fn text(bytes: Arc<[u8]>, at: Span) -> impl Comp<Self, Self::Value>;

    /// How many words or bytes the object has.
    fn length(object: Self::Value) -> impl Comp<Self, Self::Value>;

    /// The word at `index`, from 0.
    fn load(object: Self::Value, index: Self::Value) -> impl Comp<Self, Self::Value>;

    /// Changes the word at `index`.
    fn store(object: Self::Value, index: Self::Value, word: Self::Value) -> impl Comp<Self, ()>;

    /// [`load`](Self::load), at an index that is known statically.
    #[inline]
    fn word(object: Self::Value, index: i64) -> impl Comp<Self, Self::Value> {
        Self::load(object, Self::constant(index))
    }

    /// [`store`](Self::store), at an index that is known statically.
    #[inline]
    fn set_word(object: Self::Value, index: i64, word: Self::Value) -> impl Comp<Self, ()> {
        Self::store(object, Self::constant(index), word)
    }

    /// The byte at `index`, from 0 to 255.
    fn load_byte(object: Self::Value, index: Self::Value) -> impl Comp<Self, Self::Value>;

    /// Changes the byte at `index` to the lowest 8 bits of `byte`.
    fn store_byte(
        object: Self::Value,
        index: Self::Value,
        byte: Self::Value,
    ) -> impl Comp<Self, ()>;
}

/// Functions as values. A closure is a reference to a [`Function`] and the values that it captured.
///
/// Calling what is not a closure, or with the wrong number of arguments, is an error in the block. It is
/// a fault, or in the back ends perhaps a call of another function. A call spends no fuel by itself.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks the capability `Functions`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `D: Functions`"
)]
pub trait Functions: Dynamic {
    /// A new closure.
    fn closure(
        function: Function<Self>,
        captured: Vec<Self::Value>,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;

    /// The value at `index` among those that `closure` captured.
    fn captured(closure: Self::Value, index: u32) -> impl Comp<Self, Self::Value>;

    /// Replaces a captured value, so that closures can refer to each other. Do it at most once, before the
    /// closure is called or that value is read: compiled code relies on captured values never changing.
    fn tie(closure: Self::Value, index: u32, value: Self::Value) -> impl Comp<Self, ()>;

    /// Runs the closure's function in a new activation record.
    fn apply(
        closure: Self::Value,
        arguments: Vec<Self::Value>,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;

    /// Ends the running function with a call, which takes no stack and does not count toward the depth.
    /// The rest of the function's body is dropped, with its cells and its handlers. Anywhere but directly in
    /// a function's body it is a fault.
    fn tail_apply(
        closure: Self::Value,
        arguments: Vec<Self::Value>,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;
}

/// First-class continuations, which can be entered any number of times and from any function.
///
/// ```
/// use metacomp::block::prelude::*;
/// use metacomp::stage::{Continuations, Function, Functions, Phrase, Residualizer, Staging};
/// use metacomp::target::{Interface, Line, Settings};
///
/// // Prints 7: the continuation of the `capture` is the `print`.
/// fn escape<D: Continuations + Printing>(at: Span) -> Phrase<D> {
///     mdo! {
///         word <- D::capture(move |k| D::resume(k, D::constant(7), at), at);
///         D::print(Line::Number(word));
///         D::skip()
///     }
///     .boxed()
/// }
///
/// let (at, interface) = (Span::default(), Interface::default());
/// let main = mdo! {
///     function <- Function::define(0, pure(escape::<Residualizer>(at)));
///     dynamic { closure <- Residualizer::closure(function, Vec::new(), at); Residualizer::delimit(closure, at) }
/// };
/// let code = Staging::<Residualizer>::stage(main, &interface, Default::default())?;
/// assert_eq!(Residualizer::residualize(code, &interface).run(&Settings::default()).printed, ["7"]);
/// # Ok::<(), Diagnostic>(())
/// ```
///
/// A continuation is a reference. It has the calls of functions that are in progress since the
/// [`delimit`](Self::delimit), with their handlers and code stores, and with their cells as they were. It does
/// not have the heap, or the main program's cells. None of these operations spends fuel.
///
/// Capturing moves those calls to the heap. There they count toward its limit, which each mode may meet at
/// another place, and not toward the depth: each is at depth 1 when it goes on.
///
/// In a program that captures, `M[-]` may not check that a function's cells are allocated. The evaluating
/// monads do.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks the capability `Continuations`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `D: Continuations`"
)]
pub trait Continuations: Functions {
    /// Applies `closure` to no arguments. A continuation that is captured during that call reaches only to
    /// its end. If it is resumed under a later `delimit`, it gives its value or its exception to that one.
    /// Only the main program may do this, outside any call; elsewhere it is a fault.
    fn delimit(closure: Self::Value, at: Span) -> impl Comp<Self, Self::Value>;

    /// Runs `body` with the current continuation. It is a fault outside a `delimit`, and inside a call of a
    /// [subroutine](super::Procedures), whose record cannot move.
    fn capture<C: Comp<Self, Self::Value>>(
        body: impl FnOnce(Self::Value) -> C + Value,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;

    /// Drops the calls that are in progress since the `delimit`, and makes the `capture` that gave
    /// `continuation` return `value`. It is a fault outside a `delimit`. Resuming what is not a continuation
    /// is an error in the block: a fault, or in compiled code perhaps a wrong number.
    fn resume(
        continuation: Self::Value,
        value: Self::Value,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;
}

pub(super) const MISPLACED_DELIMIT: &str = "continuations are delimited inside a call";
pub(super) const MISPLACED_CAPTURE: &str =
    "a continuation is captured outside a delimited call, or inside a subroutine";
pub(super) const MISPLACED_RESUME: &str =
    "a continuation is resumed outside a delimited call, or is not one";

/// Calls of Rust functions, which is also how a program reads input and writes text.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks the capability `HostCalls`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `D: HostCalls`"
)]
pub trait HostCalls: Dynamic {
    /// The function's result. If it fails, that is a fault at the given place.
    fn call_host(
        function: &'static HostFunction,
        arguments: Vec<Self::Value>,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;
}

/// Faults in a language's own words.
#[diagnostic::on_unimplemented(
    message = "`{Self}` lacks the capability `Faults`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `D: Faults`"
)]
pub trait Faults: Dynamic {
    /// Stops the run. Nothing can catch it.
    fn fault(failure: Failure<Self::Value>) -> impl Comp<Self, Self::Value>;
}

/// The dynamic monad of a [`ValueStage`]: one bound for a helper that may use any capability.
pub trait ValueMachine: LayerBase + Procedures {}

impl<D: LayerBase + Procedures> ValueMachine for D {}

/// A [`FullStage`] that also has the capabilities for values. A language that uses them is declared as
/// `language! { struct Name: ValueStage { .. } }`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not known to be a `ValueStage`",
    label = "a language with this block is declared as `struct L: ValueStage`",
    note = "in an equation or a helper, add the bound `S: ValueStage`"
)]
pub trait ValueStage:
    FullStage<Dynamic: Floats + Bits + Heap + Functions + Continuations + HostCalls + Faults>
{
}

#[diagnostic::do_not_recommend]
impl<S: FullStage<Dynamic: Floats + Bits + Heap + Functions + Continuations + HostCalls + Faults>>
    ValueStage for S
{
}
