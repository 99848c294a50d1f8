//! Names that stand for a word that never changes, and so can be captured.

use std::fmt;
use std::rc::Rc;

use super::{
    Binding, BoxedMeta, Code, Dynamic, Meta, NextCell, Phrase, Scope, Stage, Store, Uses,
    bind_name, with_cells,
};
use crate::prelude::*;
use crate::syntax::{Span, Symbol};
use crate::target::Cell;

type Read<D> = Rc<dyn Fn(Phrase<D>, Span) -> Phrase<D>>;
type Assign<D> = Rc<dyn Fn(Phrase<D>, Phrase<D>, Span) -> Phrase<D>>;

/// How a name uses the word that it [holds](Binding::held). By default the word is its value, and it
/// cannot be assigned to.
///
/// A variable that closures share holds a box:
///
/// ```
/// use metacomp::stage::{Heap, Usage};
///
/// fn boxed<D: Heap>() -> Usage<D> {
///     Usage::read_by(|cell, _| D::load(cell, D::constant(0)))
///         .assigned_by(|cell, value, _| D::store(cell, D::constant(0), value))
/// }
/// ```
pub struct Usage<D: Dynamic> {
    read: Option<Read<D>>,
    assign: Option<Assign<D>>,
}

impl<D: Dynamic> Usage<D> {
    /// The name's value is what `read` gives for the word and the place of use.
    pub fn read_by<C: Comp<D, D::Value>>(read: impl FnOnce(D::Value, Span) -> C + Value) -> Self {
        let read = move |word: Phrase<D>, at| {
            let read = read.clone();
            bind(word, move |word| read(word, at)).boxed()
        };
        Self {
            read: Some(Rc::new(read)),
            assign: None,
        }
    }

    /// The same, where an assignment runs `assign` with the word, the new value and its place.
    #[must_use]
    pub fn assigned_by<C: Comp<D, ()>>(
        self,
        assign: impl FnOnce(D::Value, D::Value, Span) -> C + Value,
    ) -> Self {
        let assign = move |word: Phrase<D>, value: Phrase<D>, at| {
            let assign = assign.clone();
            let assigned = bind(zip(value, word), move |(v, word)| assign(word, v, at));
            bind(assigned, |()| D::skip()).boxed()
        };
        Self {
            assign: Some(Rc::new(assign)),
            ..self
        }
    }
}

impl<D: Dynamic> Default for Usage<D> {
    fn default() -> Self {
        Self {
            read: None,
            assign: None,
        }
    }
}

impl<D: Dynamic> Clone for Usage<D> {
    fn clone(&self) -> Self {
        Self {
            read: self.read.clone(),
            assign: self.assign.clone(),
        }
    }
}

impl<D: Dynamic> fmt::Debug for Usage<D> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Usage(..)")
    }
}

/// The code that fetches a name's word, and how the name uses it.
pub(crate) struct Held<D: Dynamic> {
    pub(super) word: Phrase<D>,
    pub(super) usage: Usage<D>,
}

impl<D: Dynamic> Held<D> {
    pub(super) fn binding<S: Stage<Dynamic = D>>(self) -> Binding<S> {
        let Self { word, usage } = self.clone();
        let accept = usage.assign.map(|assign| {
            let word = word.clone();
            let accept =
                move |value, at| -> BoxedMeta<S> { pure(assign(word.clone(), value, at)).boxed() };
            Rc::new(accept) as _
        });
        let uses = Uses {
            accept,
            subroutine: None,
            held: Some(self),
        };
        Binding::abstraction(Some(uses), move |_, at| {
            pure(match &usage.read {
                Some(read) => read(word.clone(), at),
                None => word.clone(),
            })
        })
    }
}

impl<D: Dynamic> Clone for Held<D> {
    fn clone(&self) -> Self {
        Self {
            word: self.word.clone(),
            usage: self.usage.clone(),
        }
    }
}

impl<S: Stage<Dynamic = D>, D: Store> Binding<S> {
    /// A name for the word in `cell`, which must not change while the name is in use. So a
    /// [`Closure`](super::Closure) can capture it, by copying the word.
    pub fn held(cell: Cell, usage: Usage<D>) -> Self {
        let word = D::read(cell).boxed();
        Held { word, usage }.binding()
    }
}

impl<S: Stage<Dynamic = D>, D: Store> Scope<S> {
    /// This scope, with `names` [holding](Binding::held) the words in the cells from `first` on.
    #[must_use]
    pub fn holding(
        &self,
        names: impl IntoIterator<Item = Symbol>,
        first: Cell,
        usage: &Usage<D>,
    ) -> Self {
        let mut scope = self.clone();
        for (name, index) in names.into_iter().zip(0..) {
            scope = scope.with(name, Binding::held(first.after(index), usage.clone()));
        }
        scope
    }
}

/// Runs `word`, then `body` with `name` [holding](Binding::held) the result, in the next free cell.
///
/// ```
/// use metacomp::block::prelude::*;
/// use metacomp::stage::{Usage, bind_value};
///
/// /// `let name = value in body`
/// fn let_in<S: FullStage, L: Semantics<S>>(name: Symbol, value: Term<L>, body: Term<L>) -> impl Meta<S> {
///     mdo! { value <- meaning(value); bind_value(name, Usage::default(), value, meaning(body)) }
/// }
/// ```
pub fn bind_value<S, D>(
    name: Symbol,
    usage: Usage<D>,
    word: Code<S>,
    body: impl Meta<S>,
) -> impl Meta<S>
where
    S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell>,
    D: Store,
{
    mdo! {
        NextCell(cell) <- ask::<NextCell>();
        body <- with_cells(1, bind_name(name, Binding::held(cell, usage), body));
        dynamic { w <- word; D::alloc(cell); D::write(cell, w); v <- body; D::free(cell); pure(v) }
    }
}

/// [`bind_value`] for several names, in the next free cells. A name that `words` has no word for holds 0.
pub fn bind_values<S, D>(
    names: Vec<Symbol>,
    usage: Usage<D>,
    words: impl Comp<D, Vec<D::Value>>,
    body: impl Meta<S>,
) -> impl Meta<S>
where
    S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell>,
    D: Store,
{
    let count = names.len() as u32;
    mdo! {
        NextCell(first) <- ask::<NextCell>();
        let cells = (0..count).map(move |index| first.after(index));
        body <- with_cells(count, local(move |scope: &Scope<S>| scope.holding(names, first, &usage), body));
        dynamic {
            words <- words;
            for_each(cells.clone(), D::alloc);
            for_each(cells.clone().zip(words), |(cell, w)| D::write(cell, w));
            v <- body;
            for_each(cells.rev(), D::free);
            pure(v)
        }
    }
}
