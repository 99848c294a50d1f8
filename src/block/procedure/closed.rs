//! Closed procedures: `mksubr`, `mkcall` and `mkargcall` (the thesis's Definitions 9 to 16).
//!
//! An argument passed by name is a subroutine. An `intvar` argument is two, one that reads it and
//! one that assigns it, so no cell is ever reached but through the display.

use std::rc::Rc;

use super::{Declaration, Group, group, passes_value, procedure};
use crate::block::prelude::*;
use crate::stage::{BoxedMeta, Choices, ProcedureStage, Routine, Uses};
use crate::target::{Call, Callee, Cell, Shape};

pub(super) type Subroutine<S> = Callee<Routine<<S as Stage>::Dynamic>>;

/// Where a subroutine finds one of its parameters.
#[derive(Clone, Copy)]
pub(in crate::block) enum Slot {
    Value(Cell),
    /// Its index among the subroutines passed; an `intvar` also takes the next.
    Routine(u32),
}

/// The shape of a subroutine at `level` with these parameters, and the slot of each.
pub(in crate::block) fn slots(
    parameters: &[Type],
    level: u32,
    choices: Choices,
) -> (Shape, Vec<Slot>) {
    let mut shape = Shape {
        level,
        values: 0,
        routines: 0,
    };
    let slots = parameters.iter().map(|parameter| {
        let Shape {
            values, routines, ..
        } = shape;
        if passes_value(parameter, choices) {
            shape.values += 1;
            return Slot::Value(Cell {
                level,
                offset: values,
            });
        }
        shape.routines += if parameter.is_variable() { 2 } else { 1 };
        Slot::Routine(routines)
    });
    let slots = slots.collect();
    (shape, slots)
}

/// What to pass for an argument that is the subroutine `callee`: an `intvar` has a second one.
pub(in crate::block) fn as_passed<R>(
    callee: Callee<R>,
    declared: &Type,
) -> impl Iterator<Item = Callee<R>> + use<R> {
    let acceptor = match callee {
        Callee::Argument { level, index } if declared.is_variable() => Some(Callee::Argument {
            level,
            index: index + 1,
        }),
        _ => None,
    };
    [callee].into_iter().chain(acceptor)
}

/// `letclosed` and `letrec`: the subroutines of the group that `first` begins, then the phrase after it.
pub(super) fn declare<S: ProcedureStage, L: Semantics<S>>(
    first: &Rc<Declaration<L>>,
    rest: &Term<L>,
) -> BoxedMeta<S> {
    let (group, rest) = group(first, rest);
    let rest = rest.clone();
    mdo! {
        outer <- ask::<Scope<S>>();
        choices <- ask::<Choices>();
        NextCell(next) <- ask::<NextCell>();
        let shape_of = |member: &Rc<Declaration<L>>| slots(member.passing_type().parameters(), next.level + 1, choices).0;
        let shapes = group.iter().map(shape_of).collect();
        callees <- Routine::define_together(shapes, move |callees| {
            let inner = if group[0].is_recursive() { with_names(outer, &group, callees, choices) } else { outer };
            traverse(group.to_vec(), move |member| body_of(member, inner, next.level + 1, choices))
        });
        let scope = with_names(outer, &group, callees, choices);
        local(move |_| scope, meaning(rest))
    }
    .boxed()
}

/// `scope`, with each member's name standing for a call of its subroutine.
fn with_names<S: ProcedureStage, L>(
    scope: Scope<S>,
    group: &Group<L>,
    callees: Vec<Subroutine<S>>,
    choices: Choices,
) -> Scope<S> {
    group
        .iter()
        .zip(callees)
        .fold(scope, |scope, (member, callee)| {
            let declared = member.passing_type();
            let as_argument =
                (!declared.parameters().iter().any(Type::is_value)).then(|| callee.clone());
            let named = procedure(
                member.parameters.len(),
                as_argument,
                move |arguments, at| call(callee.clone(), declared.clone(), arguments, choices, at),
            );
            scope.with(member.name.clone(), named)
        })
}

/// The code of a declared subroutine at `level`, which sees `scope` and its parameters.
fn body_of<S: ProcedureStage, L: Semantics<S>>(
    declaration: Rc<Declaration<L>>,
    scope: Scope<S>,
    level: u32,
    choices: Choices,
) -> impl Meta<S> {
    let (shape, arguments) = parameters(&declaration.passing_type(), level, choices);
    let named = declaration.parameters.iter().zip(arguments);
    let scope = named.fold(scope, |scope, ((name, _), argument)| {
        scope.with(name.clone(), argument)
    });
    in_record(
        shape,
        local(move |_| scope, meaning(declaration.body.clone())),
    )
}

/// The shape of a subroutine of the given type at `level`, and what its parameters stand for.
fn parameters<S: ProcedureStage>(
    declared: &Type,
    level: u32,
    choices: Choices,
) -> (Shape, Vec<Binding<S>>) {
    let (shape, slots) = slots(declared.parameters(), level, choices);
    let bindings = declared
        .parameters()
        .iter()
        .zip(slots)
        .map(|(declared, slot)| match slot {
            Slot::Value(cell) => Binding::Variable(cell),
            Slot::Routine(index) => parameter(declared.clone(), level, index, choices),
        });
    (shape, bindings.collect())
}

/// Gives `body` the cells of a new record, after its values.
fn in_record<S: ProcedureStage>(shape: Shape, body: impl Meta<S>) -> impl Meta<S> {
    let first_free = NextCell(Cell {
        level: shape.level,
        offset: shape.values,
    });
    local(move |_| first_free, body)
}

/// `mksubr`, for a subroutine that does not see itself.
fn subroutine<S: ProcedureStage>(shape: Shape, body: impl Meta<S>) -> impl Comp<S, Subroutine<S>> {
    Routine::define(shape, move |_| in_record(shape, body))
}

/// `mkargcall`: a parameter that was passed as a subroutine.
fn parameter<S: ProcedureStage<Dynamic = D>, D: Procedures>(
    declared: Type,
    level: u32,
    index: u32,
    choices: Choices,
) -> Binding<S> {
    let assign = move |value: Code<S>, at| {
        let callee = Callee::Argument {
            level,
            index: index + 1,
        };
        mdo! { dynamic { D::call(Call { callee, values: vec![value], routines: Vec::new(), at }) } }
            .boxed()
    };
    let callee = Callee::Argument { level, index };
    let uses = Uses {
        accept: (declared.is_variable()).then(|| Rc::new(assign) as _),
        subroutine: Some(callee.clone()),
        held: None,
    };
    Binding::abstraction(Some(uses), move |arguments, at| {
        call(callee.clone(), declared.clone(), arguments, choices, at)
    })
}

/// `mkcall`: passes the arguments and calls the subroutine.
#[inline]
fn call<S: ProcedureStage<Dynamic = D>, D: Store + Procedures>(
    callee: Subroutine<S>,
    declared: Type,
    arguments: Vec<Binding<S>>,
    choices: Choices,
    at: Span,
) -> impl Meta<S> {
    mdo! {
        let (mut values, mut routines) = (Vec::new(), Vec::new());
        for index in 0..arguments.len() {
            if passes_value(&declared.parameters()[index], choices) {
                value <- arguments[index].clone().read(at);
                values.push(value);
            }
        }
        for index in 0..arguments.len() {
            if !passes_value(&declared.parameters()[index], choices) {
                let (argument, declared) = (arguments[index].clone(), declared.parameters()[index].clone());
                if let Some(callee) = argument.subroutine() {
                    routines.extend(as_passed(callee, &declared));
                } else {
                    made <- as_subroutines(argument, declared, choices, at);
                    routines.extend(made.into_iter().flatten());
                }
            }
        }
        dynamic { D::call(Call { callee, values, routines, at }) }
    }
}

/// The subroutine that stands for an argument, and for an `intvar` the one that assigns to it.
fn as_subroutines<S: ProcedureStage<Dynamic = D>, D: Store>(
    argument: Binding<S>,
    declared: Type,
    choices: Choices,
    at: Span,
) -> impl Comp<S, [Option<Subroutine<S>>; 2]> {
    mdo! {
        NextCell(next) <- ask::<NextCell>();
        let (shape, arguments) = parameters(&declared, next.level + 1, choices);
        user <- subroutine(shape, argument.clone().apply(arguments, at));
        if !declared.is_variable() {
            pure([Some(user), None])
        } else {
            let value = Cell { level: shape.level, offset: 0 };
            acceptor <- subroutine(Shape { values: 1, ..shape }, argument.assign(D::read(value).boxed(), at));
            pure([Some(user), Some(acceptor)])
        }
    }
}
