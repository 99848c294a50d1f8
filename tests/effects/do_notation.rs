//! Every form of `mdo!`, what it clones, and the combinators.

use std::cell::Cell;
use std::rc::Rc;

use metacomp::prelude::*;

stack! { struct Notes { notes: State<Vec<String>> } }

fn note(text: impl ToString) -> impl Comp<Notes, ()> {
    let text = text.to_string();
    modify(move |notes: &mut Vec<String>| notes.push(text))
}

fn run<A: Value>(program: impl Comp<Notes, A>) -> (A, String) {
    let finished = Notes { notes: vec![] }.run(program);
    (finished.value, finished.layers.notes.join(" "))
}

#[derive(Clone)]
struct Point {
    x: i32,
    label: String,
}

#[test]
fn patterns_annotations_and_lets() {
    let program = mdo! {
        (a, [b, _]) <- pure((1, [2, 3]));
        Point { x, label } <- pure(Point { x: 4, label: "p".into() });
        parsed: u8 <- pure("5".parse().unwrap());
        list: Vec<Option<u8>> <- pure([Some(6)].into_iter().collect());
        _: std::rc::Rc<dyn Iterator<Item = u8>> <- pure(Rc::new(0..1_u8) as _);
        mut total <- pure(a + b);
        _ <- note(label);
        let wide: i32 = parsed.into();
        let a = { total += x + wide; total };
        assert_eq!(list, [Some(6)]);
        pure(a)
    };
    assert_eq!(run(program), (12, "p".into()));
}

#[test]
fn blocks_that_end_with_a_semicolon_return_unit() {
    assert_eq!(run(mdo! {}), ((), String::new()));
    assert_eq!(run(mdo! { note(1); pure(2); }), ((), "1".into()));
    assert_eq!(
        run(mdo! { x <- { note(1); let x = 2; pure(x) }; { let x = 9; note(x); } pure(x) }),
        (2, "1 9".into())
    );
}

#[test]
fn branches_may_have_different_types() {
    let program = |n: i32| {
        mdo! {
            if n == 0 { note("zero") }
            sign <- if n < 0 { note("minus"); pure(-1) } else if let 1.. = n { pure(1) } else { map(note("none"), |()| 0) };
            match n {
                0 => pure(0),
                1 | 2 => { note("small"); pure(sign) }
                big if big > 9 => if big % 2 == 0 { pure(10) } else { note("odd"); pure(11) },
                3..=9 => map(pure(n), |n| n * 2),
                _ => match sign { -1 => pure(-5), _ => { note("never"); pure(0) } },
            }
        }
    };
    let expected = [
        (0, "zero none"),
        (1, "small"),
        (10, ""),
        (11, "odd"),
        (8, ""),
        (-5, "minus"),
    ];
    assert_eq!(
        [0, 2, 10, 11, 4, -3].map(|n| run(program(n))),
        expected.map(|(n, notes)| (n, notes.to_owned()))
    );
}

#[test]
fn let_else_replaces_the_rest() {
    let program = |text: &'static str| {
        mdo! {
            let Ok(n): Result<u8, _> = text.parse() else { note("bad"); pure(0) };
            note("good");
            pure(n)
        }
    };
    assert_eq!(
        [run(program("7")), run(program("x"))],
        [(7, "good".into()), (0, "bad".into())]
    );
}

#[test]
fn loops() {
    let pop = || modify(|notes: &mut Vec<String>| notes.pop_if(|last| last != "a0"));
    let program = mdo! {
        for (index, name) in ["a", "b"].into_iter().enumerate() {
            for n in 0..=index { note(format!("{name}{n}")) }
        }
        all <- gets(|notes: &Vec<String>| notes.join(","));
        while Some(last) <- pop() { assert!(last.starts_with('b')); }
        while gets(|notes: &Vec<String>| notes.len() < 3) { note("more") }
        pure(all)
    };
    assert_eq!(run(program), ("a0,b0,b1".into(), "a0 more more".into()));
}

#[test]
fn nothing_is_evaluated_before_the_run() {
    let built = Rc::new(Cell::new(0));
    let counter = built.clone();
    let program = mdo! { let () = counter.set(counter.get() + 1); pure(()) };
    assert_eq!(built.get(), 0);
    run(zip(program.clone(), program));
    assert_eq!(built.get(), 2);
}

#[test]
fn a_variable_survives_every_kind_of_use() {
    let program = mdo! {
        label <- pure("s".to_owned());
        list <- pure(vec![1, 2]);
        note(label);
        pure((label, [label], Some(label), vec![label], Point { x: 0, label }));
        map(pure(()), move |()| label);
        mdo! { note(label) };
        { note(label) }
        let copy = label;
        if list.len() == 2 { note(label) } else { note(copy) }
        match Some(label) { Some(inner) => note(inner), None => note(label) }
        for _ in list { note(label) }
        while pure(label.is_empty()) { note(label) }
        note(format!("{label}{}", list.len()));
        pure((label, list))
    };
    assert_eq!(
        run(program),
        (("s".into(), vec![1, 2]), "s s s s s s s s2".into())
    );
}

#[test]
fn a_computation_or_closure_in_a_variable_is_used_again() {
    let (prefix, tick) = ("p".to_owned(), note("t"));
    let prefixed = move |n: u8| note(format!("{prefix}{n}"));
    let program = mdo! { let prefixed = prefixed; tick; tick; prefixed(1); for n in 2..4 { prefixed(n); tick } prefixed(4) };
    assert_eq!(run(program).1, "t t p1 p2 t p3 t p4");
}

#[test]
fn operands_that_are_variables_run_in_order_and_shadow() {
    let numbered = |n: u8| map(note(n), move |()| n).boxed();
    let [a, b, c] = [1, 2, 3].map(numbered);
    #[allow(unused_variables)]
    let program =
        mdo! { x <- a; y <- b; x <- c; a; z <- b; next <- pure(c); w <- next; pure((x, y, z, w)) };
    assert_eq!(run(program), ((3, 2, 2, 3), "1 2 3 1 2 3".into()));
}

#[test]
fn only_a_variable_that_is_needed_later_is_cloned() {
    struct Counted(Rc<Cell<u32>>);
    impl Clone for Counted {
        fn clone(&self) -> Self {
            self.0.set(self.0.get() + 1);
            Self(self.0.clone())
        }
    }
    let fresh = || Counted(Rc::default());
    let clones = |value: Counted| pure(value.0.get());
    assert_eq!(
        run(mdo! { x <- pure(fresh()); note(1); note(x.0.get()); clones(x) }).0,
        0
    );
    assert_eq!(
        run(mdo! { x <- pure(fresh()); pure(vec![x.0.get()]); clones(x) }).0,
        0
    );
    assert_eq!(run(mdo! { x <- pure(fresh()); clones(x); clones(x) }).0, 1);
    assert_eq!(
        run(mdo! { x <- pure(fresh()); x <- pure(x); let x = x; clones(x) }).0,
        0
    );
    assert_eq!(
        run(mdo! { x <- pure(fresh()); if true { clones(x) } else { clones(x) } }).0,
        0
    );
}

#[test]
fn the_expansion_takes_no_names() {
    let program = mdo! {
        (value0, tested, bind) <- pure((1, 2, 3));
        pure(0);
        while pure(false) { note(tested) }
        pure(value0 + tested + bind)
    };
    assert_eq!(run(program).0, 6);
}

#[test]
fn combinators() {
    let noted = |n: u8| map(note(n), move |()| n);
    assert_eq!(run(traverse(1..4, noted)), (vec![1, 2, 3], "1 2 3".into()));
    assert_eq!(
        run(sequence([noted(2), noted(1)])),
        (vec![2, 1], "2 1".into())
    );
    assert_eq!(
        run(fold(1..4, 0, move |sum, n| noted(10 * sum / 5 + n))),
        (11, "1 4 11".into())
    );
    assert_eq!(
        run(join(map(noted(1), move |n| noted(n + 1)))),
        (2, "1 2".into())
    );
    assert_eq!(
        run(zip(when(true, note("yes")), when(false, note("no")))).1,
        "yes"
    );
}

#[test]
fn a_hundred_statements_build_under_the_default_recursion_limit() {
    macro_rules! five_times {
        (once $($code:tt)*) => { five_times!(twice $($code)* $($code)* $($code)* $($code)* $($code)*) };
        (twice $($code:tt)*) => { mdo! { $($code)* $($code)* $($code)* $($code)* $($code)* } };
    }
    stack! { struct Long { Except<()>, Cont, total: State<u64> } }
    let program = five_times!(once x <- get::<u64>(); put(x + 1); y <- get::<u64>(); put(y + 2););
    assert_eq!(Long { total: 0 }.run(program).total, 75);
}

#[test]
fn assignments_are_rust_statements() {
    let program = mdo! {
        let mut total = 1;
        total += 2;
        note(total);
        total = 10 * total + 1;
        let total = total;
        for step in [1, 2] { note(total.max(step)) }
        pure(total)
    };
    assert_eq!(run(program), (31, "3 31 31".into()));
}

#[test]
fn rusts_own_loops_and_closures_may_be_left_early() {
    let program = mdo! {
        let first = 'search: loop { for n in 0.. { if n == 3 { break 'search n } else { continue } } };
        let parse = |text: &str| Some(text.parse::<i32>().ok()? + first);
        pure(parse("4"))
    };
    assert_eq!(run(program).0, Some(7));
}

#[test]
fn a_throw_may_end_a_block_with_a_semicolon() {
    stack! { struct Failing { Except<u8> } }
    let checked = |n: u8| {
        Failing {}
            .run(mdo! { if n > 1 { throw(n); } pure(n) })
            .value
    };
    assert_eq!((checked(1), checked(2)), (Ok(1), Err(2)));
}

#[test]
fn the_test_of_an_if_gets_a_clone_too() {
    let program = mdo! {
        name <- pure(Some("x".to_owned()));
        if let Some(name) = name { note(name) }
        pure(name)
    };
    assert_eq!(run(program), (Some("x".into()), "x".into()));
}
