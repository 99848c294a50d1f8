//! Closed procedures: `mksubr`, `mkcall` and `mkargcall` (the thesis's Definitions 9 to 16).
//!
//! An argument passed by name is a subroutine. An `intvar` argument is two, one that reads it and
//! one that assigns it, so no cell is ever reached but through the display.

use std::rc::Rc;

use super::{Declaration, Linkage, passes_value, procedure};
use crate::block::prelude::*;
use crate::stage::{Abstraction, BoxedMeta, Choices, ProcedureStage, Routine};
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
        shape.routines += if *parameter == Type::Variable { 2 } else { 1 };
        Slot::Routine(routines)
    });
    let slots = slots.collect();
    (shape, slots)
}

/// What to pass for an argument that is the subroutine `callee`: an `intvar` has a second one.
pub(in crate::block) fn as_passed<R>(callee: Callee<R>, declared: &Type) -> Vec<Callee<R>> {
    match callee {
        Callee::Argument { level, index } if *declared == Type::Variable => {
            vec![
                callee,
                Callee::Argument {
                    level,
                    index: index + 1,
                },
            ]
        }
        _ => vec![callee],
    }
}

/// `letclosed` and `letrec`: what the procedure's name stands for.
pub(super) fn declare<S: ProcedureStage, L: Semantics<S>>(
    declaration: Rc<Declaration<L>>,
    choices: Choices,
) -> impl Comp<S, Binding<S>> {
    let declared = declaration.declared_type();
    let named = move |declared: Type, callee: Subroutine<S>| {
        procedure(
            declared.parameters().len(),
            Some(callee.clone()),
            move |arguments, at| call(callee, declared, arguments, choices, at),
        )
    };
    mdo! {
        scope <- ask::<Scope<S>>();
        callee <- subroutine(declared, choices, move |itself, arguments| {
            let scope = match declaration.linkage {
                Linkage::Recursive => scope.with(declaration.name.clone(), named(declared, itself)),
                Linkage::Open | Linkage::Closed => scope,
            };
            let names = declaration.parameters.iter().map(|(name, _)| name.clone());
            let scope = names.zip(arguments).fold(scope, |scope, (name, argument)| scope.with(name, argument));
            local(move |_| scope, meaning(declaration.body.clone()))
        });
        pure(named(declared, callee))
    }
}

/// `mksubr`: a subroutine of the given type, one level down, that runs `body` on its parameters.
fn subroutine<S: ProcedureStage<Dynamic = D>, D: Dynamic, C: Meta<S>>(
    declared: Type,
    choices: Choices,
    body: impl FnOnce(Subroutine<S>, Vec<Binding<S>>) -> C + Value,
) -> impl Comp<S, Subroutine<S>> {
    mdo! {
        NextCell(next) <- ask::<NextCell>();
        let (shape, slots) = slots(declared.parameters(), next.level + 1, choices);
        let parameters = declared.parameters().iter().zip(slots).map(|(declared, slot)| match slot {
            Slot::Value(cell) => Binding::Variable(cell),
            Slot::Routine(index) => parameter(declared.clone(), shape.level, index, choices),
        }).collect();
        define(shape, move |itself| body(itself, parameters).boxed())
    }
}

fn define<S: ProcedureStage>(
    shape: Shape,
    body: impl FnOnce(Subroutine<S>) -> BoxedMeta<S> + Value,
) -> impl Comp<S, Subroutine<S>> {
    let first_free = NextCell(Cell {
        level: shape.level,
        offset: shape.values,
    });
    local(move |_| first_free, Routine::define(shape, body))
}

/// `mkargcall`: a parameter that was passed as a subroutine.
fn parameter<S: ProcedureStage<Dynamic = D>, D: Procedures>(
    declared: Type,
    level: u32,
    index: u32,
    choices: Choices,
) -> Binding<S> {
    let is_variable = declared == Type::Variable;
    let mut abstraction = Abstraction::new(declared.parameters().len(), move |arguments, at| {
        call(
            Callee::Argument { level, index },
            declared,
            arguments,
            choices,
            at,
        )
    });
    abstraction.subroutine = Some(Callee::Argument { level, index });
    if is_variable {
        abstraction.accept = Some(Rc::new(move |value, at| {
            let callee = Callee::Argument {
                level,
                index: index + 1,
            };
            mdo! { dynamic { D::call(Call { callee, values: vec![value], routines: Vec::new(), at }) } }
                .boxed()
        }));
    }
    Binding::Abstraction(abstraction)
}

/// `mkcall`: passes the arguments and calls the subroutine.
fn call<S: ProcedureStage<Dynamic = D>, D: Store + Procedures>(
    callee: Subroutine<S>,
    declared: Type,
    arguments: Vec<Binding<S>>,
    choices: Choices,
    at: Span,
) -> BoxedMeta<S> {
    let arguments = declared.parameters().iter().cloned().zip(arguments);
    let (values, routines): (Vec<_>, Vec<_>) =
        arguments.partition(|(declared, _)| passes_value(declared, choices));
    mdo! {
        values <- traverse(values, move |(_, argument)| argument.read(at));
        routines <- traverse(routines, move |(declared, argument)| as_subroutines(argument, declared, choices, at));
        dynamic { D::call(Call { callee, values, routines: routines.concat(), at }) }
    }
    .boxed()
}

/// The subroutines that stand for an argument. One that is a subroutine is passed as it is.
fn as_subroutines<S: ProcedureStage<Dynamic = D>, D: Store>(
    argument: Binding<S>,
    declared: Type,
    choices: Choices,
    at: Span,
) -> impl Comp<S, Vec<Subroutine<S>>> {
    mdo! {
        if let Binding::Abstraction(Abstraction { subroutine: Some(callee), .. }) = argument {
            pure(as_passed(callee, &declared))
        } else {
            NextCell(next) <- ask::<NextCell>();
            user <- subroutine(declared, choices, move |_, arguments| argument.apply(arguments, at));
            if declared != Type::Variable {
                pure(vec![user])
            } else {
                let value = Cell { level: next.level + 1, offset: 0 };
                let shape = Shape { level: value.level, values: 1, routines: 0 };
                acceptor <- define(shape, move |_| argument.assign(D::read(value).boxed(), at).boxed());
                pure(vec![user, acceptor])
            }
        }
    }
}
