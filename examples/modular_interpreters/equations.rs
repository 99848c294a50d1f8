//! One set of equations. Each names the layers that it needs, and none knows their order.

use std::sync::Arc;

use metacomp::block::prelude::*;
use metacomp::stage::layers::{
    ContLayer, EnvLayer, ExceptLayer, LayerBase, NondetLayer, OutputLayer, StateLayer, layer,
};
use metacomp::stage::{Function, ValueStage};

#[derive(Clone)]
pub enum Node<L> {
    Number(i64),
    Add(Term<L>, Term<L>),
    /// Throws the dividend if the divisor is 0.
    Divide(Term<L>, Term<L>),
    Catch(Term<L>, Term<L>),
    /// The variable of the binder that is so many binders out.
    Variable(u32),
    Lambda(Term<L>),
    Apply(Term<L>, Term<L>),
    /// Adds 1 to the counter, and gives the sum.
    Tick,
    Trace(&'static str, Term<L>),
    /// Binds a variable to its own continuation.
    Callcc(Term<L>),
    Throw(Term<L>, Term<L>),
    Amb(Term<L>, Term<L>),
    Fail,
}

impl<L> Typed for Node<L> {
    fn check(&self, _: &mut Checker, at: Span) -> Checked {
        Err(Diagnostic::new("this language has no types", at))
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for Node<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Number(number) => dynamic { D::known(number) },
                Self::Add(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { i <- left; j <- right; D::binary(Operator::Add, i, j, at) }
                }
                Self::Divide(left, right) => {
                    errors <- layer::<ExceptLayer, S>(at);
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic {
                        i <- left;
                        j <- right;
                        D::branch(pure(j.clone()), D::binary(Operator::Divide, i.clone(), j, at), errors.throw(i))
                    }
                }
                Self::Catch(body, handler) => {
                    errors <- layer::<ExceptLayer, S>(at);
                    body <- meaning(body);
                    handler <- meaning(handler);
                    dynamic { errors.catch(body, move |_| handler) }
                }
                // The environment is a list: a record of the newest variable and the rest.
                Self::Variable(distance) => {
                    env <- layer::<EnvLayer, S>(at);
                    dynamic {
                        innermost <- env.ask();
                        found <- fold(0..distance, innermost, |list, _| D::load(list, D::constant(1)));
                        D::load(found, D::constant(0))
                    }
                }
                Self::Lambda(body) => {
                    env <- layer::<EnvLayer, S>(at);
                    function <- Function::define(1, called(meaning(body), at));
                    dynamic { here <- env.ask(); D::closure(function, vec![here], at) }
                }
                Self::Apply(function, argument) => {
                    function <- meaning(function);
                    argument <- meaning(argument);
                    dynamic { f <- function; x <- argument; D::apply(f, vec![x], at) }
                }
                Self::Tick => {
                    counter <- layer::<StateLayer, S>(at);
                    dynamic {
                        old <- counter.get();
                        new <- D::binary(Operator::Add, old, D::constant(1), at);
                        counter.put(new.clone());
                        pure(new)
                    }
                }
                Self::Trace(label, body) => {
                    output <- layer::<OutputLayer, S>(at);
                    body <- meaning(body);
                    let label: Arc<[u8]> = format!("{label}; ").as_bytes().into();
                    dynamic { text <- D::text(label, at); output.tell_text(text); body }
                }
                Self::Callcc(body) => {
                    control <- layer::<ContLayer, S>(at);
                    env <- layer::<EnvLayer, S>(at);
                    body <- meaning(body);
                    dynamic {
                        control.capture(move |k| mdo! {
                            outer <- env.ask();
                            inner <- D::record(vec![k, outer], at);
                            env.local(inner, body)
                        })
                    }
                }
                Self::Throw(continuation, value) => {
                    control <- layer::<ContLayer, S>(at);
                    continuation <- meaning(continuation);
                    value <- meaning(value);
                    dynamic { k <- continuation; v <- value; control.resume(k, v) }
                }
                Self::Amb(first, second) => {
                    search <- layer::<NondetLayer, S>(at);
                    first <- meaning(first);
                    second <- meaning(second);
                    dynamic { search.or(first, second) }
                }
                Self::Fail => {
                    search <- layer::<NondetLayer, S>(at);
                    dynamic { search.fail() }
                }
            }
        }
    }
}

/// A function's body, in the environment that its closure kept, with the argument added.
fn called<S: ValueStage<Dynamic = D>, D: LayerBase>(body: impl Meta<S>, at: Span) -> impl Meta<S> {
    mdo! {
        env <- layer::<EnvLayer, S>(at);
        body <- body;
        dynamic {
            closure <- D::read(Function::<D>::CLOSURE);
            outer <- D::captured(closure, 0);
            argument <- D::read(Function::<D>::parameter(0));
            inner <- D::record(vec![argument, outer], at);
            env.local(inner, body)
        }
    }
}
