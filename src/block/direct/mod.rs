//! Chapter 3's monadic code generators: TargetLang straight from the syntax.
//!
//! They are a second implementation, independent of the blocks' equations and checked against
//! them. A [`Variant`](super::Variant) does not change them; [`Generators::with`] does.

mod closed;
mod control;
mod expressions;
mod names;
mod procedures;
mod producer;

use std::any::{Any, TypeId};
use std::fmt;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use self::names::Names;
pub use self::producer::IntProducer;
use super::{Block, Bool, ControlFlow, Exp, Imp, Language, Output, Procedure, Term};
use crate::prelude::*;
use crate::stage::{Choices, NextCell, NextLabel};
use crate::syntax::{Diagnostic, Span};
use crate::target::{Instruction, Interface, Place, Target};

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
    /// The generators of the library's blocks, for the language `L`.
    pub fn standard<L: Language>() -> Self {
        Self::default()
            .with(Exp::<L>::generate)
            .with(Imp::<L>::generate)
            .with(Block::<L>::generate)
            .with(Bool::<L>::generate)
            .with(ControlFlow::<L>::generate)
            .with(Output::<L>::generate)
            .with(Procedure::<L>::generate)
    }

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
