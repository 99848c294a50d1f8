//! What the order of the layers changes, and what it does not.

use metacomp::prelude::*;

fn add<M: HasState<i32>>(n: i32) -> impl Comp<M, ()> {
    modify(move |total: &mut i32| *total += n)
}

fn say<M: HasWriter<String>>(text: &str) -> impl Comp<M, ()> + use<M> {
    tell(text.to_owned())
}

#[test]
fn catch_rolls_back_the_state_above_it() {
    fn program<M: HasState<i32> + HasExcept<()>>() -> impl Comp<M, ()> {
        catch(mdo! { add(1); throw(()) }, |()| add(2))
    }
    stack! { struct Above { total: State<i32>, Except<()> } }
    stack! { struct Below { Except<()>, total: State<i32> } }
    assert_eq!(Above { total: 0 }.run(program()).total, 2);
    assert_eq!(Below { total: 0 }.run(program()).total, 3);
}

#[test]
fn a_jump_rolls_back_the_state_and_the_log_above_it() {
    fn program<M: HasState<i32> + HasWriter<String> + HasCont + HasEscape>() -> impl Comp<M, ()> {
        mdo! {
            say("a");
            callcc(|k| mdo! { add(1); say("b"); k.throw(()) });
            escape(|exit| mdo! { add(10); say("c"); exit.leave(()) });
            say("d")
        }
    }
    stack! { struct Above { total: State<i32>, log: Writer<String>, Cont, Escape } }
    stack! { struct Below { Cont, Escape, total: State<i32>, log: Writer<String> } }
    stack! { struct Between { Cont, total: State<i32>, Escape, log: Writer<String> } }
    let above = Above {
        total: 0,
        log: Log::new(),
    }
    .run(program());
    assert_eq!((above.total, &*above.log.contents()), (0, "ad"));
    let below = Below {
        total: 0,
        log: Log::new(),
    }
    .run(program());
    assert_eq!((below.total, &*below.log.contents()), (11, "abcd"));
    let between = Between {
        total: 0,
        log: Log::new(),
    }
    .run(program());
    assert_eq!((between.total, &*between.log.contents()), (1, "abcd"));
}

#[test]
fn local_never_leaks() {
    fn program<M: HasEnv<i32> + HasCont + HasNondet + HasExcept<()>>() -> impl Comp<M, [i32; 5]> {
        let inner = |depth: &i32| depth + 1;
        mdo! {
            callcc(move |k| local(inner, k.throw(())));
            after_jump <- ask::<i32>();
            in_handler <- catch(local(inner, throw(())), |()| ask::<i32>());
            in_branch <- local(inner, or(ask::<i32>(), ask::<i32>()));
            after_failure <- or(local(inner, fail()), ask::<i32>());
            at_end <- ask::<i32>();
            pure([after_jump, in_handler, in_branch, after_failure, at_end])
        }
    }
    stack! { struct Above { depth: Env<i32>, Cont, Nondet, Except<()> } }
    stack! { struct Below { Cont, Nondet, Except<()>, depth: Env<i32> } }
    assert_eq!(
        Above { depth: 0 }.run(program()).value,
        Ok(vec![[0, 0, 1, 0, 0]; 2])
    );
    assert_eq!(
        Below { depth: 0 }.run(program()).value,
        Ok(vec![[0, 0, 1, 0, 0]; 2])
    );
}

#[test]
fn listen_hears_each_branch_alone() {
    fn program<M: HasWriter<String> + HasNondet>() -> impl Comp<M, String> {
        let branches = or(say("b"), or(mdo! { say("x"); fail() }, say("c")));
        map(listen(mdo! { say("a"); branches }), |((), heard)| heard)
    }
    stack! { struct Above { log: Writer<String>, Nondet } }
    stack! { struct Below { Nondet, log: Writer<String> } }
    assert_eq!(Above { log: Log::new() }.run(program()).value, ["ab", "ac"]);
    let below = Below { log: Log::new() }.run(program());
    assert_eq!(below.value, ["ab", "ac"]);
    assert_eq!(below.log.contents(), "abxc");
}

#[test]
fn censor_sees_its_whole_output_across_a_capture_and_on_a_throw() {
    stack! { struct Below { Cont, Except<()>, log: Writer<String> } }
    let body = mdo! { say("a"); callcc(|_| say("b")); say("c"); throw::<(), _, ()>(()) };
    let finished = Below { log: Log::new() }.run(censor(|text: String| format!("({text})"), body));
    assert_eq!(finished.log.contents(), "(abc)");
}

#[test]
fn censor_sees_each_branch_of_a_shared_log_on_its_own() {
    stack! { struct Below { Nondet, log: Writer<String> } }
    let body = mdo! { say("a"); or(mdo! { say("b"); fail() }, say("c")) };
    let finished = Below { log: Log::new() }.run(censor(|text: String| format!("({text})"), body));
    assert_eq!(finished.log.contents(), "(ab)(c)");
}

#[test]
fn a_catch_that_a_choice_passed_does_not_repeat_the_log() {
    stack! { struct Between { Nondet, log: Writer<String>, Except<()> } }
    let body =
        mdo! { say("a"); catch(mdo! { choose([1, 2]); say("b"); throw(()) }, |()| say("c")) };
    let finished = Between { log: Log::new() }.run(listen::<String, _, _>(body));
    assert_eq!(finished.log.contents(), "ac");
    assert_eq!(finished.value, Ok(vec![((), "ac".to_owned())]));
}

#[test]
fn an_error_ends_one_branch_or_all_since_the_catch() {
    fn program<M: HasExcept<()> + HasNondet>() -> impl Comp<M, i32> {
        or(
            catch(or(pure(1), or(throw(()), pure(3))), |()| pure(2)),
            pure(4),
        )
    }
    stack! { struct Above { Except<()>, Nondet } }
    stack! { struct Below { Nondet, Except<()> } }
    assert_eq!(Above {}.run(program()).value, [Ok(1), Ok(2), Ok(3), Ok(4)]);
    assert_eq!(Below {}.run(program()).value, Ok(vec![1, 2, 4]));
}

#[test]
fn named_layers_of_one_type_stay_apart() {
    name!(Kept: i32; Undone: i32; Near: i32; Far: i32; Out: String; Errors: String);
    stack! {
        struct Named {
            undone: State<Undone>, near: Env<Near>, out: Writer<Out>,
            Except<()>,
            kept: State<Kept>, plain: State<i32>, far: Env<Far>, errors: Writer<Errors>,
        }
    }
    let start = Named {
        undone: 0,
        near: 1,
        out: Log::new(),
        kept: 0,
        plain: 0,
        far: 2,
        errors: Log::new(),
    };
    let finished = start.run(mdo! {
        attempt::<(), _, ()>(mdo! {
            Undone::put(1); Kept::put(2); add(3); Out::tell("lost".into());
            Errors::censor(|text| text + "!", Errors::tell("no".into()));
            throw(())
        });
        Out::listen(Near::local(|near| near + 10, zip(Near::ask(), Far::asks(|far| *far))))
    });
    assert_eq!((finished.undone, finished.kept, finished.plain), (0, 2, 3));
    assert_eq!(
        (&*finished.out.contents(), &*finished.errors.contents()),
        ("", "no!")
    );
    assert_eq!(finished.value, Ok(((11, 2), String::new())));
}

#[test]
fn two_exception_layers_catch_only_their_own() {
    stack! { struct Two { Except<u8>, Except<char> } }
    let finished = Two {}.run(catch(catch(throw('x'), |n: u8| pure(n)), |_: char| {
        throw(7_u8)
    }));
    assert_eq!(finished.value, Ok(Err(7)));
}

#[test]
fn a_layer_may_hold_computations_of_its_own_stack() {
    stack! { struct Queue { next: State<Option<Boxed<Self, u8>>>, count: State<u8> } }
    let program = mdo! {
        next <- get::<Option<Boxed<Queue, u8>>>();
        sequence(next)
    };
    assert_eq!(
        Queue {
            next: Some(get::<u8>().boxed()),
            count: 3
        }
        .run(program)
        .value,
        [3]
    );
}
