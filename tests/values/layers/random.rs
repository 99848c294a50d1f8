//! Seeded programs over the layers' operations, and their text in the [language](super::language).

use std::fmt;
use std::mem;
use std::rc::Rc;

use metacomp::stage::layers::Effect;

/// Every value is below this, so a printed number that is not is a [`Op::Note`].
pub const MODULUS: i64 = 1000;
/// How many times a run may enter a continuation.
pub const JUMPS: i64 = 3;
pub const FIRST_STATE: i64 = 5;
pub const FIRST_ENV: i64 = 7;

pub type Tree = Rc<Op>;

/// Each gives a number.
pub enum Op {
    Number(i64),
    /// Three times the first, and the second.
    Mix(Tree, Tree),
    IfEven(Tree, Tree, Tree),
    /// Shows the value where no layer can take it back.
    Note(Tree),
    /// In a function of its own.
    Call(Tree),
    /// In a loop of two turns, for the second value.
    Twice(Tree),
    Get,
    Put(Tree),
    Ask,
    Local(Tree, Tree),
    Tell(Tree),
    Raise(Tree),
    /// The handler's value is mixed with the exception.
    Catch(Tree, Tree),
    /// Keeps its continuation in one of two slots.
    Callcc(usize, Tree),
    /// Throws to a slot's continuation, if there is one and a jump is left.
    Jump(usize, Tree),
    Amb(Tree, Tree),
    Fail,
}

pub struct Generator {
    state: u64,
    effects: Vec<Effect>,
    is_in_catch: bool,
}

impl Generator {
    pub fn new(seed: u64, effects: &[Effect]) -> Self {
        let state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let effects = effects.to_vec();
        Self {
            state,
            effects,
            is_in_catch: false,
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (self.state >> 33) as usize % bound
    }

    /// A program of about `size` operations, in three parts, each followed by a look at the layers.
    pub fn program(&mut self, size: usize) -> Tree {
        let mut program = Rc::new(Op::Number(0));
        for _ in 0..3 {
            let part = Rc::new(Op::Mix(program, self.tree(size / 3)));
            program = self.looking(part);
        }
        program
    }

    /// `tree`, and then a note of its value with the state and the environment.
    fn looking(&self, mut tree: Tree) -> Tree {
        for effect in &self.effects {
            match effect {
                Effect::State(_) => tree = Rc::new(Op::Mix(tree, Rc::new(Op::Get))),
                Effect::Env(_) => tree = Rc::new(Op::Mix(tree, Rc::new(Op::Ask))),
                _ => {}
            }
        }
        Rc::new(Op::Note(tree))
    }

    fn tree(&mut self, size: usize) -> Tree {
        let index = self.below(self.effects.len());
        let effect = self.effects[index];
        if size == 0 {
            return Rc::new(match effect {
                Effect::State(_) => Op::Get,
                Effect::Env(_) => Op::Ask,
                Effect::Nondet if self.below(8) == 0 => Op::Fail,
                _ => Op::Number(self.below(9) as i64),
            });
        }
        let rest = size - 1;
        let left = self.below(size);
        let (right, small, large) = (rest - left, left / 2, rest - left / 2);
        let slot = usize::from(self.below(4) == 0);
        // A jump is often right inside what it leaves for, with other operations in between.
        Rc::new(match (self.below(16), effect) {
            (0, _) => Op::Mix(self.tree(left), self.tree(right)),
            (1, _) => Op::IfEven(self.tree(left), self.tree(right / 2), self.tree(right / 2)),
            (2, _) => Op::Note(self.tree(rest)),
            (3 | 4, _) => Op::Call(self.tree(size)),
            (5, _) if size < 4 => Op::Twice(self.tree(rest)),
            (_, Effect::State(_)) => Op::Put(self.tree(rest)),
            (_, Effect::Env(_)) => Op::Local(self.tree(small), self.tree(large)),
            (_, Effect::Output) => Op::Tell(self.tree(rest)),
            (roll, Effect::Except) if roll == 6 || self.is_in_catch && roll < 12 => {
                Op::Raise(self.tree(rest))
            }
            (roll, Effect::Except) => {
                let outer = mem::replace(&mut self.is_in_catch, true);
                let mut body = self.tree(large);
                self.is_in_catch = outer;
                if roll % 2 == 1 {
                    body = Rc::new(Op::Raise(body));
                }
                Op::Catch(body, self.tree(small))
            }
            (..=8, Effect::Cont) => Op::Callcc(slot, self.tree(rest)),
            (..=11, Effect::Cont) => Op::Callcc(slot, Rc::new(Op::Jump(slot, self.tree(rest)))),
            (_, Effect::Cont) => Op::Jump(slot, self.tree(rest)),
            (roll, _) if self.is_in_catch && roll > 10 => {
                Op::Amb(self.tree(left), Rc::new(Op::Raise(self.tree(right))))
            }
            _ => Op::Amb(self.tree(left), self.tree(right)),
        })
    }
}

/// The whole program. The state, the environment and what is thrown to a continuation are objects, so that
/// a word that a layer saves and the collector misses is a wrong result.
pub fn text(tree: &Op) -> String {
    format!("(let jumps (ref {JUMPS}) (let k0 (ref 0) (let k1 (ref 0) {tree})))")
}

impl fmt::Display for Op {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mix = |a: &dyn fmt::Display, b: &Op| format!("(% (+ (* 3 {a}) {b}) {MODULUS})");
        let opened = |word, first| format!("(let v {word} (if (= v {first}) v (! v)))");
        let text = match self {
            Self::Number(number) => number.to_string(),
            Self::Mix(a, b) => mix(a, b),
            Self::IfEven(test, a, b) => format!("(if (= (% {test} 2) 0) {a} {b})"),
            Self::Note(a) => format!("(let v {a} (do (print (+ v {MODULUS})) v))"),
            Self::Call(a) => format!("(call (fun x {a}) 0)"),
            Self::Twice(a) => {
                format!("(new i (new r (do (while (< i 2) (do (set r {a}) (set i (+ i 1)))) r)))")
            }
            Self::Get => opened("(get)", FIRST_STATE),
            Self::Put(a) => format!("(let v {a} (do (put (ref (% (+ v 1) {MODULUS}))) v))"),
            Self::Ask => opened("(ask)", FIRST_ENV),
            Self::Local(a, b) => format!("(local (ref {a}) {b})"),
            Self::Tell(a) => format!("(let v {a} (do (tell v) v))"),
            Self::Raise(a) => format!("(raise {a})"),
            Self::Catch(a, b) => format!("(catch {a} e {})", mix(&"e", b)),
            Self::Callcc(slot, a) => format!("(! (callcc (fun k (do (:= k{slot} k) (ref {a})))))"),
            Self::Jump(slot, a) => format!(
                "(let v {a} (if (= (! k{slot}) 0) v (if (= (! jumps) 0) v \
                 (do (:= jumps (- (! jumps) 1)) (throw (! k{slot}) (ref v))))))"
            ),
            Self::Amb(a, b) => format!("(amb {a} {b})"),
            Self::Fail => "(fail)".to_owned(),
        };
        formatter.write_str(&text)
    }
}
