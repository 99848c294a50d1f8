//! Generated programs do the same in both forms. One text is compiled under each prelude.

use std::rc::Rc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

#[derive(Clone, Debug)]
enum Program {
    Get,
    Add(i64),
    Ask,
    Tell(char),
    ThrowNumber(u8),
    ThrowLetter(char),
    /// By the exit of the `escape` that is this many levels out.
    Leave(usize),
    /// By the exit that was made last, which may be stale.
    LeaveLatest,
    Then(Rc<Self>, Rc<Self>),
    Twice(Rc<Self>),
    Local(i64, Rc<Self>),
    Listen(Rc<Self>),
    Censor(Rc<Self>),
    Escape(Rc<Self>),
    CatchNumber(Rc<Self>, Rc<Self>),
    CatchLetter(Rc<Self>, Rc<Self>),
    Bracket {
        release: Rc<Self>,
        body: Rc<Self>,
    },
}

fn programs() -> impl Strategy<Value = Program> {
    let leaf = prop_oneof![
        1 => Just(Program::Get),
        5 => (1..9_i64).prop_map(Program::Add),
        1 => Just(Program::Ask),
        5 => prop::char::range('a', 'z').prop_map(Program::Tell),
        2 => (0..9_u8).prop_map(Program::ThrowNumber),
        1 => prop::char::range('a', 'z').prop_map(Program::ThrowLetter),
        3 => (0..2_usize).prop_map(Program::Leave),
        1 => Just(Program::LeaveLatest),
    ];
    leaf.prop_recursive(7, 400, 2, |inner| {
        let one = inner.prop_map(Rc::new);
        let two = (one.clone(), one.clone());
        prop_oneof![
            5 => two.clone().prop_map(|(first, second)| Program::Then(first, second)),
            1 => one.clone().prop_map(Program::Twice),
            1 => (1..9_i64, one.clone()).prop_map(|(by, body)| Program::Local(by, body)),
            1 => one.clone().prop_map(Program::Listen),
            1 => one.clone().prop_map(Program::Censor),
            3 => one.prop_map(Program::Escape),
            2 => two.clone().prop_map(|(body, handler)| Program::CatchNumber(body, handler)),
            1 => two.clone().prop_map(|(body, handler)| Program::CatchLetter(body, handler)),
            2 => two.prop_map(|(release, body)| Program::Bracket { release, body }),
        ]
    })
}

/// What a program saw at each of its steps, and how its run ended.
type Observed = (Vec<String>, String);

macro_rules! form {
    () => {
        use std::cell::RefCell;
        use std::rc::Rc;

        use super::{Observed, Program};

        pub trait Effects:
            HasState<i64> + HasEnv<i64> + HasWriter<String> + HasExcept<u8> + HasExcept<char> + HasEscape + 'static {}
        impl<M> Effects for M where
            M: HasState<i64> + HasEnv<i64> + HasWriter<String> + HasExcept<u8> + HasExcept<char> + HasEscape + 'static {}

        #[derive(Clone, Default)]
        pub struct Scope {
            exits: Vec<Exit<i64>>,
            latest_exit: Rc<RefCell<Option<Exit<i64>>>>,
            pub trace: Rc<RefCell<Vec<String>>>,
        }

        /// Runs `program`, and traces its result with the state and environment after it.
        pub fn traced<M: Effects>(program: &Program, scope: &Scope) -> Erased<M> {
            let (program, scope, trace) = (program.clone(), scope.clone(), scope.trace.clone());
            let after = zip(get::<i64>(), ask::<i64>());
            map(zip(defer(move || meaning(program, scope)), after), move |seen| {
                trace.borrow_mut().push(format!("{seen:?}"));
                seen.0
            })
            .boxed()
        }

        fn meaning<M: Effects>(program: Program, mut scope: Scope) -> Erased<M> {
            let leave = |exit: Option<&Exit<i64>>, value| match exit {
                Some(exit) => exit.leave(value).boxed(),
                None => pure(0).boxed(),
            };
            let moment = scope.trace.borrow().len() as i64;
            match program {
                Program::Get => get::<i64>().boxed(),
                Program::Add(amount) => modify(move |n: &mut i64| { *n += amount; *n }).boxed(),
                Program::Ask => ask::<i64>().boxed(),
                Program::Tell(letter) => map(tell(letter.to_string()), |()| 0).boxed(),
                Program::ThrowNumber(number) => throw(number).boxed(),
                Program::ThrowLetter(letter) => throw(letter).boxed(),
                Program::Leave(levels) => leave(scope.exits.iter().rev().nth(levels), moment),
                Program::LeaveLatest => leave(scope.latest_exit.borrow().as_ref(), moment),
                Program::Then(first, second) => {
                    bind(traced(&first, &scope), move |_| traced(&second, &scope)).boxed()
                }
                Program::Twice(body) => fold(0..2, 0, move |_, _| traced(&body, &scope)).boxed(),
                Program::Local(by, body) => local(move |n: &i64| n + by, traced(&body, &scope)).boxed(),
                Program::Listen(body) => map(listen(traced(&body, &scope)), move |(value, heard)| {
                    scope.trace.borrow_mut().push(heard);
                    value
                })
                .boxed(),
                Program::Censor(body) => {
                    censor(|told: String| format!("({told})"), traced(&body, &scope)).boxed()
                }
                Program::Escape(body) => escape(move |exit| {
                    scope.exits.push(exit);
                    scope.latest_exit.replace(scope.exits.last().cloned());
                    traced(&body, &scope)
                })
                .boxed(),
                Program::CatchNumber(body, handler) => catching::<u8, M>(&body, handler, scope),
                Program::CatchLetter(body, handler) => catching::<char, M>(&body, handler, scope),
                Program::Bracket { release, body } => {
                    let (release, body) = (traced(&release, &scope), traced(&body, &scope));
                    bracket(pure(()), move |()| map(release, drop), move |()| body).boxed()
                }
            }
        }

        fn catching<E: Value + ToString, M: Effects + HasExcept<E>>(
            body: &Program,
            handler: Rc<Program>,
            scope: Scope,
        ) -> Erased<M> {
            catch(traced(body, &scope), move |error: E| {
                scope.trace.borrow_mut().push(error.to_string());
                traced(&handler, &scope)
            })
            .boxed()
        }

        orders! {
            { n: State<i64>, log: Writer<String>, Except<u8>, Except<char>, Escape, env: Env<i64> }
            { n: State<i64>, Except<u8>, log: Writer<String>, Escape, env: Env<i64>, Except<char> }
            { env: Env<i64>, Escape, Except<char>, Except<u8>, log: Writer<String>, n: State<i64> }
            { Except<u8>, n: State<i64>, env: Env<i64>, Escape, log: Writer<String>, Except<char> }
            { log: Writer<String>, Escape, n: State<i64>, Except<char>, env: Env<i64>, Except<u8> }
            { Escape, log: Writer<String>, Except<u8>, env: Env<i64>, Except<char>, n: State<i64>, Io }
        }
    };
}

macro_rules! orders {
    ($($layers:tt)+) => {
        pub const ORDERS: &[fn(&Program) -> Observed] = &[$(|program| {
            stack! { #[derive(Debug)] struct Order $layers }
            let scope = Scope::default();
            let finished = Order { n: 0, log: Log::new(), env: 0 }.run(traced(program, &scope));
            (scope.trace.take(), format!("{finished:?}"))
        }),+];
    };
}

mod owned {
    use metacomp::prelude::*;
    type Erased<M> = Boxed<M, i64>;
    form!();
}

mod borrowing {
    use metacomp::borrowing::prelude::*;
    type Erased<M> = Boxed<'static, M, i64>;
    form!();
}

fn check(property: impl Fn(Program)) {
    let config = Config {
        cases: 3000,
        failure_persistence: None,
        ..Config::default()
    };
    let seeded = TestRng::from_seed(RngAlgorithm::ChaCha, &[12; 32]);
    let outcome = TestRunner::new_with_rng(config, seeded).run(&programs(), |program| {
        property(program);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn declared_layers_agree_in_every_order() {
    check(|program| {
        for (order, (owned, borrowing)) in owned::ORDERS.iter().zip(borrowing::ORDERS).enumerate() {
            assert_eq!(borrowing(&program), owned(&program), "in order {order}");
        }
    });
}

#[test]
fn local_layers_agree_with_layers_that_are_listed_first() {
    use borrowing::{Scope, traced};
    use metacomp::borrowing::prelude::*;

    stack! { struct First { Except<u8>, Except<char>, Escape } }
    stack! { struct Second { Escape, Except<char> } }
    check(|program| {
        let scope = Scope::default();
        let body = run_writer::<String, _, _>(run_state(0_i64, traced(&program, &scope)));
        First {}.run(run_env(0_i64, body));
        assert_eq!(scope.trace.take(), owned::ORDERS[0](&program).0);

        let scope = Scope::default();
        let body = run_except::<u8, _, _>(run_state(0_i64, traced(&program, &scope)));
        Second {}.run(run_env(0_i64, run_writer::<String, _, _>(body)));
        assert_eq!(scope.trace.take(), owned::ORDERS[1](&program).0);
    });
}

#[test]
fn a_zoomed_state_agrees_with_one_in_the_place_of_the_whole() {
    use borrowing::{Scope, traced};
    use metacomp::borrowing::prelude::*;

    stack! {
        struct Whole {
            Except<u8>, pair: State<(u8, i64)>, env: Env<i64>, Escape, log: Writer<String>, Except<char>
        }
    }
    check(|program| {
        let scope = Scope::default();
        let whole = Whole {
            pair: (0, 0),
            env: 0,
            log: Log::new(),
        };
        whole.run(zoom(
            |pair: &mut (u8, i64)| &mut pair.1,
            traced(&program, &scope),
        ));
        assert_eq!(scope.trace.take(), owned::ORDERS[3](&program).0);
    });
}
