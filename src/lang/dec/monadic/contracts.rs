//! The translation that the prover reads: the usual one, with each contract around what it is about.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::leaves;
use super::lower::{Lowering, Scope, Variable};
use crate::block::{Assertion, Block, Exp, Imp, Procedure, Term};
use crate::lang::dec::standard::old_name;
use crate::lang::dec::syntax::{Contract, RESULT};
use crate::lang::dec::typing::Typing;
use crate::lang::dec::{Cells, Function, Prog, Type, TypeSystem};
use crate::lang::src::Src;
use crate::stage::{Annotation, Choices, Ranges};
use crate::syntax::Span;
use crate::target::{Promise, Sort};

type Translator<'a> = Lowering<'a, Src, Cells>;

/// A well-typed `program` under its `contract`. The `specified` functions are proved even if it never calls them.
pub(in crate::lang::dec) fn lower_with_contracts(
    program: &Prog<Cells>,
    contract: &Contract<Cells>,
    specified: &[Function<Cells>],
) -> (Term<Src>, Choices) {
    let mut typing = Typing::new(TypeSystem::Declarative);
    specified
        .iter()
        .for_each(|function| drop(typing.function(function)));
    let result = typing.program(program).ok();
    let specify = |lowering: &mut Translator<'_>,
                   function: &Function<Cells>,
                   scope: &Scope<Cells>,
                   body: Term<Src>| {
        let Some(contract) = &function.contract else {
            return body;
        };
        let body = annotated(Annotation::Body, body);
        let whole = under(
            contract,
            [Promise::Requires, Promise::Ensures],
            (body, typing.result_of(function)),
            scope,
            lowering,
        );
        annotated(
            Annotation::Specified(Rc::new(ranges(function, typing.result_of(function)))),
            whole,
        )
    };
    let mut lowering = Lowering::new(leaves::standard(), Some(&specify));
    let mut steps: Vec<_> = specified
        .iter()
        .map(|function| unmade_call(function, &mut lowering))
        .collect();
    steps.push(lowering.main(program));
    let kinds = [Promise::Precondition, Promise::Postcondition];
    let main = under(
        contract,
        kinds,
        (Imp::sequence(&steps), result),
        &Scope::default(),
        &mut lowering,
    );
    lowering.declared_around(main)
}

fn annotated(note: Annotation, term: Term<Src>) -> Term<Src> {
    let at = term.span();
    Term::new(Assertion::Annotated(note, term), at)
}

/// `requires; let old(x) = x in let result = body in ensures; result`
fn under(
    contract: &Contract<Cells>,
    [before, after]: [Promise; 2],
    (body, gives): (Term<Src>, Option<Type>),
    scope: &Scope<Cells>,
    lowering: &mut Translator<'_>,
) -> Term<Src> {
    // No message shows a name that is empty.
    let shown = if gives.and_then(Type::sort).is_some() {
        RESULT
    } else {
        ""
    };
    let (at, result) = (body.span(), lowering.fresh(shown));
    let name = |name| Term::<Src>::new(Block::Name(name), at);
    let mut then = |clauses: &[_], promise, scope: &Scope<Cells>, last| {
        let clauses = clauses
            .iter()
            .map(|clause| annotated(Annotation::Clause(promise), lowering.exp(clause, scope)));
        Imp::sequence(&clauses.chain([last]).collect::<Vec<_>>())
    };
    let with_result = scope.with_value(
        &RESULT.into(),
        Variable::Bound(result.clone(), Rc::default()),
    );
    let ending = then(&contract.ensures, after, &with_result, name(result.clone()));
    let remembering = contract.remembered.iter().rfold(
        Term::new(Procedure::Let(result, body, ending), at),
        |rest, cell| Term::new(Procedure::Let(old_name(cell), name(cell.clone()), rest), at),
    );
    then(&contract.requires, before, scope, remembering)
}

fn unmade_call(function: &Function<Cells>, lowering: &mut Translator<'_>) -> Term<Src> {
    let (count, at) = (ranges(function, None).parameters.len(), Span::NOWHERE);
    let arguments = (0..count).map(|_| Term::new(Exp::Literal(0), at)).collect();
    annotated(
        Annotation::Unmade,
        Term::new(
            Procedure::Call(lowering.subroutine(function), arguments),
            at,
        ),
    )
}

/// A function that has fuel takes it first, and never more than it was declared with.
fn ranges(function: &Function<Cells>, result: Option<Type>) -> Ranges {
    let words = |holds: Type| -> RangeInclusive<i64> {
        match holds.sort() {
            None => 0..=0,
            Some(Sort::Boolean) => 0..=1,
            Some(_) => i64::MIN..=i64::MAX,
        }
    };
    let fuel =
        (function.fuel() > 0).then(|| 0..=i64::try_from(function.fuel()).unwrap_or(i64::MAX));
    let parameters = function
        .definition()
        .parameters
        .iter()
        .map(|(_, holds)| words(*holds));
    Ranges {
        parameters: fuel.into_iter().chain(parameters).collect(),
        result: result.map_or(i64::MIN..=i64::MAX, words),
    }
}
