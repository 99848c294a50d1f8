//! Each capability, with the results that are right.

use metacomp::target::{FaultKind, Settings};
use metacomp::verify::Readings;

use crate::raw::load;
use crate::support::{agreed, agreed_collecting};

/// Programs and what they write. They are short enough to collect at every allocation.
pub const CASES: &[(&str, &str)] = &[
    ("(print (truncate (*. (sqrt (fabs (fneg 2.25))) (/. (float 10) (-. 1.0 0.5)))))", "30\n"),
    ("(do (print (truncate (floor -2.5))) (print (truncate nan)) (print (truncate 1e300)) (print (truncate -inf)))",
     "-3\n0\n9223372036854775807\n-9223372036854775808\n"),
    ("(do (print (=. nan nan)) (print (<>. nan nan)) (print (>=. nan 1.0)) (print (=. 0.0 -0.0)) (print (<. -1.0 0.5)))",
     "0\n1\n0\n1\n1\n"),
    ("(do (print (shl 1 65)) (print (shr -1 60)) (print (sar -16 2)) (print (xor (or 12 1) (and 7 6))) (print (below -1 5))
          (print (wadd 9223372036854775807 1)) (print (wmul 4611686018427387904 4)))",
     "2\n15\n-4\n11\n0\n-9223372036854775808\n0\n"),
    ("(let p (record (record 1 2) (words 3 (record 7)) (record))
       (do (store (load p 1) 2 (record 8)) (print (load (load p 0) 1)) (print (load (load (load p 1) 0) 0))
           (print (load (load (load p 1) 2) 0)) (print (length (load p 2)))))", "2\n7\n8\n0\n"),
    ("(let b (bytes 3) (do (storebyte b 0 360) (storebyte b 2 -1) (print (loadbyte b 0)) (print (loadbyte b 1))
                           (print (loadbyte b 2)) (print (length b))))", "104\n0\n255\n3\n"),
    ("(let big (words 9000 0) (do (store big 8999 (record 5)) (words 9000 1) (record 6) (print (load (load big 8999) 0))))", "5\n"),
    // Only an equation's variable has the first record while the others are made.
    ("(let x (record 1) (print (load (load (record x (do (set x 0) (record 2) (record 3))) 0) 0)))", "1\n"),
    ("(let i 0 (print (load (load (record (record 4) (while (< i 5) (do (record i) (set i (+ i 1))))) 0) 0)))", "4\n"),
    ("(let tagged (or (record 6) 4294967296) (do (record 0) (print (load tagged 0))))", "6\n"),
    ("(print (catch (apply (closure () () (raise (record 3)))) e (do (record 4) (load e 0))))", "3\n"),
    ("(let adder (closure (n) () (closure (m) (n) (+ m (captured 0 self))))
       (let two (apply adder 2) (print (+ (apply two 10) (apply (apply adder 3) 100)))))", "115\n"),
    ("(let even (closure (n) (0) (if n (tail (captured 0 self) (- n 1)) 1))
       (let odd (closure (n) (even) (if n (tail (captured 0 self) (- n 1)) 0))
         (do (tie 0 even odd) (print (apply even 1001)))))", "0\n"),
    ("(print (apply (closure (a) () (tail (closure (a b c d e f g h i j k l) () (+ (* a l) (- k b))) a 2 3 4 5 6 7 8 9 10 11 12)) 5))", "69\n"),
    ("(print (catch (apply (closure () () (catch (tail (closure () () (raise 1))) e 2))) e (+ e 10)))", "11\n"),
    ("(print (apply (closure (p) () (sub (q) (do (record 0) (set p (record (+ (load p 0) (load q 0)))) (record 0) (load p 0)) (record 2))) (record 40)))", "42\n"),
    ("(do (write (twice \"ab\")) (writeint -5) (print 1) (write \"end\"))", "abab-51\nend"),
];

#[test]
fn each_case_gives_its_output() {
    for (text, expected) in CASES {
        let outcome = agreed_collecting(&load(text), &Settings::default());
        assert_eq!(
            outcome.into_result().unwrap().to_string(),
            *expected,
            "{text}"
        );
    }
}

#[test]
fn own_faults_have_their_message_place_and_status() {
    for (text, message, place, status) in [
        (
            "(fault 70 \"{} of {}, not {}\" 1 (- 0 2))",
            "1 of -2, not {}",
            0..39,
            70,
        ),
        ("(do (twice \"\"))", "nothing to repeat", 4..14, 9),
        (
            "(do (words -1 0))",
            "an object cannot have the length -1",
            4..16,
            3,
        ),
        (
            "(do (tail 0))",
            "a tail call is outside the body of a function",
            4..12,
            3,
        ),
        (
            "(apply (closure (x) () x))",
            "what is called is not a closure of so many arguments",
            0..26,
            3,
        ),
    ] {
        let fault = agreed(&load(text), &Settings::default()).fault.unwrap();
        let found = (fault.to_string(), fault.at.unwrap().range(), fault.status());
        assert_eq!(found, (message.to_owned(), place, status));
    }
}

#[test]
fn input_is_read_to_its_end() {
    let sum = load(
        "(let c (read) (let sum 0 (do (while (>= c 0) (do (set sum (+ sum c)) (set c (read)))) (print sum))))",
    );
    let settings = Settings::default().repeated_input(&[1_u8, 255, 0, 4][..]);
    assert_eq!(agreed(&sum, &settings).printed, ["260"]);
    assert_eq!(agreed(&sum, &Settings::default()).printed, ["0"]);
    // The first run must not take what the second needs.
    assert_eq!(
        sum.run_fastest(&Settings::default().input(&[1_u8; 500][..]))
            .printed,
        ["500"]
    );
}

#[test]
fn tail_calls_take_no_depth_and_others_do() {
    let settings = Settings::default().max_depth(3);
    let looping = load("(print (apply (closure (n) () (if n (tail self (- n 1)) 7)) 20000))");
    assert_eq!(agreed(&looping, &settings).printed, ["7"]);
    let nesting = load("(apply (closure (n) () (do (print n) (+ 1 (apply self (+ n 1))))) 0)");
    let outcome = agreed(&nesting, &settings);
    assert_eq!(outcome.printed, ["0", "1", "2"]);
    assert_eq!(outcome.fault.unwrap().kind, FaultKind::DepthLimit(3));
}

#[test]
fn garbage_is_collected_and_the_rest_meets_the_limit() {
    let settings = Settings::default().max_heap(1 << 18);
    let making = |object: &str| {
        load(&format!(
            "(let kept 0 (let i 0 (while (< i 3000) (do (set kept {object}) (set i (+ i 1))))))"
        ))
    };
    for garbage in [
        "(words 40 i)",
        "(bytes 40000)",
        "(closure () ((words 40 0)) 0)",
    ] {
        assert_eq!(agreed(&making(garbage), &settings).fault, None, "{garbage}");
    }
    for too_much in ["(words 40 kept)", "(words 9223372036854775807 0)"] {
        let fault = agreed(&making(too_much), &settings).fault.unwrap();
        assert_eq!(fault.kind, FaultKind::HeapLimit(1 << 18));
    }
}

#[test]
fn verify_fails_on_a_wrong_block_even_if_the_modes_agree() {
    for wrong in [
        "(apply 3)",
        "(apply (closure (x) () x))",
        "(write)",
        "(load (record 1) 1)",
    ] {
        let compared = Readings::of(&load(wrong)).compare(&Settings::default());
        assert_eq!(
            compared.unwrap_err().readings,
            ["interpret", "a right block"],
            "{wrong}"
        );
    }
}
