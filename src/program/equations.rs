//! A program's equations in a dynamic monad of the user's, and what their static part leaves.

use std::any::{Any, type_name};
use std::cell::OnceCell;
use std::rc::Rc;

use super::Program;
use crate::block::{Semantics, Term, meaning};
use crate::monad::Key;
use crate::prelude::*;
use crate::stage::layers::Installed;
use crate::stage::{BoxedMeta, Dynamic, Evaluator, Phrase, Scope, Staging};
use crate::syntax::Diagnostic;

impl Program {
    /// Its code in any dynamic monad `D`, such as an analysis. `L` is the language that it was made from.
    ///
    /// The equations see the types that the checker noted and the program's [`choices`](Self::choices),
    /// and inlining has the same limit as in the modes. Before running the code, give `D` the cells of
    /// the [`interface`](Self::interface).
    ///
    /// ```
    /// use metacomp::block::{Exp, prelude::*};
    /// use metacomp::program::Program;
    ///
    /// // Counts operations, and computes nothing.
    /// stack! { struct Cost { operations: State<u32> } }
    ///
    /// impl Dynamic for Cost {
    ///     type Value = ();
    ///     fn constant(_: i64) {}
    /// }
    ///
    /// fn count() -> impl Comp<Cost, ()> {
    ///     modify(|operations: &mut u32| *operations += 1)
    /// }
    ///
    /// impl Arithmetic for Cost {
    ///     fn binary(_: Operator, _: (), _: (), _: Span) -> impl Comp<Self, ()> { count() }
    ///     fn negate(_: (), _: Span) -> impl Comp<Self, ()> { count() }
    ///     fn compare(_: Comparison, _: (), _: ()) -> impl Comp<Self, ()> { count() }
    /// }
    ///
    /// language! { struct Sums: Stage<Dynamic: Arithmetic> { Exp } }
    ///
    /// let minus_one = Term::<Sums>::unplaced(Exp::Negate(Term::unplaced(Exp::Literal(1))));
    /// let sum = Term::<Sums>::unplaced(Exp::Binary(Operator::Add, minus_one.clone(), minus_one));
    /// let program = Program::new(sum, Vec::new(), Default::default())?;
    /// assert_eq!(Cost { operations: 0 }.run(program.code::<Sums, Cost>()?).operations, 3);
    /// # Ok::<(), Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// If its language is not `L`, or what an equation's static part throws for this dynamic monad.
    pub fn code<L: Semantics<Staging<D>>, D: Dynamic>(&self) -> Result<Phrase<D>, Diagnostic> {
        let code = Staging::stage_in(meaning(self.term::<L>()?), &self.setting)?;
        // A tail call drops its caller, which may be all that keeps a recursive subroutine alive.
        let kept = code.clone();
        let release = move |value| {
            drop(kept);
            value
        };
        Ok(map(code, release).boxed())
    }

    /// [`code`](Self::code), with every subterm's equation passed through `watch`, and where its text
    /// starts. The caller keeps the code while it runs.
    #[cfg(feature = "prove")]
    pub(crate) fn watched_code<L: Semantics<Staging<D>>, D: Dynamic>(
        &self,
        watch: crate::stage::Watch<D>,
    ) -> Result<(Phrase<D>, usize), Diagnostic> {
        let term = self.term::<L>()?;
        let start = term.span().range().start;
        let code = Staging::stage_watched(meaning(term).boxed(), &self.setting, watch)?;
        Ok((code, start))
    }

    fn term<L: 'static>(&self) -> Result<Term<L>, Diagnostic> {
        let other = || format!("this is not a program of `{}`", type_name::<L>());
        let term = (&*self.term as &dyn Any).downcast_ref();
        term.cloned().ok_or_else(|| Diagnostic::unplaced(other()))
    }

    /// The names of the layers of its static stack, the top one first: those that its
    /// [`language!`](crate::language) declares, then the library's.
    pub fn static_layers(&self) -> Vec<&'static str> {
        let library = Staging::<Evaluator>::LAYERS.iter().copied();
        self.own_layers.names().chain(library).collect()
    }

    /// The names of its [dynamic layers](crate::stage::layers), the top one first. It runs the static part
    /// to find them.
    pub fn dynamic_layers(&self) -> Vec<String> {
        let found: Rc<OnceCell<Vec<String>>> = Rc::default();
        let noted = found.clone();
        let watch = move |_, equation: BoxedMeta<Staging<Evaluator>>| {
            let noted = noted.clone();
            let note = move |scope: Scope<Staging<Evaluator>>| {
                if let Some(stack) = Installed::of(&scope) {
                    noted.get_or_init(|| stack.names());
                }
                equation
            };
            bind(ask::<Scope<Staging<Evaluator>>>(), note).boxed()
        };
        // The static part succeeded when the program was made.
        let _ = Staging::stage_watched(self.term.evaluating(), &self.setting, Rc::new(watch));
        found.get().cloned().unwrap_or_default()
    }

    /// What its static part told the layer `Writer<K>` when it was made; `None` if its language declares
    /// no such layer. [`language!`](crate::language) has an example.
    pub fn log<K: Key<Held: Monoid>>(&self) -> Option<K::Held> {
        self.own_layers.log::<K>()
    }
}
