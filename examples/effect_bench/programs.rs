//! Each program takes the suite's input and returns its output.

use std::rc::Rc;

use metacomp::monad::{ByOrder, Delimited, Layer, Suspending, delimit, suspend};
use metacomp::prelude::*;

pub type Program = fn(i64) -> i64;

pub const ALL: [(&str, Program); 11] = [
    ("countdown", countdown),
    ("fibonacci_recursive", fibonacci_recursive),
    ("product_early", product_early),
    ("iterator", iterator),
    ("nqueens", nqueens),
    ("generator", generator),
    ("tree_explore", tree_explore),
    ("triples", triples),
    ("parsing_dollars", parsing_dollars),
    ("resume_nontail", resume_nontail),
    ("handler_sieve", handler_sieve),
];

stack! { struct Counter { count: State<i64> } }
stack! { struct Search { Nondet, state: State<i64> } }

/// Counts a state down to zero.
pub fn countdown(n: i64) -> i64 {
    let program = iter((), |()| {
        mdo! {
            i <- get::<i64>();
            if i == 0 { pure(Break(i)) } else { put(i - 1); pure(Continue(())) }
        }
    });
    Counter { count: n }.run(program).value
}

/// Has no effects, so it measures the cost of binds and calls.
pub fn fibonacci_recursive(n: i64) -> i64 {
    fn fibonacci(n: i64) -> impl Comp<Identity, i64> {
        recursive! { if n < 2 { pure(n) } else { a <- fibonacci(n - 1); b <- fibonacci(n - 2); pure(a + b) } }
    }
    Identity.run(fibonacci(n)).value
}

pub struct Link<T>(pub T, pub List<T>);
pub type List<T> = Option<Rc<Link<T>>>;

/// Multiplies 999, 998, .., 0 without tail calls, `n` times, leaving by an exception at the zero.
pub fn product_early(n: i64) -> i64 {
    stack! { struct Early { Except<i64> } }
    fn product(list: List<i64>) -> impl Comp<Early, i64> {
        recursive! {
            match list.as_deref() {
                None => pure(1),
                Some(Link(0, _)) => throw(0_i64),
                Some(&Link(factor, ref rest)) => map(product(rest.clone()), move |rest| factor * rest),
            }
        }
    }
    let list = (0..1000).fold(None, |rest, factor| Some(Rc::new(Link(factor, rest))));
    let program = fold(0..n, 0, move |sum, _| {
        map(catch(product(list), pure), move |product| sum + product)
    });
    Early {}.run(program).value.expect("every throw is caught")
}

/// Emits 0 to `n`, to a handler that adds them up.
pub fn iterator(n: i64) -> i64 {
    stack! { struct Emitting { total: Writer<Sum<i64>> } }
    Emitting { total: Log::new() }
        .run(mdo! { for i in 0..n + 1 { tell(Sum(i)) } })
        .total
        .contents()
        .0
}

/// Counts the ways to place `n` queens, by backtracking.
pub fn nqueens(n: i64) -> i64 {
    fn is_safe(row: i64, mut placed: &List<i64>) -> bool {
        let mut distance = 1;
        while let Some(Link(other, rest)) = placed.as_deref() {
            if row == *other || row == other + distance || row == other - distance {
                return false;
            }
            (placed, distance) = (rest, distance + 1);
        }
        true
    }
    let place = fold(0..n, None, move |placed: List<i64>, _| {
        mdo! {
            row <- choose(1..n + 1);
            if is_safe(row, &placed) { pure(Some(Rc::new(Link(row, placed)))) } else { fail() }
        }
    });
    Search { state: 0 }
        .run(mdo! { place; modify(|solutions: &mut i64| *solutions += 1) })
        .state
}

/// A complete binary tree whose two subtrees are shared.
struct Branch(Tree, i64, Tree);
type Tree = Option<Rc<Branch>>;

fn complete_tree(height: i64) -> Tree {
    (1..=height).fold(None, |below, value| {
        Some(Rc::new(Branch(below.clone(), value, below)))
    })
}

/// Sums a tree through a generator, whose continuation outlives its handler at each node.
pub fn generator(height: i64) -> i64 {
    enum Yield {}
    impl Suspending for Yield {
        type Request = i64;
        type Reply = ();
    }
    impl Layer for Yield {
        type Slot = ();
        type Rollback = ByOrder;
        type Answer<A: Value> = i64;
        const CAPTURES: bool = true;

        fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, i64> {
            mdo! {
                first <- delimit::<Self, M, A>(body);
                iter((0, first), |(sum, next)| mdo! {
                    match next {
                        Delimited::Done(_) => pure(Break(sum)),
                        Delimited::Suspended(value, rest) => {
                            map(delimit::<Self, M, A>(rest.resume(())), move |next| Continue((sum + value, next)))
                        }
                    }
                })
            }
        }
    }
    stack! { struct Generating { Yield } }
    fn walk(tree: Tree) -> impl Comp<Generating, ()> {
        recursive! {
            if let Some(node) = tree {
                walk(node.0.clone());
                suspend::<Yield, _>(node.1);
                walk(node.2.clone())
            }
        }
    }
    Generating {}.run(walk(complete_tree(height))).value
}

fn operator(x: i64, y: i64) -> i64 {
    (x - 503 * y + 37).abs() % 1009
}

/// The best of all paths through a tree, with a state that every branch changes; ten times over.
pub fn tree_explore(height: i64) -> i64 {
    fn explore(tree: Tree) -> impl Comp<Search, i64> {
        recursive! {
            let Some(node) = tree else { get::<i64>() };
            goes_left <- choose([true, false]);
            let value = node.1;
            modify(move |state: &mut i64| *state = operator(*state, value));
            below <- explore(if goes_left { node.0.clone() } else { node.2.clone() });
            pure(operator(value, below))
        }
    }
    let tree = complete_tree(height);
    let program = mdo! {
        for _ in 0..10 {
            results <- all_answers(explore(tree));
            put(results.into_iter().max().unwrap_or(0))
        }
    };
    Search { state: 0 }.run(program).state
}

/// Sums the hashes of the decreasing triples that add up to `n`, choosing by coin flips.
pub fn triples(n: i64) -> i64 {
    fn up_to(n: i64) -> impl Comp<Search, i64> {
        iter(
            n,
            |n| mdo! { guard(n >= 1); choose([Break(n), Continue(n - 1)]) },
        )
    }
    let program = mdo! {
        a <- up_to(n);
        b <- up_to(a - 1);
        c <- up_to(b - 1);
        guard(a + b + c == n);
        modify(move |sum: &mut i64| *sum = (*sum + 53 * a + 2809 * b + 148_877 * c) % 1_000_000_007)
    };
    Search { state: 0 }.run(program).state
}

/// Parses `n` lines, the ith of i dollars, with one effect each to read, to emit and to stop.
pub fn parsing_dollars(n: i64) -> i64 {
    #[derive(Clone)]
    struct Feed {
        line: i64,
        left: i64,
    }
    #[derive(Clone)]
    struct Stop;
    stack! { struct Parser { Except<Stop>, feed: State<Feed>, total: Writer<Sum<i64>> } }
    let read = modify(move |feed: &mut Feed| {
        if feed.line > n {
            Err(Stop)
        } else if feed.left == 0 {
            *feed = Feed {
                line: feed.line + 1,
                left: feed.line + 1,
            };
            Ok('\n')
        } else {
            feed.left -= 1;
            Ok('$')
        }
    });
    let parse = iter(0, move |dollars| {
        mdo! {
            character <- bind(read, or_throw);
            match character {
                '$' => pure(Continue::<(), i64>(dollars + 1)),
                '\n' => { tell(Sum(dollars)); pure(Continue(0)) }
                _ => throw(Stop),
            }
        }
    });
    Parser {
        feed: Feed { line: 0, left: 0 },
        total: Log::new(),
    }
    .run(parse)
    .total
    .contents()
    .0
}

/// Handles `n` operations, each after resuming the rest; a thousand times over.
pub fn resume_nontail(n: i64) -> i64 {
    stack! { struct Resuming { Shift<i64> } }
    let program = fold(0..1000, 0, move |initial, _| {
        reset(mdo! {
            for x in (1..n + 1).rev() { shift(move |rest| map(rest.resume(()), move |y| operator(x, y))) }
            pure(initial)
        })
    });
    Resuming {}
        .run(program)
        .value
        .expect("every shift is in a reset")
}

/// Sums the primes below `n`. The handler for "is this prime?" is an environment, and each prime
/// found installs one that asks the enclosing handler in turn.
pub fn handler_sieve(n: i64) -> i64 {
    type Handler = Option<Rc<Divisor>>;
    struct Divisor(i64, Handler);
    stack! { struct Sieve { handler: Env<Handler> } }
    fn is_prime(candidate: i64) -> impl Comp<Sieve, bool> {
        asks(move |innermost: &Handler| {
            std::iter::successors(innermost.as_deref(), |handler| handler.1.as_deref())
                .all(|handler| candidate % handler.0 != 0)
        })
    }
    fn primes(from: i64, n: i64, sum: i64) -> Boxed<Sieve, i64> {
        iter(from, move |i| {
            mdo! {
                let true = i < n else { pure(Break(sum)) };
                prime <- is_prime(i);
                if prime {
                    let install = move |outer: &Handler| Some(Rc::new(Divisor(i, outer.clone())));
                    map(local(install, primes(i + 1, n, sum + i)), Break)
                } else {
                    pure(Continue(i + 1))
                }
            }
        })
        .boxed()
    }
    Sieve { handler: None }.run(primes(2, n, 0)).value
}
