//! Makes a recursion evaluate an argument by name only once, where each use would give the same.
//!
//! In `letrec f(n) = n * f(n - 1)` each argument is written in terms of the one before, so a use at
//! depth `d` evaluates `d` of them. Here `f` is made to keep the value from its first use of `n`. It then
//! makes fewer calls, which only fuel and the depth limit can tell.

mod analysis;
mod children;

use std::rc::Rc;

use self::analysis::Kept;
use self::children::map_children;
use super::Src;
use crate::block::{Block, Bool, ControlFlow, Declaration, Exp, Imp, Procedure, Term, Type};
use crate::monad::deeper;
use crate::syntax::{Span, Symbol};
use crate::target::Comparison;

/// Stands for a value that is not known yet. An argument that gives it is merely evaluated again.
const UNKNOWN: i64 = i64::MIN;

/// The program with its steady parameters kept, if a recursion makes a chain of any.
pub(super) fn keep_steady_arguments(program: &Term<Src>) -> Option<Term<Src>> {
    let kept = analysis::parameters_to_keep(program);
    if kept.is_empty() {
        None
    } else {
        rewrite(program, &kept)
    }
}

/// `None` if nothing in `term` changes.
fn rewrite(term: &Term<Src>, kept: &Kept) -> Option<Term<Src>> {
    let mut is_changed = false;
    let mut node = map_children(term, &mut |child| {
        let changed = deeper(|| rewrite(child, kept));
        is_changed |= changed.is_some();
        changed.unwrap_or_else(|| child.clone())
    });
    if let Some(Procedure::<Src>::Declare(original, _)) = term.get()
        && let Some(indices) = kept.get(&Rc::as_ptr(original))
        && let Some(Procedure::<Src>::Declare(declaration, rest)) =
            Term::<Src>::unplaced(node.clone()).get()
    {
        let body = (indices.iter()).fold(declaration.body.clone(), |body, &index| {
            keeping(&declaration.parameters[index], body)
        });
        let declaration = Declaration {
            body,
            ..Declaration::clone(declaration)
        };
        (node, is_changed) = (
            Procedure::Declare(Rc::new(declaration), rest.clone()).into(),
            true,
        );
    }
    is_changed.then(|| term.with_node(node))
}

/// `new kept in kept := UNKNOWN; let x = (if kept = UNKNOWN then kept := x end; kept) in body`
fn keeping((parameter, declared): &(Symbol, Type), body: Term<Src>) -> Term<Src> {
    let start = body.span().range().start;
    let term = |node: Src| Term::<Src>::new(node, Span::new(start..start));
    // No program can spell it.
    let kept = Symbol::from(format!("kept {parameter}"));
    let number = |number: i64| term(Exp::Literal(number).into());
    let name = |name: &Symbol| term(Block::Name(name.clone()).into());
    let kept_is =
        |word: i64| term(Bool::Compare(Comparison::Equal, name(&kept), number(word)).into());
    let keep = |value| term(Imp::Assign(kept.clone(), value).into());
    let then = |first, second| term(Imp::Sequence(first, second).into());
    let (stored, loaded) = if *declared == Type::Boolean {
        let word = ControlFlow::IfElse(name(parameter), number(1), number(0));
        (term(word.into()), kept_is(1))
    } else {
        (name(parameter), name(&kept))
    };
    let value = then(
        term(ControlFlow::IfThen(kept_is(UNKNOWN), keep(stored)).into()),
        loaded,
    );
    let body = term(Procedure::Let(parameter.clone(), value, body).into());
    term(Block::New(kept.clone(), then(keep(number(UNKNOWN)), body)).into())
}
