//! Functions, calls and `return`.
//!
//! Whatever can be called is a closure, so a call makes one test. Its first captured word is its label: the
//! string that `print` shows, or a class's table.

use super::value::*;
use super::variables::{enclose, holding};
use crate::names::{Place, Variable};

/// The declaration of a function or of a method.
pub struct Definition<L> {
    /// The literal `<fn name>`.
    pub title: Cell,
    /// A method's first is `this`.
    pub parameters: Vec<Rc<Variable>>,
    /// How many cells its locals take, after those of the parameters.
    pub locals: u32,
    /// Where they are in the code around it.
    pub upvalues: Vec<Place>,
    /// It ends in a `return`.
    pub body: Term<L>,
}

#[derive(Clone)]
pub enum Functions<L> {
    Function(Rc<Definition<L>>),
    Call(Term<L>, Rc<[Term<L>]>),
    Return(Term<L>),
}
impl<L> Typed for Functions<L> {}

impl<S: ValueStage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Functions<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! { match self {
            Self::Function(definition) => {
                let (arity, title) = (definition.parameters.len() as i64, D::read(definition.title));
                closure <- closure(definition, title, at);
                dynamic { D::tagged(CALLABLE + arity, closure) }
            }
            Self::Call(callee, arguments) => {
                callee <- meaning(callee); arguments <- traverse(arguments.to_vec(), meaning);
                dynamic { f <- callee; vs <- sequence(arguments); D::tick(at); call(f, vs, at) }
            }
            Self::Return(x) => { x <- meaning(x); dynamic { v <- x; D::raise("return", v, at) } }
        } }
    }
}

pub fn closure<S: ValueStage<Dynamic = D>, D: Machine, L: Semantics<S>>(
    definition: Rc<Definition<L>>,
    label: impl Action<D>,
    at: Span,
) -> impl Meta<S> {
    let (parameters, upvalues) = (definition.parameters.clone(), definition.upvalues.clone());
    let arity = parameters.len() as u32;
    let locals = (arity..arity + definition.locals).map(Function::<D>::parameter);
    mdo! {
        function <- Function::define(arity, mdo! {
            body <- meaning(definition.body.clone());
            dynamic {
                for_each(locals, D::alloc);
                for parameter in parameters { enclose(parameter, at); }
                D::catch("return", body, pure)
            }
        });
        dynamic {
            label <- label; words <- traverse(upvalues, move |place| holding(place, at));
            D::closure(function, [vec![label], words].concat(), at)
        }
    }
}

pub fn call<D: Machine>(f: D::Value, arguments: Vec<D::Value>, at: Span) -> impl Action<D> {
    let count = arguments.len() as i64;
    mdo! {
        D::branch(D::has_tag(f, CALLABLE + count), D::apply(f, arguments, at), mdo! {
            require(is_callable(f), "Can only call functions and classes.", at);
            wrong_arity(f, count, at)
        })
    }
}

pub fn wrong_arity<D: Machine>(f: D::Value, count: i64, at: Span) -> impl Action<D> {
    let (error, count) = ("Expected {} arguments but got {}.", D::constant(count));
    mdo! { arity <- D::tag_bits(f, 0xFF); D::fault(Failure::new(error, at).with([arity, count]).status(ERROR)) }
}
