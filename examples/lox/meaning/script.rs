//! A whole program: what is set up before its first statement.

use std::sync::Arc;

use super::natives::{native, print};
use super::properties::{add_field, entry};
use super::value::*;

/// How many of the program's cells come before those of its [`Static`]s.
pub const RESERVED_CELLS: u32 = TABLE_LENGTH.offset + 1;

/// What has a cell for the whole run.
#[derive(Clone)]
pub enum Static {
    Global(Symbol),
    Literal(Arc<[u8]>),
    /// A local variable that is outside every function.
    Local,
}

#[derive(Clone)]
pub struct Script<L> {
    pub statics: Rc<[Static]>,
    /// How many properties a class has room for.
    pub properties: u32,
    pub body: Term<L>,
}
impl<L> Typed for Script<L> {}

impl<S: Stage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Script<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        let adding = Function::<D>::of(3, |_, v| {
            add_field(v[0].clone(), v[1].clone(), v[2].clone())
        });
        let reserved = [
            D::closure(
                Function::<D>::of(1, |_, v| print(v[0].clone())),
                Vec::new(),
                at,
            )
            .boxed(),
            D::closure(adding, Vec::new(), at).boxed(),
            D::skip().boxed(),
            D::known(entry(self.properties)).boxed(),
        ];
        let statics = self
            .statics
            .iter()
            .map(|it| first_value(it.clone(), at).boxed());
        let values: Vec<Phrase<D>> = reserved.into_iter().chain(statics).collect();
        mdo! {
            body <- meaning(self.body);
            dynamic {
                for (value, cell) in values.into_iter().zip((0..).map(global)) { v <- value; D::alloc(cell); D::write(cell, v); }
                body
            }
        }
    }
}

fn first_value<D: Machine>(of: Static, at: Span) -> impl Action<D> {
    mdo! {
        match of {
            Static::Global(name) => native(&name, at),
            Static::Literal(bytes) => {
                let hash: i64 = bytes.iter().map(|&byte| i64::from(byte).pow(2)).sum();
                string(D::known(hash), D::text(bytes, at))
            }
            Static::Local => D::known(NIL),
        }
    }
}
