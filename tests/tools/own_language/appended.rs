//! A language whose root gives a cell to each name, and frees them at its end.

use metacomp::block::prelude::*;
use metacomp::frontend::{Frame, Frontend, LoadError, Options, Passage};
use metacomp::grammar::{Level, OnePass};
use metacomp::program::Program;
use metacomp::stage::{Arithmetic, Printing, Store};
use metacomp::syntax::Layout;
use metacomp::target::{Cell, Line};

#[derive(Clone)]
enum Node<L> {
    /// A name adds 1 to its cell, and prints that.
    Count(u32),
    Root(u32, Vec<Term<L>>),
}

impl<L> Typed for Node<L> {}

fn cell(offset: u32) -> Cell {
    Cell { level: 0, offset }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic + Store + Printing, L: Semantics<S>> Equations<S>
    for Node<L>
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Count(offset) => dynamic {
                    old <- D::read(cell(offset));
                    new <- D::binary(Operator::Add, old, D::constant(1), at);
                    D::write(cell(offset), new.clone());
                    D::print(Line::Number(new));
                    D::skip()
                },
                Self::Root(cells, statements) => {
                    statements: Vec<Phrase<D>> <- traverse(statements, meaning::<S, L>);
                    dynamic {
                        for_each(0..cells, |offset| D::alloc(cell(offset)));
                        fold(statements, D::constant(0), |_, statement| statement);
                        for_each((0..cells).rev(), |offset| D::free(cell(offset)));
                        D::skip()
                    }
                }
            }
        }
    }
}

language! { struct Counter { Node } }

fn grammar() -> OnePass<Counter, Vec<String>> {
    OnePass::<Counter, Vec<String>>::new(
        |p| {
            let statements = p.lines("", |p| p.expression(Level::Atom));
            p.term(Node::Root(p.state.len() as u32, statements))
        },
        "expected a name",
        || Node::Count(0).into(),
    )
    .names(
        |text| text.starts_with(char::is_alphabetic).then_some(1),
        |p| {
            let name = p.last().text;
            let known = p.state.iter().position(|known| known == name);
            Node::Count(known.unwrap_or_else(|| {
                p.state.push(name.into());
                p.state.len() - 1
            }) as u32)
        },
    )
}

pub struct Counters;

impl Frontend for Counters {
    fn name(&self) -> &str {
        "counter"
    }

    fn load(&self, text: &str, _: &Options) -> Result<Program, LoadError> {
        let root = grammar()
            .read(text, Vec::new())
            .0
            .map_err(LoadError::Rejected)?;
        Ok(Program::prechecked(
            root,
            Default::default(),
            Default::default(),
        )?)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        grammar()
            .format(text, Vec::new(), layout)
            .map_err(|mut errors| errors.remove(0))
    }

    fn frames(&self, kept: &[Passage], typed: &Passage) -> Vec<Frame> {
        vec![Frame::appended(kept, typed)]
    }
}

pub fn a_root_with_the_place_of_the_first_phrase_keeps_its_cells() {
    crate::check("counter", "a\na\nb a\nb\n", "1\n2\n1\n3\n2\n", &[]);
    crate::check("counter", "a b a\nb a\n", "1\n1\n2\n2\n3\n", &[]);
}
