//! A whole program: what is set up before its first statement.

use super::natives::{native, print};
use super::properties::{add_field, entry};
use super::value::*;

/// How many of the program's cells come before those of its [`Static`]s.
pub const RESERVED_CELLS: u32 = TABLE_LENGTH.offset + 1;

/// What has a cell for the whole run.
#[derive(Clone)]
pub enum Static {
    Global(Symbol),
    Literal(std::sync::Arc<[u8]>),
    /// A local variable that is outside every function.
    Local,
}

#[derive(Clone)]
pub struct Script<L> {
    pub statics: Vec<Static>,
    /// How many properties a class has room for.
    pub properties: u32,
    pub body: Term<L>,
}
impl<L> Typed for Script<L> {}

impl<S: Stage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Script<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            let Self { statics, properties, body } = self;
            body <- meaning(body);
            let print = Function::<D>::of(1, |_, v| print(v[0].clone()));
            let add_field = Function::<D>::of(3, |_, v| add_field(v[0].clone(), v[1].clone(), v[2].clone()));
            dynamic {
                start(PRINT, D::closure(print, Vec::new(), at));
                start(ADD_FIELD, D::closure(add_field, Vec::new(), at));
                start(COUNTER, D::known(0));
                start(TABLE_LENGTH, D::known(entry(properties)));
                for (it, offset) in statics.into_iter().zip(RESERVED_CELLS..) {
                    start(global(offset), first_value(it, at));
                }
                body
            }
        }
    }
}

fn start<D: Machine>(cell: Cell, value: impl Action<D>) -> impl Comp<D, ()> {
    mdo! { v <- value; D::alloc(cell); D::write(cell, v) }
}

fn first_value<D: Machine>(of: Static, at: Span) -> impl Action<D> {
    mdo! { match of {
        Static::Global(name) => native(name, at),
        Static::Literal(bytes) => {
            let hash: i64 = bytes.iter().map(|&byte| i64::from(byte).pow(2)).sum();
            string(D::known(hash), D::text(bytes, at))
        }
        Static::Local => D::known(NIL),
    } }
}
