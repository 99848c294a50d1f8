//! The generator for procedures (Fig 3.14). Open ones are inlined here.

use std::rc::Rc;

use super::closed::subroutine;
use super::names::{Entity, Names, entity};
use super::{Generate, Generation, generate};
use crate::block::block::bare_name;
use crate::block::prelude::*;
use crate::block::procedure::passes_value;
use crate::block::{Declaration, Linkage, Procedure};
use crate::stage::{Choice, Choices};
use crate::target::{Callee, Instruction, Listing};

impl<L: Language> Generate for Procedure<L> {
    fn generate(self, at: Span) -> Generation {
        mdo! {
            names <- ask::<Names>();
            choices <- ask::<Choices>();
            match self {
                Self::Let(name, value, body) => {
                    let passed = vec![((name, Type::Integer), argument(&value, &names))];
                    inline(passed.into_iter(), names, generate(body), choices, at)
                }
                Self::Declare(declaration, rest) if declaration.linkage == Linkage::Open => {
                    let name = declaration.name.clone();
                    let procedure = open(declaration, names.clone(), choices);
                    names.with(name, procedure).around(generate(rest))
                }
                Self::Declare(declaration, rest) => closed(declaration, names, generate(rest)),
                Self::Call(name, arguments) => {
                    procedure <- entity(name, at);
                    let call = procedure.apply(arguments.iter().map(|term| argument(term, &names)).collect(), at);
                    if arguments.is_empty() { call } else { spending_fuel(call, at) }
                }
            }
        }
        .boxed()
    }
}

fn argument<L: Language>(term: &Term<L>, names: &Names) -> Entity {
    match bare_name(term).and_then(|name| names.get(name)) {
        None | Some(Entity::Phrase(0, _)) => {
            let (term, names) = (term.clone(), names.clone());
            Entity::phrase(0, move |_, _| names.clone().around(generate(term.clone())))
        }
        Some(entity) => entity.clone(),
    }
}

fn spending_fuel(call: Generation, at: Span) -> Generation {
    map(call, move |call| {
        call.after(Listing(vec![Instruction::Tick(at)]))
    })
    .boxed()
}

/// One without parameters is called by its bare name, so it spends the call's fuel itself.
fn procedure(arity: usize, call: impl Fn(Vec<Entity>, Span) -> Generation + 'static) -> Entity {
    Entity::phrase(arity, move |arguments, at| {
        if arity == 0 {
            spending_fuel(call(arguments, at), at)
        } else {
            call(arguments, at)
        }
    })
}

fn open<L: Language>(declaration: Rc<Declaration<L>>, declared: Names, choices: Choices) -> Entity {
    procedure(declaration.parameters.len(), move |arguments, at| {
        let passed: Vec<_> = declaration
            .parameters
            .iter()
            .cloned()
            .zip(arguments)
            .collect();
        let (declared, body) = (declared.clone(), generate(declaration.body.clone()));
        let scope = asks(move |called: &Names| {
            if choices.has(Choice::DynamicScope) {
                called.clone()
            } else {
                declared
            }
        });
        bind(scope, move |names| {
            inline(passed.into_iter(), names, body, choices, at)
        })
        .boxed()
    })
}

/// Generates `body` among `names` and the parameters.
fn inline(
    mut passed: std::vec::IntoIter<((Symbol, Type), Entity)>,
    mut names: Names,
    body: Generation,
    choices: Choices,
    at: Span,
) -> Generation {
    while let Some(((name, declared), argument)) = passed.next() {
        if passes_value(&declared, choices) {
            return mdo! {
                NextCell(cell) <- ask::<NextCell>();
                value <- argument.apply(Vec::new(), at);
                rest <- with_cells(1, inline(passed, names.with(name, Entity::Variable(cell)), body, choices, at));
                pure(rest.after(value.held_in(cell)).freeing(cell))
            }
            .boxed();
        }
        names = names.with(name, argument);
    }
    names.around(body)
}

fn closed<L: Language>(
    declaration: Rc<Declaration<L>>,
    outer: Names,
    rest: Generation,
) -> Generation {
    let declared = declaration.declared_type();
    mdo! {
        NextCell(next) <- ask::<NextCell>();
        label <- fresh_label();
        let callee = Entity::Subroutine(Callee::Declared(label, next.level), declared.clone());
        let itself = match declared.parameters() {
            [] => procedure(0, move |arguments, at| callee.apply(arguments, at)),
            _ => callee,
        };
        let with_itself = outer.with(declaration.name.clone(), itself);
        let visible = if declaration.linkage == Linkage::Recursive { with_itself.clone() } else { outer };
        definition <- subroutine(label, declared, move |arguments| {
            let parameters = declaration.parameters.iter().zip(arguments);
            let names = parameters.fold(visible, |names, ((name, _), argument)| names.with(name.clone(), argument));
            names.around(generate(declaration.body.clone()))
        });
        rest <- with_itself.around(rest);
        pure(rest.after(Listing(vec![definition])))
    }
    .boxed()
}
