//! The monad of code generation and its environments.
//!
//! They are one recursive type: a block's generator and a name's meaning both give a `Generation`.

use std::any::{Any, TypeId};
use std::fmt;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::producer::IntProducer;
use crate::block::{Language, Term, Type};
use crate::prelude::*;
use crate::stage::{Choices, NextCell, NextLabel};
use crate::syntax::{Deep, Diagnostic, Span, Symbol};
use crate::target::{Callee, Cell, Instruction, Interface, Label, Place, Target};

stack! {
    /// The monad of code generation: environment, stack descriptor and label.
    pub struct Generating {
        #[doc(hidden)]
        generators: Env<Generators>,
        #[doc(hidden)]
        names: Env<Names>,
        #[doc(hidden)]
        next_cell: Env<NextCell>,
        #[doc(hidden)]
        choices: Env<Choices>,
        Except<Diagnostic>,
        #[doc(hidden)]
        next_label: State<NextLabel>,
    }
}

/// The generation of a phrase's code.
pub type Generation = Boxed<Generating, IntProducer>;

/// A block's own code generator.
pub trait Generate: Value {
    /// The code for this node, which is at the given place.
    fn generate(self, at: Span) -> Generation;
}

type Rule = Rc<dyn Fn(&dyn Any, Span) -> Option<Generation>>;

/// A code generator for each block of a language.
#[derive(Clone, Default)]
pub struct Generators(RedBlackTreeMap<TypeId, Rule>);

impl Generators {
    /// These, with `rule` as the generator of the block `Node`.
    #[must_use]
    pub fn with<Node: Value>(self, rule: impl Fn(Node, Span) -> Generation + 'static) -> Self {
        let rule: Rule = Rc::new(move |node, at| {
            node.downcast_ref::<Node>()
                .map(|node| rule(node.clone(), at))
        });
        Self(self.0.insert(TypeId::of::<Node>(), rule))
    }

    /// These at the places that are `chosen`, and elsewhere the `others` that are for the same block.
    #[cfg(feature = "verify")]
    pub(crate) fn only_at(&self, chosen: &Rc<dyn Fn(Span) -> bool>, others: &Self) -> Self {
        let mixed = self.0.iter().map(|(block, rule)| {
            let (chosen, rule, other) = (
                chosen.clone(),
                rule.clone(),
                others.0.get(block).unwrap_or(rule).clone(),
            );
            let rule: Rule = Rc::new(move |node, at| {
                if chosen(at) {
                    rule(node, at)
                } else {
                    other(node, at)
                }
            });
            (*block, rule)
        });
        Self(mixed.collect())
    }

    pub(crate) fn compile(
        &self,
        program: Generation,
        interface: &Interface,
        choices: Choices,
    ) -> Result<Target, Diagnostic> {
        let start = Generating {
            generators: self.clone(),
            names: Names::of(interface),
            next_cell: NextCell(interface.first_free()),
            choices,
            next_label: NextLabel::default(),
        };
        let producer = start.run(program).value?;
        let code = if interface.result.is_some() {
            producer.assigned_to(Place::Acc)
        } else {
            producer.discarded()
        };
        Ok(Target::new(
            interface.clone(),
            code.then([Instruction::Halt]),
        ))
    }
}

impl fmt::Debug for Generators {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Generators({} blocks)", self.0.size())
    }
}

/// `compile(term)`: the code that the generator of the term's block makes.
#[doc(alias = "compile")]
pub fn generate<L: Language>(term: Term<L>) -> Generation {
    let find = move |generators: &Generators| {
        let node = term.node().block();
        let generation = generators
            .0
            .get(&node.type_id())
            .and_then(|rule| rule(node, term.span()));
        generation.ok_or_else(|| {
            Diagnostic::new(
                "this phrase's block has no direct code generator",
                term.span(),
            )
            .with_help("use the residual generator")
        })
    };
    join(bind(asks(find), or_throw)).boxed()
}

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
