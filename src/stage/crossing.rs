//! Running an equation of [`Staging`] in the stage of a layered language, or the other way.
//!
//! A program crosses once, at its root. A watched one crosses out and back at each subterm, where the
//! scope comes back as it was. Only where `verify` mixes two languages are bindings converted.

use std::mem;
use std::rc::Rc;

use super::{Binding, BoxedMeta, Dynamic, Scope, Stage, Staging, Uses};
use crate::monad::{Context, Signal, primitive};
use crate::prelude::*;

/// A stage that is a [`Staging`], apart from the type of its scope.
pub(super) trait Side: Stage {
    fn assemble(scope: Scope<Self>, base: Staging<Self::Dynamic>) -> Self;
    fn base(&mut self) -> &mut Staging<Self::Dynamic>;
    fn scope(&self) -> &Scope<Self>;
}

impl<D: Dynamic> Side for Staging<D> {
    fn assemble(scope: Scope<Self>, base: Self) -> Self {
        Self { scope, ..base }
    }

    fn base(&mut self) -> &mut Self {
        self
    }

    fn scope(&self) -> &Scope<Self> {
        &self.scope
    }
}

/// An equation of the stage `Far`, as one of `Near`.
pub(super) fn cross<Near: Side, Far: Side<Dynamic = Near::Dynamic>>(
    equation: BoxedMeta<Far>,
) -> BoxedMeta<Near> {
    primitive(move |context: &mut Context<Near>| {
        let near = context.layers_mut();
        let scope = near.scope().converted(convert::<Near, Far>);
        // Moved, since a slot that is shared is copied when it is next used.
        let mut own_layers = mem::take(&mut near.base().budget.own_layers);
        let is_outermost = !mem::replace(&mut own_layers.is_in_use, true);
        let mut base = near.base().clone_layers();
        base.budget.own_layers = own_layers;

        let mut far = Context::new(Far::assemble(scope, base));
        let outcome = equation.step(&mut far);

        let (left, base) = (far.layers_mut().base(), near.base());
        base.next_label = left.next_label;
        mem::swap(&mut base.budget, &mut left.budget);
        let own_layers = &mut base.budget.own_layers;
        own_layers.is_in_use = !is_outermost;
        context.signal = match far.signal.take() {
            // No equation further out can catch an error of the language's own.
            Some(Signal::Abort(abort)) if is_outermost => {
                Some(Signal::Abort(own_layers.as_diagnostic(abort)))
            }
            signal => signal,
        };
        outcome
    })
    .boxed()
}

/// A binding of the stage `Source`, whose uses cross back to that stage.
fn convert<Source: Side, Target: Side<Dynamic = Source::Dynamic>>(
    binding: &Binding<Source>,
) -> Binding<Target> {
    let abstraction = match binding {
        Binding::Variable(cell) => return Binding::Variable(*cell),
        Binding::Hidden(data) => return Binding::Hidden(data.clone()),
        Binding::Abstraction(abstraction) => abstraction.clone(),
    };
    let uses = binding.uses().map(|uses| Uses {
        accept: uses.accept.clone().map(|accept| {
            Rc::new(move |value, at| cross::<Target, Source>(accept(value, at))) as _
        }),
        subroutine: uses.subroutine.clone(),
        held: uses.held.clone(),
    });
    Binding::abstraction(uses, move |arguments, at| {
        let arguments: Vec<_> = arguments.iter().map(convert::<Target, Source>).collect();
        let abstraction = abstraction.clone();
        let applied = primitive(move |context| abstraction.apply(arguments, at, context));
        cross::<Target, Source>(applied.boxed())
    })
}
