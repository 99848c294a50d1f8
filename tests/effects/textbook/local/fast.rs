//! The meaning of the generated programs in the library.

use std::rc::Rc;

use metacomp::monad::{Layer, Local};
use metacomp::prelude::*;

use super::super::naive::Transformer;
use super::super::program::mix;
use super::program::{Program, louder};

pub type Jumps<M> = Vec<Rc<dyn Fn(i64) -> Boxed<M, i64>>>;

/// A stack in a tower of local layers. Each of these hides a layer of the declared stack.
pub trait Floor:
    HasState<i64> + HasEnv<i64> + HasWriter<Vec<i64>> + HasExcept<i64> + HasNondet + HasCont
{
    fn enter(_body: &Rc<Program>, _x: i64, _jumps: Jumps<Self>) -> Boxed<Self, i64> {
        unreachable!("this is the top floor")
    }

    fn lift(_body: &Rc<Program>, _x: i64) -> Boxed<Self, i64> {
        unreachable!("this is the declared stack")
    }
}

/// A way to add a local layer.
pub trait Scope {
    type Layer: Layer;
    const ADDS: Transformer;

    fn run<M: Floor>(x: i64, body: Boxed<Local<Self::Layer, M>, i64>) -> Boxed<M, i64>;
}

macro_rules! scopes {
    ($($name:ident: $layer:ty, $added:ident, |$x:pat_param, $body:ident| $run:expr;)*) => {$(
        pub enum $name {}

        impl Scope for $name {
            type Layer = $layer;
            const ADDS: Transformer = Transformer::$added;

            fn run<M: Floor>($x: i64, $body: Boxed<Local<$layer, M>, i64>) -> Boxed<M, i64> {
                $run.boxed()
            }
        }
    )*};
}

scopes! {
    RunState: State<i64>, State, |x, body| map(run_state(x + 1, body), |(y, state)| mix(y, state));
    RunEnv: Env<i64>, Env, |x, body| run_env(x + 1, body);
    RunWriter: Writer<Vec<i64>>, Writer, |_, body| map(run_writer(body), with_log);
    RunExcept: Except<i64>, Except, |_, body| map(run_except(body), |y| y.unwrap_or_else(|error| mix(error, 1)));
}

fn with_log((y, log): (i64, Vec<i64>)) -> i64 {
    log.into_iter().fold(y, mix)
}

fn swap<M: HasState<i64>>(x: i64) -> impl Comp<M, i64> {
    modify(move |state: &mut i64| mix(x, std::mem::replace(state, x)))
}

pub fn enter<S: Scope, M: Floor>(body: &Rc<Program>, x: i64, jumps: Jumps<M>) -> Boxed<M, i64>
where
    Local<S::Layer, M>: Floor,
{
    let mut lifted: Jumps<Local<S::Layer, M>> = Vec::new();
    for jump in jumps {
        lifted.push(Rc::new(move |y| lift(jump(y)).boxed()));
    }
    S::run(x, fast(body, x, lifted))
}

pub fn fast<M: Floor>(program: &Rc<Program>, x: i64, mut jumps: Jumps<M>) -> Boxed<M, i64> {
    let now = |part| fast(part, x, jumps.clone());
    let later = |part: &Rc<Program>| {
        let (part, jumps) = (part.clone(), jumps.clone());
        move |y| fast(&part, y, jumps)
    };
    match &**program {
        Program::Swap => swap(x).boxed(),
        Program::Ask => asks(move |env: &i64| mix(x, *env)).boxed(),
        Program::Tell => map(tell(vec![x]), move |()| x).boxed(),
        Program::Throw => throw(x).boxed(),
        Program::Fail => fail().boxed(),
        Program::Jump(_) if jumps.is_empty() => pure(x).boxed(),
        Program::Jump(index) => jumps[index % jumps.len()](x),
        Program::Then(first, rest) => bind(now(first), later(rest)).boxed(),
        Program::Or(first, second) => or(now(first), now(second)).boxed(),
        Program::Catch(body, handler) => catch(now(body), later(handler)).boxed(),
        Program::InEnv(body) => local(move |env: &i64| env + x + 1, now(body)).boxed(),
        Program::Listen(body) => map(listen(now(body)), with_log).boxed(),
        Program::Censor(body) => censor(louder, now(body)).boxed(),
        Program::Callcc(body) => {
            let body = body.clone();
            callcc(move |k| {
                jumps.push(Rc::new(move |y| k.throw(y).boxed()));
                fast(&body, x, jumps)
            })
            .boxed()
        }
        Program::Once(body) => once(now(body)).boxed(),
        Program::Zoom(body) => zoom(|whole: &mut i64| whole, bind(lift(now(body)), swap)).boxed(),
        Program::Enter(body) => M::enter(body, x, jumps),
        Program::Lift(body) => M::lift(body, x),
    }
}
