//! The transformers as the textbooks define them, with a boxed closure for every function.
//!
//! Values are untyped, so that one definition serves every order without being compiled for each.

use std::rc::Rc;

#[derive(Clone)]
pub enum Term {
    Unit,
    Int(i64),
    List(Vec<i64>),
    Pair(Rc<(Term, Term)>),
    Left(Rc<Term>),
    Right(Rc<Term>),
    Function(Rc<dyn Fn(Term) -> Term>),
}

pub fn function(body: impl Fn(Term) -> Term + 'static) -> Term {
    Term::Function(Rc::new(body))
}

fn pair(first: Term, second: Term) -> Term {
    Term::Pair(Rc::new((first, second)))
}

fn left(value: Term) -> Term {
    Term::Left(Rc::new(value))
}

fn right(value: Term) -> Term {
    Term::Right(Rc::new(value))
}

impl Term {
    pub fn apply(&self, argument: Term) -> Term {
        let Term::Function(body) = self else {
            panic!("not a function")
        };
        body(argument)
    }

    pub fn int(&self) -> i64 {
        let Term::Int(number) = self else {
            panic!("not a number")
        };
        *number
    }

    pub fn list(&self) -> Vec<i64> {
        let Term::List(entries) = self else {
            panic!("not a list")
        };
        entries.clone()
    }

    pub fn split(&self) -> (Term, Term) {
        let Term::Pair(both) = self else {
            panic!("not a pair")
        };
        (**both).clone()
    }

    pub fn side(&self) -> Result<Term, Term> {
        match self {
            Term::Left(value) => Err((**value).clone()),
            Term::Right(value) => Ok((**value).clone()),
            _ => panic!("not a sum"),
        }
    }
}

/// What a computation of `a` is, over the inner monad `m`.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Transformer {
    /// `s -> m (a, s)`
    State,
    /// `r -> m a`
    Env,
    /// `m (a, w)`
    Writer,
    /// `m (e + a)`
    Except,
    /// `m (() + (a, the rest))`
    Nondet,
    /// `(a -> m r) -> m r`
    Cont,
}
use Transformer::*;

/// Transformers over the identity monad, the outermost first.
#[derive(Clone, Copy)]
pub struct Naive(pub &'static [Transformer]);

impl Naive {
    fn top(self) -> (Transformer, Naive) {
        (self.0[0], Naive(&self.0[1..]))
    }

    pub fn unit(self, a: Term) -> Term {
        if self.0.is_empty() {
            a
        } else {
            self.lift(self.top().1.unit(a))
        }
    }

    pub fn map(self, m: Term, f: impl Fn(Term) -> Term + 'static) -> Term {
        self.bind(m, move |a| self.unit(f(a)))
    }

    pub fn lift(self, m: Term) -> Term {
        match self.top() {
            (State, inner) => function(move |s| inner.map(m.clone(), move |a| pair(a, s.clone()))),
            (Env, _) => function(move |_| m.clone()),
            (Writer, inner) => inner.map(m, |a| pair(a, Term::List(vec![]))),
            (Except, inner) => inner.map(m, right),
            (Nondet, inner) => inner.map(m, move |a| right(pair(a, self.fail()))),
            (Cont, inner) => function(move |k| inner.bind_term(m.clone(), k)),
        }
    }

    pub fn bind(self, m: Term, f: impl Fn(Term) -> Term + 'static) -> Term {
        self.bind_term(m, function(f))
    }

    fn bind_term(self, m: Term, f: Term) -> Term {
        if self.0.is_empty() {
            return f.apply(m);
        }
        match self.top() {
            (State, inner) => function(move |s| {
                let f = f.clone();
                inner.bind(m.apply(s), move |result| {
                    let (a, s) = result.split();
                    f.apply(a).apply(s)
                })
            }),
            (Env, inner) => function(move |r| {
                let f = f.clone();
                inner.bind(m.apply(r.clone()), move |a| f.apply(a).apply(r.clone()))
            }),
            (Writer, inner) => inner.bind(m, move |first| {
                let (a, v) = first.split();
                inner.map(f.apply(a), move |second| {
                    let (b, w) = second.split();
                    pair(b, Term::List([v.list(), w.list()].concat()))
                })
            }),
            (Except, inner) => inner.bind(m, move |result| match result.side() {
                Ok(a) => f.apply(a),
                Err(_) => inner.unit(result),
            }),
            (Nondet, inner) => {
                inner.bind(m, move |cell| match cell.side().map(|cell| cell.split()) {
                    Ok((a, rest)) => self.append(f.apply(a), self.bind_term(rest, f.clone())),
                    Err(_) => self.fail(),
                })
            }
            (Cont, _) => function(move |k| {
                let f = f.clone();
                m.apply(function(move |a| f.apply(a).apply(k.clone())))
            }),
        }
    }

    fn append(self, m: Term, n: Term) -> Term {
        let inner = self.top().1;
        inner.bind(m, move |cell| match cell.side().map(|cell| cell.split()) {
            Ok((a, rest)) => inner.unit(right(pair(a, self.append(rest, n.clone())))),
            Err(_) => n.clone(),
        })
    }

    /// An operation that takes no computation, lifted from the layer that defines it.
    fn at(self, layer: Transformer, define: impl FnOnce(Naive, Naive) -> Term) -> Term {
        let (top, inner) = self.top();
        if top == layer {
            define(self, inner)
        } else {
            self.lift(inner.at(layer, define))
        }
    }

    pub fn swap(self, new: i64) -> Term {
        self.at(State, |_, inner| {
            function(move |old| inner.unit(pair(old, Term::Int(new))))
        })
    }

    pub fn ask(self) -> Term {
        self.at(Env, |_, inner| function(move |r| inner.unit(r)))
    }

    pub fn tell(self, entry: i64) -> Term {
        self.at(Writer, |_, inner| {
            inner.unit(pair(Term::Int(entry), Term::List(vec![entry])))
        })
    }

    pub fn throw(self, error: i64) -> Term {
        self.at(Except, |_, inner| inner.unit(left(Term::Int(error))))
    }

    pub fn fail(self) -> Term {
        self.at(Nondet, |_, inner| inner.unit(left(Term::Unit)))
    }

    pub fn flip(self) -> Term {
        self.at(Nondet, |own, _| {
            own.append(own.unit(Term::Int(0)), own.unit(Term::Int(1)))
        })
    }

    /// Applies `change` to the rest of a `Nondet` computation, wherever it has one.
    fn on_rest(self, m: Term, change: impl Fn(Term) -> Term + 'static) -> Term {
        self.top()
            .1
            .map(m, move |cell| match cell.side().map(|cell| cell.split()) {
                Ok((a, rest)) => right(pair(a, change(rest))),
                Err(_) => cell,
            })
    }

    /// Lifts a transformation of the computations of `layer`.
    fn hoist(self, layer: Transformer, change: Term, m: Term) -> Term {
        match self.top() {
            (top, _) if top == layer => change.apply(m),
            (State | Env, inner) => {
                function(move |x| inner.hoist(layer, change.clone(), m.apply(x)))
            }
            (Writer | Except, inner) => inner.hoist(layer, change, m),
            (Nondet, inner) => inner.hoist(
                layer,
                change.clone(),
                self.on_rest(m, move |rest| self.hoist(layer, change.clone(), rest)),
            ),
            (Cont, _) => panic!("no lifting through Cont"),
        }
    }

    /// The stack from its first `layer` down.
    fn down_to(self, layer: Transformer) -> Naive {
        match self.top() {
            (top, _) if top == layer => self,
            (_, inner) => inner.down_to(layer),
        }
    }

    pub fn once(self, m: Term) -> Term {
        let own = self.down_to(Nondet);
        self.hoist(
            Nondet,
            function(move |m| own.on_rest(m, move |_| own.fail())),
            m,
        )
    }

    pub fn local(self, added: i64, m: Term) -> Term {
        self.hoist(
            Env,
            function(move |m| function(move |r| m.apply(Term::Int(r.int() + added)))),
            m,
        )
    }

    pub fn censor(self, f: fn(Vec<i64>) -> Vec<i64>, m: Term) -> Term {
        let below = self.down_to(Writer).top().1;
        let change =
            move |result: Term| pair(result.split().0, Term::List(f(result.split().1.list())));
        self.hoist(Writer, function(move |m| below.map(m, change)), m)
    }

    pub fn listen(self, m: Term) -> Term {
        match self.top() {
            (Writer, inner) => inner.map(m, |result| pair(result.clone(), result.split().1)),
            (Env, inner) => function(move |r| inner.listen(m.apply(r))),
            (State, inner) => function(move |s| {
                inner.map(inner.listen(m.apply(s)), |heard| {
                    let ((a, s), w) = (heard.split().0.split(), heard.split().1);
                    pair(pair(a, w), s)
                })
            }),
            (Except, inner) => inner.map(inner.listen(m), |heard| {
                let (result, w) = heard.split();
                result.side().map_or(result, |a| right(pair(a, w)))
            }),
            (Nondet | Cont, _) => panic!("no lifting"),
        }
    }

    pub fn catch(self, m: Term, h: Term) -> Term {
        match self.top() {
            (Except, inner) => inner.bind(m, move |result| match result.side() {
                Ok(_) => inner.unit(result),
                Err(e) => h.apply(e),
            }),
            (State | Env, inner) => function(move |x| {
                let h = h.clone();
                inner.catch(
                    m.apply(x.clone()),
                    function(move |e| h.apply(e).apply(x.clone())),
                )
            }),
            (Writer, inner) => inner.catch(m, h),
            (Nondet, inner) => {
                let again = h.clone();
                inner.catch(
                    self.on_rest(m, move |rest| self.catch(rest, again.clone())),
                    h,
                )
            }
            (Cont, _) => panic!("no lifting through Cont"),
        }
    }

    pub fn callcc(self, f: Term) -> Term {
        let (top, inner) = self.top();
        // The body, given the inner monad's continuation, for layers that wrap a result.
        let wrapped = |wrap: fn(Naive, Term) -> Term, f: Term| {
            inner.callcc(function(move |k| {
                f.apply(function(move |a| k.apply(wrap(self, a))))
            }))
        };
        match top {
            Cont => function(move |k| {
                let now = k.clone();
                let jump = move |a: Term| {
                    let k = k.clone();
                    function(move |_| k.apply(a.clone()))
                };
                f.apply(function(jump)).apply(now)
            }),
            State | Env => function(move |x| {
                let f = f.clone();
                inner.callcc(function(move |k| {
                    let then = x.clone();
                    let jump = move |a: Term| {
                        let jumped = k.apply(if top == State {
                            pair(a, then.clone())
                        } else {
                            a
                        });
                        function(move |_| jumped.clone())
                    };
                    f.apply(function(jump)).apply(x.clone())
                }))
            }),
            Writer => wrapped(|_, a| pair(a, Term::List(vec![])), f),
            Except => wrapped(|_, a| right(a), f),
            Nondet => wrapped(|own, a| right(pair(a, own.fail())), f),
        }
    }

    /// All the answers of a `Nondet` computation, as nested pairs that end with `Unit`.
    fn collect(self, m: Term) -> Term {
        let inner = self.top().1;
        inner.bind(m, move |cell| match cell.side().map(|cell| cell.split()) {
            Ok((a, rest)) => inner.map(self.collect(rest), move |later| pair(a.clone(), later)),
            Err(_) => inner.unit(Term::Unit),
        })
    }

    /// Runs `m` with zero as the state and the environment.
    pub fn run(self, m: Term) -> Term {
        if self.0.is_empty() {
            return m;
        }
        let (top, inner) = self.top();
        inner.run(match top {
            State | Env => m.apply(Term::Int(0)),
            Writer | Except => m,
            Nondet => self.collect(m),
            Cont => m.apply(function(move |a| inner.unit(a))),
        })
    }
}
