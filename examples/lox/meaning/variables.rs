//! Variables. The resolver has given each a cell, and each use a route to it.

use super::value::*;
use crate::names::{Place, Route, Variable};

#[derive(Clone)]
pub enum Variables<L> {
    /// `var`, `fun` or `class`.
    Declare(Rc<Variable>, Term<L>),
    Read(Place),
    Assign(Place, Term<L>),
}
impl<L> Typed for Variables<L> {}

impl<S: Stage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Variables<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! { match self {
            Self::Declare(variable, value) => {
                value <- meaning(value);
                // The box comes first, since a function may capture its own name.
                dynamic { enclose(variable, at); v <- value; assign(Place(variable, Route::Direct), v, at) }
            }
            Self::Read(place) => dynamic {
                let is_boxed = place.0.is_boxed();
                held <- holding(place, at);
                if is_boxed { D::word(held, 0) } else { pure(held) }
            },
            Self::Assign(place, value) => { value <- meaning(value); dynamic { v <- value; assign(place, v, at) } }
        } }
    }
}

/// Moves what the variable's cell holds to a new box, if it needs one.
pub fn enclose<D: Machine>(variable: Rc<Variable>, at: Span) -> impl Comp<D, ()> {
    let (cell, is_boxed) = (variable.cell, variable.is_boxed());
    mdo! { if is_boxed { v <- D::read(cell); boxed <- D::record(vec![v], at); D::write(cell, boxed); } }
}

/// The variable's box, or its value if it has none.
pub fn holding<D: Machine>(Place(variable, route): Place, at: Span) -> impl Action<D> {
    mdo! { match route {
        Route::Direct => D::read(variable.cell),
        Route::Upvalue(number) => { closure <- D::read(Function::<D>::CLOSURE); D::captured(closure, 1 + number) }
        Route::Checked => {
            v <- D::read(variable.cell);
            D::branch(D::is(v, ABSENT), undefined("variable", variable.name.clone(), at), pure(v))
        }
    } }
}

fn assign<D: Machine>(place: Place, v: D::Value, at: Span) -> impl Action<D> {
    let (cell, is_boxed) = (place.0.cell, place.0.is_boxed());
    mdo! {
        held <- holding(place, at);
        if is_boxed { D::set_word(held, 0, v); } else { D::write(cell, v); }
        pure(v)
    }
}
