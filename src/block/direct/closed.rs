//! `mksubr`, `mkcall`, `mkargcall` and `savereg` for the generators (Fig 3.16).

use super::generating::{Entity, Generating, Generation};
use super::producer::{IntProducer, pop};
use crate::block::imp::not_a_variable;
use crate::block::prelude::*;
use crate::block::procedure::{Slot, as_passed, passes_value, slots};
use crate::stage::Choices;
use crate::target::{Call, Callee, Cell, Instruction, Label, Listing, Operand, Place, Shape};

// Using a name may call a subroutine, and a call uses the names that are its arguments.
impl Entity {
    pub(super) fn apply(&self, arguments: Vec<Self>, at: Span) -> Generation {
        match *self {
            Self::Variable(cell) => pure(IntProducer::simple(Operand::Cell(cell))).boxed(),
            Self::Phrase(_, ref expand) => expand(arguments, at),
            Self::Subroutine(ref callee, ref declared) => {
                call(callee.clone(), declared, arguments, at)
            }
        }
    }

    pub(super) fn assign(&self, value: Generation, at: Span) -> Generation {
        match *self {
            Self::Variable(cell) => map(value, move |value| {
                IntProducer::command(value.assigned_to(Place::Cell(cell)))
            })
            .boxed(),
            Self::Subroutine(Callee::Argument { level, index }, ref declared)
                if declared.is_variable() =>
            {
                call_acceptor(level, index, value, at)
            }
            _ => throw(not_a_variable("this", at)).boxed(),
        }
    }
}

/// `mksubr`: stores at `label` a subroutine of the given type that runs `body` on its parameters.
pub(super) fn subroutine(
    label: Label,
    declared: Type,
    body: impl FnOnce(Vec<Entity>) -> Generation + Value,
) -> impl Comp<Generating, Instruction> {
    mdo! {
        NextCell(next) <- ask::<NextCell>();
        choices <- ask::<Choices>();
        let (shape, slots) = slots(declared.parameters(), next.level + 1, choices);
        let parameters = declared.parameters().iter().zip(slots).map(|(declared, slot)| match slot {
            Slot::Value(cell) => Entity::Variable(cell),
            Slot::Routine(index) => Entity::Subroutine(Callee::Argument { level: shape.level, index }, declared.clone()),
        }).collect();
        define(label, shape, body(parameters))
    }
}

fn define(label: Label, shape: Shape, body: Generation) -> impl Comp<Generating, Instruction> {
    let body = local(
        move |_| {
            NextCell(Cell {
                level: shape.level,
                offset: shape.values,
            })
        },
        body,
    );
    map(body, move |body| {
        Instruction::Subroutine(
            label,
            shape,
            body.assigned_to(Place::Sbrs).then([Instruction::Return]),
        )
    })
}

/// Assigns to an `intvar` parameter, through the second of its two subroutines.
fn call_acceptor(level: u32, index: u32, value: Generation, at: Span) -> Generation {
    enter(
        Callee::Argument {
            level,
            index: index + 1,
        },
        vec![value],
        Vec::new(),
        false,
        at,
    )
}

/// `mkcall` and `mkargcall`
fn call(callee: Callee<Label>, declared: &Type, arguments: Vec<Entity>, at: Span) -> Generation {
    let has_value = declared.result().sort().is_some();
    let arguments: Vec<_> = declared
        .parameters()
        .iter()
        .cloned()
        .zip(arguments)
        .collect();
    mdo! {
        choices <- ask::<Choices>();
        let (values, routines): (Vec<_>, Vec<_>) = arguments.into_iter().partition(|(declared, _)| passes_value(declared, choices));
        enter(callee, values.iter().map(|(_, value)| value.apply(Vec::new(), at)).collect(), routines, has_value, at)
    }
    .boxed()
}

/// The code of a call so far.
#[derive(Clone)]
struct Calling {
    code: Listing,
    held: Vec<Cell>,
    routines: Vec<Callee<Label>>,
}

fn enter(
    callee: Callee<Label>,
    values: Vec<Generation>,
    routines: Vec<(Type, Entity)>,
    has_value: bool,
    at: Span,
) -> Generation {
    mdo! {
        NextCell(first) <- ask::<NextCell>();
        back <- fresh_label();
        let start = Calling { code: Listing::default(), held: Vec::new(), routines: Vec::new() };
        calling <- fold(values.into_iter().zip(0..), start, move |mut calling, (value, index)| {
            map(with_cells(index, value), move |value| {
                calling.code.0.extend(value.held_in(first.after(index)));
                calling.held.push(first.after(index));
                calling
            })
        });
        Calling { code, held, routines } <- fold(routines, calling, move |calling, (declared, argument)| pass(calling, argument, declared, at));
        let call = Call { callee, values: held.iter().copied().map(Operand::Cell).collect(), routines, at };
        let code = code.then([Instruction::EndLabel(back, Listing(vec![Instruction::Call(Box::new(call), back)]))]).then(pop(held));
        pure(if has_value { save_register(code, first) } else { IntProducer::command(code) })
    }
    .boxed()
}

/// `savereg`: the next call would overwrite SBRS.
fn save_register(code: Listing, cell: Cell) -> IntProducer {
    IntProducer::in_cell(
        IntProducer {
            code,
            ..IntProducer::simple(Operand::Sbrs)
        }
        .held_in(cell),
        cell,
    )
}

/// Adds the subroutines that stand for an argument passed by name.
fn pass(
    mut calling: Calling,
    argument: Entity,
    declared: Type,
    at: Span,
) -> impl Comp<Generating, Calling> {
    let is_variable = declared.is_variable();
    mdo! {
        if let Some(callee) = argument.as_argument() {
            calling.routines.extend(as_passed(callee, &declared));
            pure(calling)
        } else {
            NextCell(Cell { level, .. }) <- ask::<NextCell>();
            label <- fresh_label();
            user <- subroutine(label, declared, move |arguments| argument.apply(arguments, at));
            acceptor <- traverse(is_variable.then_some(argument), move |variable| mdo! {
                label <- fresh_label();
                let value = Entity::Variable(Cell { level: level + 1, offset: 0 }).apply(Vec::new(), at);
                zip(pure(label), define(label, Shape { level: level + 1, values: 1, routines: 0 }, variable.assign(value, at)))
            });
            let (labels, definitions): (Vec<_>, Vec<_>) = [(label, user)].into_iter().chain(acceptor).unzip();
            calling.routines.extend(labels.into_iter().map(|label| Callee::Declared(label, level)));
            pure(Calling { code: calling.code.then(definitions), ..calling })
        }
    }
}
