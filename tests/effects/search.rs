//! Nondeterminism: laziness and nested searches.

use metacomp::prelude::*;

stack! { struct Counted { Nondet, tried: State<u32> } }

fn naturals(from: u32) -> Boxed<Counted, u32> {
    or(
        mdo! { modify(|tried: &mut u32| *tried += 1); pure(from) },
        defer(move || naturals(from + 1)),
    )
    .boxed()
}

#[test]
fn answers_are_found_only_when_asked_for() {
    let mut found = answers(Counted { tried: 0 }, naturals(0));
    assert_eq!(found.layers().tried, 0);
    assert_eq!(found.by_ref().take(3).collect::<Vec<_>>(), [0, 1, 2]);
    assert_eq!((found.layers().tried, found.ending()), (3, None));
    assert_eq!(found.nth(100_000), Some(100_003));
}

#[test]
fn a_nested_search_stops_early_and_leaves_the_outer_one_alone() {
    let program = mdo! { wanted <- choose(0..3); first_answers(wanted, naturals(7)) };
    let finished = Counted { tried: 0 }.run(program);
    assert_eq!(finished.value, [vec![], vec![7], vec![7, 8]]);
    assert_eq!(finished.tried, 3);
}

#[test]
fn the_ending_holds_the_errors() {
    fn program<M: HasNondet + HasExcept<u8>>() -> impl Comp<M, u8> {
        bind(choose(1..4), |n| {
            or_throw(if n == 2 { Err(n) } else { Ok(n) })
        })
    }
    stack! { struct Above { Except<u8>, Nondet } }
    stack! { struct Below { Nondet, Except<u8>, Cont } }
    let mut above = answers(Above {}, program());
    assert_eq!(
        (above.by_ref().collect::<Vec<_>>(), above.ending()),
        (vec![1, 3], Some(&vec![Err(2)]))
    );
    let mut below = answers(Below {}, program());
    assert_eq!(
        (below.by_ref().collect::<Vec<_>>(), below.ending()),
        (vec![1], Some(&Err(2)))
    );
    assert_eq!(below.next(), None);
}

#[test]
fn bind_is_associative_over_a_log() {
    stack! { struct Logged { Nondet, log: Writer<String> } }
    let step = |name: char| move |path: String| mdo! { tell(format!("{name}{path} ")); n <- choose(0..2); pure(format!("{path}{n}")) };
    let left =
        Logged { log: Log::new() }.run(bind(bind(step('a')(String::new()), step('b')), step('c')));
    let right = Logged { log: Log::new() }.run(bind(step('a')(String::new()), move |x| {
        bind(step('b')(x), step('c'))
    }));
    assert_eq!(left.log.contents(), "a b0 c00 c01 b1 c10 c11 ");
    assert_eq!((&left.value, &left.log), (&right.value, &right.log));
}

#[test]
fn an_empty_choice_fails() {
    assert_eq!(
        Counted { tried: 0 }.run(or(choose(0..0), pure(5))).value,
        [5]
    );
}
