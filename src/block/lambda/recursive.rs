//! `let rec`: closures that hold each other.
//!
//! A function finds itself as the closure that was called. The others' names hold 0 until their closures are
//! made, in order, so a closure that has captured a later one is tied to it before anything is called.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Definition, function_body};
use crate::block::prelude::*;
use crate::stage::{Closure, ClosureStage, Function, Functions, Usage, bind_values};

pub(super) fn meaning_of<S, D, L>(
    definitions: Rc<[Definition<L>]>,
    usage: Usage<D>,
    body: Term<L>,
    at: Span,
) -> impl Meta<S>
where
    S: ClosureStage<Dynamic = D>,
    D: Store + Branching + Functions,
    L: Semantics<S>,
{
    let names: Vec<Symbol> = definitions.iter().map(|it| it.name.clone()).collect();
    mdo! {
        NextCell(first) <- ask::<NextCell>();
        bind_values(names, Usage::default(), pure(Vec::new()), mdo! {
            closures <- traverse(definitions.to_vec(), move |definition| closure_of(definition, usage));
            let ties = ties(&names, &closures);
            body <- meaning(body);
            dynamic {
                fs <- traverse(closures.into_iter().zip(0..), move |(closure, index)| mdo! {
                    f <- closure.make(Vec::new(), at);
                    D::write(first.after(index), f);
                    pure(f)
                });
                for Tie { from, index, to } in ties { D::tie(fs[from].clone(), index, fs[to].clone()); }
                body
            }
        })
    }
}

fn closure_of<S: ClosureStage, L: Semantics<S>>(
    definition: Definition<L>,
    usage: Usage<S::Dynamic>,
) -> impl Comp<S, Closure<S::Dynamic>> {
    let Definition {
        name,
        parameters,
        body,
        ..
    } = definition;
    let arity = parameters.len() as u32;
    let itself = Binding::held(Function::<S::Dynamic>::CLOSURE, Usage::default());
    Closure::define(
        arity,
        0,
        bind_name(name, itself, function_body(parameters, usage, body)),
    )
}

/// The closure `from` has captured, at `index`, the name of the later closure `to`.
#[derive(Clone, Copy)]
struct Tie {
    from: usize,
    index: u32,
    to: usize,
}

fn ties<D: Store + Functions>(names: &[Symbol], closures: &[Closure<D>]) -> Vec<Tie> {
    let positions: FxHashMap<&Symbol, usize> = names.iter().zip(0..).collect();
    let mut ties = Vec::new();
    for (from, closure) in closures.iter().enumerate() {
        for (name, index) in closure.captures() {
            if let Some(&to) = positions.get(name).filter(|&&to| to > from) {
                ties.push(Tie { from, index, to });
            }
        }
    }
    ties
}
