//! The generator for procedures (Fig 3.14). Open ones are inlined here.

use std::rc::Rc;

use super::closed::subroutine;
use super::generating::{Entity, Generate, Generation, Names, entity, generate};
use crate::block::block::bare_name;
use crate::block::prelude::*;
use crate::block::procedure::{group, passes_value};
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
                Self::Declare(declaration, rest) => closed(&declaration, &rest, names),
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

/// The subroutines of the group that `first` begins, then the phrase after it.
fn closed<L: Language>(first: &Rc<Declaration<L>>, rest: &Term<L>, outer: Names) -> Generation {
    let (group, rest) = group(first, rest);
    let (is_recursive, rest) = (first.is_recursive(), generate(rest.clone()));
    mdo! {
        NextCell(next) <- ask::<NextCell>();
        members <- traverse(group.to_vec(), |member| zip(pure(member), fresh_label()));
        let with_all = members.iter().fold(outer.clone(), |names, (member, label)| {
            let callee = Entity::Subroutine(Callee::Declared(*label, next.level), member.passing_type());
            let named = match member.parameters[..] {
                [] => procedure(0, move |arguments, at| callee.apply(arguments, at)),
                _ => callee,
            };
            names.with(member.name.clone(), named)
        });
        let visible = if is_recursive { with_all.clone() } else { outer };
        definitions <- traverse(members, move |(member, label)| subroutine(label, member.passing_type(), move |arguments| {
            let parameters = member.parameters.iter().zip(arguments);
            let names = parameters.fold(visible, |names, ((name, _), argument)| names.with(name.clone(), argument));
            names.around(generate(member.body.clone()))
        }));
        rest <- with_all.around(rest);
        pure(rest.after(Listing(definitions)))
    }
    .boxed()
}
