//! First-class continuations: the textbook's uses, their misuse, and their cost.

use metacomp::program::{Mode, Program};
use metacomp::target::{FaultKind, Settings};

use crate::raw::load;
use crate::support::{agreed, agreed_collecting, outcomes};

/// `body` under a `delimit`, with the main program's cells `a`, `b` and `n`.
fn delimited(body: &str) -> Program {
    load(&format!(
        "(let a 0 (let b 0 (let n 0 (print (delimit (closure () () {body}))))))"
    ))
}

#[track_caller]
fn prints(program: &Program, expected: &str) {
    let outcome = agreed_collecting(program, &Settings::default());
    assert_eq!(outcome.fault, None);
    assert_eq!(outcome.printed.join(" "), expected);
}

#[test]
fn a_continuation_escapes_and_is_entered_again() {
    for (body, expected) in [
        ("(+ 1 (capture k 2))", "3"),
        ("(+ 1 (capture k (+ 10 (resume k 5))))", "6"),
        (
            "(+ 1 (capture k (apply (closure (j) () (+ 10 (resume j 5))) k)))",
            "6",
        ),
        ("(+ 1 (capture k (sub () (sub () (resume k 7)))))", "8"),
        ("(+ 1 (capture k (catch (resume k 7) e 0)))", "8"),
        (
            "(+ 1 (apply (closure () () (capture k (tail (closure (j) () (resume j 4)) k)))))",
            "5",
        ),
        (
            "(do (print (+ 100 (apply (closure () () (capture k (do (set a k) 0))))))
              (set n (+ n 1)) (if (< n 3) (resume a n) 9))",
            "100 101 102 9",
        ),
        // Only a variable of an equation has the first record.
        (
            "(do (print (load (load (record (record 4) (capture k (set a k))) 0) 0))
              (set n (+ n 1)) (record 5) (if (< n 3) (resume a (record 6)) 9))",
            "4 4 4 9",
        ),
    ] {
        prints(&delimited(body), expected);
    }
}

#[test]
fn a_function_s_cells_are_restored_but_not_the_heap_or_the_main_program_s() {
    let body = "(let x 10 (let p (record 20) (do (capture k (set a k))
        (sub () (set x (+ x 1))) (store p 0 (+ (load p 0) 1)) (set n (+ n 1))
        (sub () (print x)) (print (load p 0)) (if (< n 2) (resume a 0) n))))";
    prints(&delimited(body), "11 21 11 22 2");
}

#[test]
fn yin_and_yang_count() {
    let body = "(capture stop
        (let yin (capture k k) (do (write \"@\")
          (let yang (capture k k) (do (write \"*\") (set n (+ n 1)) (if (< n 10) (resume yin yang) (resume stop 0)))))))";
    let outcome = agreed_collecting(&delimited(body), &Settings::default());
    assert_eq!(
        outcome.into_result().unwrap().to_string(),
        "@*@**@***@****0\n"
    );
}

/// Sums what a generator yields on its way down a recursion, and on its way back.
fn generating(depth: u32) -> Program {
    delimited(&format!(
        "(let walk (closure (i) () (if i (do (capture k (do (set a k) (resume b i))) (apply self (- i 1))
                                             (capture k (do (set a k) (resume b i))))
                                         0))
           (let next (closure () (walk) (capture k (do (set b k) (if a (resume a 0)
                                                         (do (apply (captured 0 self) {depth}) (resume b 0))))))
             (let i 0 (do (while (do (set i (apply next)) i) (set n (+ n i))) n))))"
    ))
}

#[test]
fn a_generator_yields_from_a_recursion() {
    prints(&generating(10), "110");
}

#[test]
fn backtracking_counts_the_queens() {
    // `a` lists the choices that are left.
    let program = load(
        "(let a 0 (let n 0
          (let fail (closure () () (let top a (do (set a (load top 1)) (resume (load top 0) 0))))
          (let amb (closure (i) () (if i (if (capture k (do (set a (record k a)) 1)) i (tail self (- i 1))) (tail fail)))
          (let safe (closure (q d rest) () (if rest
              (let gap (- q (load rest 0)) (if (* gap (- (* gap gap) (* d d))) (tail self q (+ d 1) (load rest 1)) 0)) 1))
          (let place (closure (left) () (if left
              (let rest (apply self (- left 1)) (let q (apply amb 6) (if (apply safe q 1 rest) (record q rest) (apply fail)))) 0))
            (print (delimit (closure () ()
              (if (capture k (do (set a (record k 0)) 1)) (do (apply place 6) (set n (+ n 1)) (apply fail)) n))))))))))",
    );
    assert_eq!(agreed(&program, &Settings::default()).printed, ["4"]);
}

#[test]
fn handlers_and_segments_come_back_with_their_call() {
    for (body, expected) in [
        ("(do (print (catch (apply (closure () () (+ 1 (apply (closure () () (raise (capture k (do (set a k) 1))))))))
                            e (+ e 10)))
              (set n (+ n 1)) (if (< n 3) (resume a (+ n 1)) 0))", "11 12 13 0"),
        ("(catch (let x 1 (catch (do (apply (closure () () (capture k 0))) (raise x)) e (raise (+ e x)))) f (let y 5 (+ f y)))", "7"),
        ("(let x 0 (segment again
              (do (set x (+ x (apply (closure () () (capture k (do (set a k) 1)))))) (print x)
                  (if (< x 2) (goto again) (if n x (do (set n 1) (resume a -1)))))
              (let y 0 (goto again))))", "1 2 0 1 2 2"),
        // The inner segment must not take the label of the outer.
        ("(do (print (apply (closure () () (segment outer 1 (do (capture k (set a k)) (segment inner 2 (goto outer)))))))
              (if n 0 (do (set n 1) (resume a 0))))", "1 1 0"),
    ] {
        prints(&delimited(body), expected);
    }
}

#[test]
fn a_continuation_ends_at_the_delimit_that_resumes_it() {
    prints(
        &load(
            "(let a 0 (do
               (print (+ 10 (delimit (closure () () (segment l (raise 5) (if (capture k (set a k)) (goto l) 1))))))
               (print (+ 20 (delimit (closure () () (resume a 0)))))
               (print (catch (delimit (closure () () (resume a 1))) e (+ e 30)))))",
        ),
        "11 21 35",
    );
}

#[test]
fn a_fault_has_the_place_of_its_cause() {
    for (before, cause, after, message) in [
        ("(do ", "(capture k 0)", ")", "captured outside"),
        (
            "(do (delimit (closure () () 0)) (apply (closure () () ",
            "(capture k 0)",
            ")))",
            "captured outside",
        ),
        (
            "(delimit (closure () () (sub () ",
            "(capture k 0)",
            ")))",
            "inside a subroutine",
        ),
        (
            "(delimit (closure () () (do (capture k 0) (sub () (apply (closure () () ",
            "(capture k 0)",
            "))))))",
            "inside a subroutine",
        ),
        (
            "(do ",
            "(resume (delimit (closure () () (capture k k))) 0)",
            ")",
            "resumed outside",
        ),
        (
            "(apply (closure (k) () ",
            "(resume k 0)",
            ") (delimit (closure () () (capture k k))))",
            "resumed outside",
        ),
        (
            "(delimit (closure () () ",
            "(delimit self)",
            "))",
            "delimited inside",
        ),
        (
            "(do ",
            "(delimit (closure (x) () (capture k 0)))",
            ")",
            "not a closure of so many",
        ),
        (
            "(delimit (closure () () (do (catch (raise 0) e 0) (apply (closure () () (do (capture k 0) ",
            "(raise 1)",
            "))) (raise 2))))",
            "nothing handles",
        ),
    ] {
        let text = [before, cause, after].concat();
        let fault = agreed(&load(&text), &Settings::default()).fault.unwrap();
        assert_eq!(&text[fault.at.unwrap().range()], cause);
        assert!(fault.to_string().contains(message), "{text}: {fault}");
    }
}

#[test]
fn a_forged_continuation_is_a_fault() {
    for forged in [
        "0",
        "12345",
        "(record)",
        "(record -7 0)",
        "(bytes 9)",
        "self",
    ] {
        let program = delimited(&format!("(capture k (resume {forged} 1))"));
        for (mode, outcome) in outcomes(&program, &Settings::default()) {
            assert!(outcome.fault.is_some(), "{forged} in {mode}");
        }
    }
}

#[test]
fn captured_calls_do_not_count_toward_the_depth() {
    let body = "(apply (closure (i) () (do (print i) (if (= i 1) (capture k 0) 0) (+ 1 (apply self (+ i 1))))) 0)";
    let outcome = agreed(&delimited(body), &Settings::default().max_depth(3));
    assert_eq!(outcome.printed, ["0", "1", "2", "3"]);
    assert_eq!(outcome.fault.unwrap().kind, FaultKind::DepthLimit(3));
}

/// All the continuations are kept. If they shared nothing, they would have two million frames.
#[test]
fn each_level_of_a_deep_recursion_is_captured_once() {
    let settings = Settings::default().max_depth(2).max_heap(1 << 22);
    let body = "(apply (closure (i) () (if i (+ (capture k (do (set a (record k a)) 1)) (apply self (- i 1))) 0)) 2000)";
    assert_eq!(agreed(&delimited(body), &settings).printed, ["2000"]);
}

#[test]
fn a_long_continuation_is_dropped_in_little_stack() {
    let body = "(capture out (apply (closure (i) (out) (if i (+ (capture k 1) (apply self (- i 1)))
                                                           (resume (captured 0 self) 7))) 10000))";
    let run = || {
        delimited(body)
            .run(Mode::Staged, &Settings::default())
            .printed
    };
    let thread = std::thread::Builder::new().stack_size(1 << 19).spawn(run);
    assert_eq!(thread.unwrap().join().unwrap(), ["7"]);
}

#[test]
fn dead_continuations_are_collected_and_the_rest_meet_the_limit() {
    let settings = Settings::default().max_heap(1 << 18);
    let looping = "(do (while (< n 1500)
        (let big (words 40 0) (set n (+ n (+ (capture k (do (set a k) (apply (closure () () (capture j (resume a 1))))))
                                             (load big 0)))))) n)";
    assert_eq!(agreed(&delimited(looping), &settings).printed, ["1500"]);
    let endless = delimited("(apply (closure () () (+ (capture k 1) (apply self))))");
    for (mode, outcome) in outcomes(&endless, &settings) {
        let kind = outcome.fault.unwrap().kind;
        assert_eq!(kind, FaultKind::HeapLimit(1 << 18), "{mode}");
    }
}

/// A function in which each of `count` variables is live across all the later captures and calls.
fn wide(count: usize) -> Program {
    let (mut lets, mut sum) = (String::new(), "0".to_owned());
    for index in 0..count {
        let value = match index % 3 {
            0 => "(capture k (do (set a k) 1))",
            1 => "(apply one)",
            _ => "(catch (raise (apply one)) e e)",
        };
        lets += &format!("(let x{index} (record {value}) ");
        sum = format!("(+ (load x{index} 0) {sum})");
    }
    let ends = ")".repeat(count);
    delimited(&format!(
        "(let one (closure () () (capture k 1)) {lets} (do (print {sum}) (if n 0 (do (set n 1) (resume a 5)))) {ends})"
    ))
}

#[test]
fn code_grows_in_proportion_to_the_function() {
    prints(&wide(24), "24 28 0");
    let [small, large] = [60, 240].map(|count| wide(count).compile().unwrap().to_string().len());
    assert!(large < 6 * small, "{small} bytes, then {large}");
}

#[test]
fn a_program_that_captures_nothing_gets_plain_calls() {
    let code = |call: &str| {
        load(&format!("({call} (closure () () (+ 1 (apply self))))"))
            .compile()
            .unwrap()
            .to_string()
    };
    assert_eq!(code("delimit"), code("apply"));
}
