//! Generated programs that add local layers and lift out of them, and their textbook meaning.

use std::rc::Rc;

use proptest::prelude::{Just, Strategy, prop_oneof};

use super::super::naive::{Naive, Term, Transformer, function};
use super::super::program::mix;

/// A function from a number to a computation of a number.
#[derive(Clone, Debug)]
pub enum Program {
    Swap,
    Ask,
    Tell,
    Throw,
    Fail,
    /// Throws to an enclosing `callcc` with no `Lift` in between, if there is one.
    Jump(usize),
    Then(Rc<Self>, Rc<Self>),
    Or(Rc<Self>, Rc<Self>),
    Catch(Rc<Self>, Rc<Self>),
    InEnv(Rc<Self>),
    Listen(Rc<Self>),
    Censor(Rc<Self>),
    Callcc(Rc<Self>),
    Once(Rc<Self>),
    /// Runs the program and then `Swap`, in a `zoom` onto the whole state.
    Zoom(Rc<Self>),
    /// Adds the next local layer.
    Enter(Rc<Self>),
    Lift(Rc<Self>),
}
use Program::*;

pub fn louder(log: Vec<i64>) -> Vec<i64> {
    log.into_iter().map(|entry| entry + 1).collect()
}

/// The stack at each depth of local layers.
#[derive(Clone, Copy)]
pub struct Tower {
    pub floors: [&'static [Transformer]; 3],
    pub depth: usize,
}

impl Tower {
    fn at(self, depth: usize) -> Self {
        Self { depth, ..self }
    }

    fn monad(self) -> Naive {
        Naive(self.floors[self.depth])
    }

    /// Leaves out the scopes to which the textbooks give no meaning, or another one on purpose.
    fn restrict(self, program: &Program) -> Rc<Program> {
        use Transformer::{Cont, Env, Except, Nondet, State, Writer};
        let order = self.monad().0;
        let place = |layer| order.iter().position(|&listed| listed == layer).unwrap();
        let lifts = |layer| place(layer) < place(Cont);
        let between = order.get(place(Nondet)..place(Except)).unwrap_or(&[]);
        let catches = lifts(Except) && !between.contains(&State) && !between.contains(&Writer);
        let listens = lifts(Writer) && place(Writer) < place(Nondet);
        let part = |part| self.restrict(part);
        Rc::new(match program {
            Catch(body, handler) if catches => Catch(part(body), part(handler)),
            Then(first, rest) | Catch(first, rest) => Then(part(first), part(rest)),
            Or(first, second) => Or(part(first), part(second)),
            InEnv(body) if lifts(Env) => InEnv(part(body)),
            Listen(body) if listens => Listen(part(body)),
            Censor(body) if lifts(Writer) => Censor(part(body)),
            Once(body) if lifts(Nondet) => Once(part(body)),
            Callcc(body) => Callcc(part(body)),
            Zoom(body) => Zoom(part(body)),
            Enter(body) if self.depth < 2 => Enter(self.at(self.depth + 1).restrict(body)),
            Enter(body) | Lift(body) if self.depth > 0 => {
                Lift(self.at(self.depth - 1).restrict(body))
            }
            InEnv(body) | Listen(body) | Censor(body) | Once(body) | Enter(body) | Lift(body) => {
                return part(body);
            }
            leaf => leaf.clone(),
        })
    }

    pub fn programs(self) -> impl Strategy<Value = Rc<Program>> {
        let leaf = prop_oneof![
            5 => Just(Swap),
            2 => Just(Ask),
            4 => Just(Tell),
            2 => Just(Throw),
            1 => Just(Fail),
            2 => (0..3_usize).prop_map(Jump),
        ];
        let part = leaf.prop_map(Rc::new).prop_recursive(7, 128, 2, |part| {
            (0..23, part.clone(), part).prop_map(|(kind, first, second)| {
                Rc::new(match kind {
                    0..3 => Or(first, second),
                    3 | 4 => Catch(first, second),
                    5 => InEnv(first),
                    6 => Listen(first),
                    7 => Censor(first),
                    8 | 9 => Callcc(first),
                    10 => Once(first),
                    11..14 => Enter(first),
                    14 | 15 => Lift(first),
                    16 => Zoom(first),
                    _ => Then(first, second),
                })
            })
        });
        // Starts at every depth, and makes the state and the log of each branch a part of its answer.
        (0..3, part).prop_map(move |(depth, body)| {
            let body = (0..depth).fold(body, |body, _| Rc::new(Enter(body)));
            self.restrict(&Listen(Rc::new(Then(body, Rc::new(Swap)))))
        })
    }

    pub fn naive(self, program: &Program, x: i64, jumps: &[Term]) -> Term {
        let monad = self.monad();
        let now = |part: &Program| self.naive(part, x, jumps);
        let mixed = |m| monad.map(m, move |y| Term::Int(mix(x, y.int())));
        let kept = jumps.to_vec();
        match program.clone() {
            Swap => mixed(monad.swap(x)),
            Ask => mixed(monad.ask()),
            Tell => monad.tell(x),
            Throw => monad.throw(x),
            Fail => monad.fail(),
            Jump(_) if jumps.is_empty() => monad.unit(Term::Int(x)),
            Jump(index) => jumps[index % jumps.len()].apply(Term::Int(x)),
            Then(first, rest) => {
                monad.bind(now(&first), move |y| self.naive(&rest, y.int(), &kept))
            }
            Or(first, second) => monad.bind(monad.flip(), move |side| {
                self.naive([&first, &second][side.int() as usize], x, &kept)
            }),
            Catch(body, handler) => monad.catch(
                now(&body),
                function(move |error| self.naive(&handler, error.int(), &kept)),
            ),
            InEnv(body) => monad.local(x + 1, now(&body)),
            Listen(body) => monad.map(monad.listen(now(&body)), with_log),
            Censor(body) => monad.censor(louder, now(&body)),
            Callcc(body) => monad.callcc(function(move |k| {
                self.naive(&body, x, &[&kept[..], &[k]].concat())
            })),
            Once(body) => monad.once(now(&body)),
            Zoom(body) => now(&Then(body, Rc::new(Swap))),
            Enter(body) => self.enter(&body, x, kept),
            Lift(body) => monad.lift(self.at(self.depth - 1).naive(&body, x, &[])),
        }
    }

    fn enter(self, body: &Program, x: i64, jumps: Vec<Term>) -> Term {
        let (monad, inner) = (self.monad(), self.at(self.depth + 1));
        let lifted = |jump: Term| function(move |y| inner.monad().lift(jump.apply(y)));
        let m = inner.naive(body, x, &Vec::from_iter(jumps.into_iter().map(lifted)));
        match inner.monad().0[0] {
            Transformer::State => monad.map(m.apply(Term::Int(x + 1)), |result| {
                let (y, state) = result.split();
                Term::Int(mix(y.int(), state.int()))
            }),
            Transformer::Env => m.apply(Term::Int(x + 1)),
            Transformer::Writer => monad.map(m, with_log),
            Transformer::Except => monad.map(m, |result| {
                result
                    .side()
                    .unwrap_or_else(|error| Term::Int(mix(error.int(), 1)))
            }),
            Transformer::Nondet | Transformer::Cont => unreachable!("never a local layer"),
        }
    }
}

fn with_log(result: Term) -> Term {
    let (y, log) = result.split();
    Term::Int(log.list().into_iter().fold(y.int(), mix))
}
