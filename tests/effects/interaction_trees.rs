//! Interaction trees.

use metacomp::effect::itree::*;
use metacomp::events;
use metacomp::prelude::*;

macro_rules! event {
    ($($name:ident $(($field:ty))? -> $answer:ty;)*) => {$(
        #[derive(Clone, Debug, PartialEq)]
        struct $name $(($field))?;
        impl Event for $name { type Answer = $answer; }
    )*};
}

event! { Input -> u32; Output(u32) -> (); Next -> u32; Even(u32) -> bool; Parity(u32) -> &'static str; }
events! { #[derive(Clone, Debug, PartialEq)] enum Console { Input, Output } }

/// Echoes the inputs until a zero, and returns their sum.
fn echo<E: Includes<Input> + Includes<Output>, M: HasInteract<E>>() -> impl Comp<M, u32> {
    iter(0, |sum| {
        mdo! {
            n: u32 <- trigger::<_, E, _>(Input);
            if n == 0 { pure(Break(sum)) } else { trigger::<_, E, _>(Output(n)); pure(Continue(sum + n)) }
        }
    })
}

/// Every input is 0 or 1.
#[derive(Clone)]
struct Bits;

impl<M: HasNondet> Handler<Input, M> for Bits {
    fn handle(&self, _: Input) -> impl Comp<M, u32> {
        choose(0..2)
    }
}

impl<M: Monad> Handler<Output, M> for Bits {
    fn handle(&self, _: Output) -> impl Comp<M, ()> {
        pure(())
    }
}

/// Inputs count down in a state, and outputs stay events.
#[derive(Clone)]
struct Countdown;

impl<M: HasState<u32>> Handler<Input, M> for Countdown {
    fn handle(&self, _: Input) -> impl Comp<M, u32> {
        modify(|left: &mut u32| {
            *left -= 1;
            *left
        })
    }
}

impl<M: HasInteract<Output>> Handler<Output, M> for Countdown {
    fn handle(&self, event: Output) -> impl Comp<M, ()> {
        trigger::<_, Output, _>(event)
    }
}

fn only_trace<A: Value>(tree: &ITree<Output, A>) -> (Vec<u32>, Ending<Output, A>) {
    let [trace] = &tree.traces(Bits, 100).collect::<Vec<_>>()[..] else {
        panic!("expected one trace")
    };
    (
        trace
            .exchanges
            .iter()
            .map(|exchange| exchange.event.0)
            .collect(),
        trace.ending.clone(),
    )
}

#[test]
fn an_event_is_answered_many_times_and_only_with_its_own_type() {
    let tree = ITree::<Console, u32>::vis(Input, |n| ITree::ret(n + 1));
    let Node::Vis(vis) = tree.observe() else {
        panic!("expected an event")
    };
    assert_eq!(vis.event(), &Console::Input(Input));
    assert_eq!(
        [1, 5].map(|n| vis.resume::<Input>(n).unwrap().returned()),
        [Some(2), Some(6)]
    );
    assert!(vis.resume::<Output>(()).is_none());
}

#[test]
fn burn_removes_as_many_silent_steps_as_it_has_fuel() {
    let three = ITree::<NoEvents, u8>::iter(0, |n| {
        ITree::ret(if n == 3 { Break(n) } else { Continue(n + 1) })
    });
    assert_eq!(
        [2, 3, 4].map(|fuel| three.clone().burn(fuel).returned()),
        [None, Some(3), Some(3)]
    );
    assert!(matches!(
        ITree::<NoEvents, ()>::spin().burn(100_000).observe(),
        Node::Tau(_)
    ));
    let output = ITree::<Output, ()>::tau(|| ITree::trigger(Output(1))).burn(5);
    assert_eq!(only_trace(&output), (vec![1], Ending::Returned(())));
}

#[test]
fn traces_follow_every_answer_up_to_the_bound() {
    let traces: Vec<_> = ITree::<Console, _>::new(echo()).traces(Bits, 4).collect();
    let endings: Vec<_> = traces.iter().map(|trace| trace.ending.clone()).collect();
    assert_eq!(
        endings,
        [Ending::Returned(0), Ending::Returned(1), Ending::OutOfFuel]
    );
    let inputs: Vec<_> = traces[1]
        .exchanges
        .iter()
        .map(Exchange::answer::<Input>)
        .collect();
    assert_eq!(inputs, [Some(1), None, Some(0)]);
    let stuck = ITree::<Input, _>::trigger(Input)
        .traces(|_: Input| fail(), 9)
        .next()
        .unwrap();
    assert_eq!(stuck.ending, Ending::Unanswered(Input));
}

#[test]
fn equivalence_ignores_silent_steps_and_nothing_else() {
    type Tree = ITree<Console, ()>;
    let copy = Tree::vis(Input, |n| Tree::trigger(Output(n)));
    let slow = Tree::tau(|| Tree::vis(Input, |n| Tree::tau(move || Tree::trigger(Output(n)))));
    let zero = Tree::vis(Input, |_| Tree::trigger(Output(0)));
    assert!(matches!(
        copy.equivalent(&slow, Bits, 4),
        Equivalence::Equivalent
    ));
    assert!(matches!(
        copy.equivalent(&slow, Bits, 3),
        Equivalence::Undecided
    ));
    assert!(matches!(
        copy.equivalent(&Tree::spin(), Bits, 50),
        Equivalence::Undecided
    ));
    assert!(
        matches!(copy.equivalent(&Tree::ret(()), Bits, 9), Equivalence::Different(path) if path.is_empty())
    );
    let Equivalence::Different(path) = copy.equivalent(&zero, Bits, 9) else {
        panic!("expected a difference")
    };
    assert_eq!(
        path.iter()
            .map(Exchange::answer::<Input>)
            .collect::<Vec<_>>(),
        [Some(1)]
    );
    let [one, two] = [1, 2].map(ITree::<Console, u8>::ret);
    assert!(matches!(
        one.equivalent(&two, Bits, 0),
        Equivalence::Different(_)
    ));
}

#[test]
fn interp_runs_in_any_stack() {
    stack! { struct Search { Nondet } }
    let sums: Vec<_> = answers(Search {}, ITree::<Console, _>::new(echo()).interp(Bits))
        .take(3)
        .collect();
    assert_eq!(sums, [0, 1, 2]);
}

#[test]
fn interp_state_handles_some_events_and_leaves_others() {
    let tree = ITree::<Console, _>::new(echo()).interp_state::<u32, Output, _>(Countdown, 4);
    assert_eq!(only_trace(&tree), (vec![3, 2, 1], Ending::Returned((0, 6))));
    let endless = ITree::<Console, ()>::spin().interp_state::<u32, Output, _>(Countdown, 4);
    assert_eq!(only_trace(&endless).1, Ending::OutOfFuel);
}

#[test]
fn interp_distributes_over_bind() {
    let (first, rest) = (ITree::<Console, u32>::trigger(Input), |n| {
        ITree::<Console, ()>::trigger(Output(n))
    });
    let handled = |tree: ITree<Console, ()>, state: u32| {
        tree.interp_state::<u32, Output, _>(Countdown, state)
    };
    let whole = handled(first.clone().bind(rest), 9);
    let parts = first
        .interp_state(Countdown, 9_u32)
        .bind(move |(state, n)| handled(rest(n), state));
    assert!(matches!(
        whole.equivalent(&parts, Bits, 20),
        Equivalence::Equivalent
    ));
}

#[test]
fn translate_and_widen_keep_the_shape() {
    let tree = ITree::<Next, u32>::tau(|| ITree::trigger(Next));
    let renamed: ITree<Input, u32> = tree.translate(|_: Next| Input);
    let expected = ITree::<Console, u32>::trigger(Input);
    assert!(matches!(
        renamed.clone().widen().equivalent(&expected, Bits, 2),
        Equivalence::Equivalent
    ));
    assert!(matches!(
        renamed.widen().equivalent(&expected, Bits, 1),
        Equivalence::Undecided
    ));
}

#[test]
fn mutual_recursion_with_different_result_types() {
    events! { #[derive(Clone)] enum Calls { Even, Parity } }
    type Stack = Recursive<Calls, Output>;
    #[derive(Clone)]
    struct Bodies;
    impl Handler<Even, Stack> for Bodies {
        fn handle(&self, Even(n): Even) -> impl Comp<Stack, bool> {
            mdo! { if n == 0 { pure(true) } else { map(call(Parity(n - 1)), |parity| parity == "odd") } }
        }
    }
    impl Handler<Parity, Stack> for Bodies {
        fn handle(&self, Parity(n): Parity) -> impl Comp<Stack, &'static str> {
            mdo! { when(n < 3, trigger(Output(n))); map(call(Even(n)), |even| if even { "even" } else { "odd" }) }
        }
    }
    let parity = |n| mrec::<Calls, Output, _, _>(Bodies, Parity(n));
    assert_eq!(
        only_trace(&parity(3)),
        (vec![2, 1, 0], Ending::Returned("odd"))
    );
    let deep = parity(20_000).traces(Bits, u64::MAX).next().unwrap();
    assert_eq!(deep.ending, Ending::Returned("even"));
}

#[test]
fn a_stack_over_interact_gives_each_answer_its_own_layers() {
    stack! { struct Denoting { Except<u32>, Cont, Nondet, sum: State<u32>, scale: Env<u32>, Interact<Console> } }
    let add_input = mdo! {
        n: u32 <- ITree::<Console, _>::trigger(Input);
        (scale, extra) <- zip(ask::<u32>(), choose([0, 100]));
        sum <- modify(move |sum: &mut u32| { *sum += n * scale + extra; *sum });
        callcc(move |_| when(n == 1, throw(sum)))
    };
    let program = mdo! {
        caught <- attempt::<u32, _, _>(local(|_: &u32| 10, add_input));
        pure(caught.is_err())
    };
    let tree = Denoting { sum: 1, scale: 1 }
        .run(zip(program, zip(get::<u32>(), ask::<u32>())))
        .value;
    let endings: Vec<_> = tree.traces(Bits, 9).map(|trace| trace.ending).collect();
    let returned =
        |caught, sums: [u32; 2]| Ending::Returned(sums.map(|sum| Ok((caught, (sum, 1)))).to_vec());
    assert_eq!(
        endings,
        [returned(false, [1, 101]), returned(true, [11, 121])]
    );
}
