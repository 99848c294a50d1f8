//! The random programs, on monads that `stack!` makes.
//!
//! Each stack has all six layers, and stands for the shorter stacks that leave some out, since a layer whose
//! operations are never used changes nothing but the answer's shape. There is one exception: the end of an
//! unused search still rolls back a log that is listed before it.

use std::cell::RefCell;
use std::rc::Rc;

use metacomp::prelude::*;
use metacomp::stage::layers::Effect;

use super::random::{FIRST_ENV, FIRST_STATE, JUMPS, MODULUS, Op, Tree};

/// All that a run shows.
#[derive(Debug, PartialEq)]
pub struct Observed {
    pub notes: Vec<i64>,
    pub log: Vec<i64>,
    pub answer: String,
}

pub struct RealStack {
    pub order: [Effect; 6],
    /// Runs a program that uses only these layers.
    pub run: fn(&Tree, &[Effect]) -> Observed,
}

impl RealStack {
    pub fn stands_for(&self, stack: &[Effect]) -> bool {
        let position = |effect| self.order.iter().position(|it| *it == effect);
        let loses_log = stack.contains(&Effect::Output)
            && !stack.contains(&Effect::Nondet)
            && position(Effect::Output) < position(Effect::Nondet);
        !loses_log && self.order.iter().filter(|it| stack.contains(it)).eq(stack)
    }
}

trait Full:
    HasState<i64> + HasEnv<i64> + HasWriter<Vec<i64>> + HasExcept<i64> + HasCont + HasNondet
{
}

/// What no layer rolls back, as the heap is not.
struct World<M: Monad> {
    notes: Vec<i64>,
    jumps: i64,
    slots: [Option<Continuation<M, i64>>; 2],
}

type Shared<M> = Rc<RefCell<World<M>>>;

fn then<M: Monad>(
    first: Boxed<M, i64>,
    rest: impl Fn(i64) -> Boxed<M, i64> + 'static,
) -> Boxed<M, i64> {
    sequenced(first, Rc::new(rest))
}

/// Not generic in `rest`, which keeps the build short.
fn sequenced<M: Monad>(
    first: Boxed<M, i64>,
    rest: Rc<dyn Fn(i64) -> Boxed<M, i64>>,
) -> Boxed<M, i64> {
    bind(first, move |value| rest(value)).boxed()
}

fn number<M: Monad>(value: i64) -> Boxed<M, i64> {
    pure(value).boxed()
}

fn mixed<M: Monad>(first: i64, second: Boxed<M, i64>) -> Boxed<M, i64> {
    then(second, move |second| number((3 * first + second) % MODULUS))
}

fn computation<M: Full>(tree: &Op, world: &Shared<M>) -> Boxed<M, i64> {
    let of = |tree: &Tree| computation(tree, world);
    let world = world.clone();
    match tree {
        Op::Number(value) => number(*value),
        Op::Mix(a, b) => {
            let b = of(b);
            then(of(a), move |a| mixed(a, b.clone()))
        }
        Op::IfEven(test, a, b) => {
            let arms = [of(a), of(b)];
            then(of(test), move |test| arms[test as usize % 2].clone())
        }
        Op::Note(a) => then(of(a), move |v| {
            world.borrow_mut().notes.push(v);
            number(v)
        }),
        Op::Call(a) => of(a),
        Op::Twice(a) => {
            let again = of(a);
            then(of(a), move |_| again.clone())
        }
        Op::Get => get::<i64>().boxed(),
        Op::Put(a) => then(of(a), |v| map(put((v + 1) % MODULUS), move |()| v).boxed()),
        Op::Ask => ask::<i64>().boxed(),
        Op::Local(a, b) => {
            let b = of(b);
            then(of(a), move |v| local(move |_: &i64| v, b.clone()).boxed())
        }
        Op::Tell(a) => then(of(a), |v| map(tell(vec![v]), move |()| v).boxed()),
        Op::Raise(a) => then(of(a), |v| throw(v).boxed()),
        Op::Catch(a, b) => {
            let b = of(b);
            catch(of(a), move |e: i64| mixed(e, b)).boxed()
        }
        Op::Callcc(slot, a) => {
            let (slot, a) = (*slot, of(a));
            let keeping = move |k| {
                world.borrow_mut().slots[slot] = Some(k);
                a
            };
            callcc(keeping).boxed()
        }
        Op::Jump(slot, a) => {
            let slot = *slot;
            then(of(a), move |v| {
                let mut world = world.borrow_mut();
                match world.slots[slot].clone() {
                    Some(k) if world.jumps > 0 => {
                        world.jumps -= 1;
                        k.throw(v).boxed()
                    }
                    _ => number(v),
                }
            })
        }
        Op::Amb(a, b) => or(of(a), of(b)).boxed(),
        Op::Fail => fail().boxed(),
    }
}

/// An answer as `Debug` writes it, without the wrapping of the layers that are not `used`.
trait Answer {
    fn shown(&self, used: &[Effect]) -> String;
}

impl Answer for i64 {
    fn shown(&self, _: &[Effect]) -> String {
        self.to_string()
    }
}

impl<A: Answer> Answer for Result<A, i64> {
    fn shown(&self, used: &[Effect]) -> String {
        match self {
            Ok(value) if used.contains(&Effect::Except) => format!("Ok({})", value.shown(used)),
            Ok(value) => value.shown(used),
            Err(error) => format!("Err({error})"),
        }
    }
}

impl<A: Answer> Answer for Vec<A> {
    fn shown(&self, used: &[Effect]) -> String {
        let items: Vec<_> = self.iter().map(|item| item.shown(used)).collect();
        if used.contains(&Effect::Nondet) {
            format!("[{}]", items.join(", "))
        } else {
            items.join(", ")
        }
    }
}

#[rustfmt::skip]
macro_rules! effect {
    (S) => { Effect::State(FIRST_STATE) };
    (R) => { Effect::Env(FIRST_ENV) };
    (W) => { Effect::Output };
    (E) => { Effect::Except };
    (C) => { Effect::Cont };
    (N) => { Effect::Nondet };
}

/// Declares `Real`, with the layers that these letters stand for.
#[rustfmt::skip]
macro_rules! declare {
    ([$($done:tt)*]) => { stack! { struct Real { $($done)* } } };
    ([$($done:tt)*] S $($rest:tt)*) => { declare!([$($done)* state: State<i64>,] $($rest)*); };
    ([$($done:tt)*] R $($rest:tt)*) => { declare!([$($done)* env: Env<i64>,] $($rest)*); };
    ([$($done:tt)*] W $($rest:tt)*) => { declare!([$($done)* log: Writer<Vec<i64>>,] $($rest)*); };
    ([$($done:tt)*] E $($rest:tt)*) => { declare!([$($done)* Except<i64>,] $($rest)*); };
    ([$($done:tt)*] C $($rest:tt)*) => { declare!([$($done)* Cont,] $($rest)*); };
    ([$($done:tt)*] N $($rest:tt)*) => { declare!([$($done)* Nondet,] $($rest)*); };
}

macro_rules! real {
    ($($letter:tt)*) => {{
        declare!([] $($letter)*);
        impl Full for Real {}
        fn run(tree: &Tree, used: &[Effect]) -> Observed {
            let world = World { notes: Vec::new(), jumps: JUMPS, slots: [None, None] };
            let world = Rc::new(RefCell::new(world));
            let layers = Real { state: FIRST_STATE, env: FIRST_ENV, log: Log::new() };
            let finished = layers.run(computation(tree, &world));
            let notes = world.borrow().notes.clone();
            Observed { notes, log: finished.log.contents(), answer: finished.value.shown(used) }
        }
        RealStack { order: [$(effect!($letter)),*], run }
    }};
}

/// Among them they stand for every stack of two or three layers.
pub const STACKS: [RealStack; 10] = [
    real!(N E S R W C),
    real!(S E C N W R),
    real!(W N C E R S),
    real!(N W S R C E),
    real!(R E N C W S),
    real!(E C W S R N),
    real!(N W E C R S),
    real!(R S W C E N),
    real!(C R N S E W),
    real!(S N R C W E),
];
