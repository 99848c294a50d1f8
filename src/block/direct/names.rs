//! What names stand for, and the generators for Imp (Fig 3.6) and Block (Fig 3.10).

use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::expressions::constant;
use super::{Generate, Generating, Generation, IntProducer, generate};
use crate::block::imp::not_a_variable;
use crate::block::prelude::*;
use crate::block::{Block, Imp};
use crate::syntax::Deep;
use crate::target::{Callee, Cell, Instruction, Interface, Label, Listing, Operand, Place};

type Expand = Box<dyn Fn(Vec<Entity>, Span) -> Generation>;

/// What a name stands for.
#[derive(Clone)]
pub(super) enum Entity {
    Variable(Cell),
    /// An argument or a procedure of so many parameters, which generates code at each use.
    Phrase(usize, Rc<Deep<Expand>>),
    /// A closed procedure with parameters, or a parameter that was passed as a subroutine, with its type.
    Subroutine(Callee<Label>, Type),
}

impl Entity {
    pub(super) fn phrase(
        arity: usize,
        expand: impl Fn(Vec<Self>, Span) -> Generation + 'static,
    ) -> Self {
        Self::Phrase(arity, Rc::new(Deep::new(Box::new(expand))))
    }

    /// The subroutine that it is, if that can be passed as it is: one with a `value` parameter cannot.
    pub(super) fn as_argument(&self) -> Option<Callee<Label>> {
        match self {
            Self::Subroutine(callee, declared)
                if !declared.parameters().iter().any(Type::is_value) =>
            {
                Some(callee.clone())
            }
            _ => None,
        }
    }

    pub(super) fn apply(&self, arguments: Vec<Self>, at: Span) -> Generation {
        match *self {
            Self::Variable(cell) => pure(IntProducer::simple(Operand::Cell(cell))).boxed(),
            Self::Phrase(_, ref expand) => expand(arguments, at),
            Self::Subroutine(ref callee, ref declared) => {
                super::closed::call(callee.clone(), declared, arguments, at)
            }
        }
    }

    pub(super) fn assign(&self, value: Generation, at: Span) -> Generation {
        match *self {
            Self::Variable(cell) => map(value, move |value| {
                IntProducer::command(value.assigned_to(Place::Cell(cell)))
            })
            .boxed(),
            Self::Subroutine(Callee::Argument { level, index }, Type::Variable) => {
                super::closed::call_acceptor(level, index, value, at)
            }
            _ => throw(not_a_variable("this", at)).boxed(),
        }
    }
}

/// The generators' environment.
#[derive(Clone)]
pub struct Names(RedBlackTreeMap<Symbol, Entity>);

impl Names {
    pub(super) fn of(interface: &Interface) -> Self {
        Self(
            interface
                .cells()
                .map(|(cell, variable)| (variable.name.as_str().into(), Entity::Variable(cell)))
                .collect(),
        )
    }

    pub(super) fn with(&self, name: Symbol, entity: Entity) -> Self {
        Self(self.0.insert(name, entity))
    }

    pub(super) fn get(&self, name: &str) -> Option<&Entity> {
        self.0.get(name)
    }

    /// Generates `body` among these names.
    pub(super) fn around(self, body: Generation) -> Generation {
        local(move |_| self, body).boxed()
    }
}

pub(super) fn entity(name: Symbol, at: Span) -> impl Comp<Generating, Entity> {
    let find = move |names: &Names| {
        names
            .get(&name)
            .cloned()
            .ok_or_else(|| Diagnostic::new(format!("`{name}` is not declared"), at))
    };
    bind(asks(find), or_throw)
}

impl<L: Language> Generate for Imp<L> {
    fn generate(self, at: Span) -> Generation {
        match self {
            Self::Skip => constant(0),
            Self::Assign(name, value) => bind(entity(name, at), move |target| {
                target.assign(generate(value), at)
            })
            .boxed(),
            Self::Sequence(first, second) => {
                map(zip(generate(first), generate(second)), |(first, second)| {
                    second.after(first.discarded())
                })
                .boxed()
            }
        }
    }
}

impl<L: Language> Generate for Block<L> {
    fn generate(self, at: Span) -> Generation {
        match self {
            Self::Name(name) => bind(entity(name, at), move |entity| entity.apply(Vec::new(), at)).boxed(),
            Self::New(name, body) => mdo! {
                NextCell(cell) <- ask::<NextCell>();
                body <- with_cells(1, local(move |names: &Names| names.with(name, Entity::Variable(cell)), generate(body)));
                pure(body.after(Listing(vec![Instruction::Alloc(cell)])).freeing(cell))
            }
            .boxed(),
        }
    }
}
