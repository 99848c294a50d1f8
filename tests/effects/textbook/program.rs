//! Generated programs, and their meaning in the library and in the naive transformers.

use std::rc::Rc;

use metacomp::prelude::*;
use proptest::prelude::{Just, Strategy, prop_oneof};

use super::naive::{Naive, Term, Transformer, function};

/// A function from a number to a computation of a number.
#[derive(Clone, Debug)]
pub enum Program {
    Add(i64),
    Swap,
    Ask,
    Tell,
    Throw,
    Fail,
    /// Throws to an enclosing `callcc`, if there is one.
    Jump(usize),
    Then(Rc<Self>, Rc<Self>),
    Or(Rc<Self>, Rc<Self>),
    IfEven(Rc<Self>),
    Catch(Rc<Self>, Rc<Self>),
    Local(Rc<Self>),
    Listen(Rc<Self>),
    Censor(fn(Vec<i64>) -> Vec<i64>, Rc<Self>),
    Callcc(Rc<Self>),
}
use Program::*;

pub fn mix(x: i64, y: i64) -> i64 {
    (31 * x + y + 1) % 10_007
}

/// The programs to which the textbooks give the meaning that this library documents.
pub fn programs(order: &[Transformer]) -> impl Strategy<Value = Rc<Program>> + use<> {
    use Transformer as Layer;
    let place = |layer| order.iter().position(|&listed| listed == layer);
    let above = |first, second| place(first) < place(second);
    let between = |layer| above(Layer::Nondet, layer) && above(layer, Layer::Except);
    let catches =
        above(Layer::Except, Layer::Cont) && !between(Layer::State) && !between(Layer::Writer);
    let (locals, censors) = (
        above(Layer::Env, Layer::Cont),
        above(Layer::Writer, Layer::Cont),
    );
    let listens = censors && above(Layer::Writer, Layer::Nondet);
    let leaf = prop_oneof![
        2 => (1..5_i64).prop_map(Add),
        3 => Just(Swap),
        2 => Just(Ask),
        4 => Just(Tell),
        2 => Just(Throw),
        1 => Just(Fail),
        2 => (0..3_usize).prop_map(Jump),
    ];
    let program = leaf
        .prop_map(Rc::new)
        .prop_recursive(6, 96, 2, move |part| {
            (0..13, part.clone(), part).prop_map(move |(kind, first, second)| {
                Rc::new(match kind {
                    0 | 1 => Or(first, second),
                    2 => IfEven(first),
                    3 | 4 if catches => Catch(first, second),
                    5 if locals => Local(first),
                    6 if listens => Listen(first),
                    7 if listens => Censor(|log| log.into_iter().rev().chain([0]).collect(), first),
                    7 if censors => Censor(
                        |log| log.into_iter().map(|entry| entry + 1).collect(),
                        first,
                    ),
                    8 => Callcc(first),
                    _ => Then(first, second),
                })
            })
        });
    // Makes the state and the log of each branch a part of its answer.
    program.prop_map(move |body| {
        let body = Rc::new(Then(body, Rc::new(Swap)));
        if listens { Rc::new(Listen(body)) } else { body }
    })
}

pub fn fast<M>(program: &Program, x: i64, jumps: Vec<Continuation<M, i64>>) -> Boxed<M, i64>
where
    M: HasState<i64> + HasEnv<i64> + HasWriter<Vec<i64>> + HasExcept<i64> + HasNondet + HasCont,
{
    let program = program.clone();
    mdo! {
        match program {
            Add(n) => pure(x + n),
            Swap => modify(move |state: &mut i64| mix(x, std::mem::replace(state, x))),
            Ask => asks(move |env: &i64| mix(x, *env)),
            Tell => { tell(vec![x]); pure(x) }
            Throw => throw(x),
            Fail => fail(),
            Jump(_) if jumps.is_empty() => pure(x),
            Jump(index) => jumps[index % jumps.len()].throw(x),
            Then(first, rest) => { y <- fast(&first, x, jumps); fast(&rest, y, jumps) }
            Or(first, second) => or(fast(&first, x, jumps), fast(&second, x, jumps)),
            IfEven(body) => if x % 2 == 0 { fast(&body, x, jumps) } else { pure(x) },
            Catch(body, handler) => catch(fast(&body, x, jumps), move |error| fast(&handler, error, jumps)),
            Local(body) => local(move |env: &i64| env + x + 1, fast(&body, x, jumps)),
            Listen(body) => {
                (y, heard): (i64, Vec<i64>) <- listen(fast(&body, x, jumps));
                pure(heard.into_iter().fold(y, mix))
            }
            Censor(change, body) => censor(change, fast(&body, x, jumps)),
            Callcc(body) => callcc(move |k| fast(&body, x, [jumps, vec![k]].concat())),
        }
    }
    .boxed()
}

pub fn naive(monad: Naive, program: &Program, x: i64, jumps: &[Term]) -> Term {
    let now = |part: &Program| naive(monad, part, x, jumps);
    let mixed = |m| monad.map(m, move |y| Term::Int(mix(x, y.int())));
    let kept = jumps.to_vec();
    match program.clone() {
        Add(n) => monad.unit(Term::Int(x + n)),
        Swap => mixed(monad.swap(x)),
        Ask => mixed(monad.ask()),
        Tell => monad.tell(x),
        Throw => monad.throw(x),
        Fail => monad.fail(),
        Jump(_) if jumps.is_empty() => now(&Add(0)),
        Jump(index) => jumps[index % jumps.len()].apply(Term::Int(x)),
        Then(first, rest) => monad.bind(now(&first), move |y| naive(monad, &rest, y.int(), &kept)),
        Or(first, second) => monad.bind(monad.flip(), move |side| {
            naive(monad, [&first, &second][side.int() as usize], x, &kept)
        }),
        IfEven(body) => now(if x % 2 == 0 { &body } else { &Add(0) }),
        Catch(body, handler) => monad.catch(
            now(&body),
            function(move |error| naive(monad, &handler, error.int(), &kept)),
        ),
        Local(body) => monad.local(x + 1, now(&body)),
        Listen(body) => monad.map(monad.listen(now(&body)), |result| {
            let (y, heard) = result.split();
            Term::Int(heard.list().into_iter().fold(y.int(), mix))
        }),
        Censor(change, body) => monad.censor(change, now(&body)),
        Callcc(body) => monad.callcc(function(move |k| {
            naive(monad, &body, x, &[&kept[..], &[k]].concat())
        })),
    }
}
