//! The collector, the heap's limit, and blocks that misuse objects.

use metacomp::target::{FaultKind, Settings};

use super::{one_of, writes};
use crate::raw::load;
use crate::support::{Executable, SANITIZED, agreed_in_c, finished};

#[test]
#[ignore = "needs cc"]
fn objects_of_every_size_outlive_their_neighbours() {
    // Each new object replaces one of 16, whose first and last elements must be as they were made.
    writes(
        "(let kept (words 16 (record 0 (words 1 0) (bytes 1))) (let n 1 (let wrong 0 (do
           (while (< n 9000)
             (let old (load kept (% n 16)) (let size (load old 0) (let text (bytes (* 8 n)) (do
               (set wrong (+ wrong (<> size (load (load old 1) 0))))
               (set wrong (+ wrong (<> size (load (load old 1) (- (length (load old 1)) 1)))))
               (set wrong (+ wrong (<> (% size 256) (loadbyte (load old 2) (- (length (load old 2)) 1)))))
               (set wrong (+ wrong (loadbyte text (- (* 8 n) 1))))
               (storebyte text (- (* 8 n) 1) n)
               (store kept (% n 16) (record n (words n n) text))
               (set n (+ n (+ 1 (/ n 100)))))))))
           (print wrong)))))",
        "0\n",
    );
}

#[test]
#[ignore = "needs cc"]
fn a_reference_that_is_hidden_finds_poison() {
    let program = load(
        "(let hidden (xor (words 2 4) (shl (read) 63)) (do (words 1 0) (print (load hidden 1))))",
    );
    let built = Executable::build(&program, &Settings::default().collecting_always(), "-O0");
    assert_eq!(built.run(&[0]).1, "4\n");
    assert_eq!(
        built.run(&[1]).1,
        format!("{}\n", i64::from_ne_bytes([0xDB; 8]))
    );
}

#[test]
#[ignore = "needs cc"]
fn a_long_list_is_marked_without_recursion() {
    let program = load(
        "(let list 0 (let n 0 (do (while (< n 3000000) (do (set list (record list 1)) (set n (+ n 1))))
           (while list (do (set n (- n (load list 1))) (set list (load list 0)))) (print n))))",
    );
    let built = Executable::build(&program, &Settings::default(), "-O0");
    assert_eq!(built.run(&[]), (Some(0), "0\n".into(), String::new()));
}

#[test]
#[ignore = "needs cc"]
fn the_limit_is_met_at_the_same_object_as_in_the_other_modes() {
    for (object, limit) in [
        ("(words 40 kept)", 1 << 18),
        ("(record kept (bytes 40000))", 300_000),
        ("(record kept)", 0),
    ] {
        let program = load(&format!(
            "(let kept 0 (let i 0 (do (while (< i 9999) (do (set kept {object}) (print i) (set i (+ i 1))))
               (print (length (load kept (+ 1 (read))))))))"
        ));
        let outcome = agreed_in_c(&program, &Settings::default().max_heap(limit), "-O0");
        assert_eq!(outcome.fault.unwrap().kind, FaultKind::HeapLimit(limit));
    }
}

#[test]
#[ignore = "needs cc"]
fn with_few_addresses_it_starts_and_has_a_smaller_heap() {
    let program =
        load("(let kept 0 (while 1 (set kept (apply (closure (p) () (words 1000 p)) kept))))");
    let built = Executable::build(&program, &Settings::default(), "-O0");
    for megabytes in [16, 33, 70, 140, 200] {
        let (status, _, complaint) = finished(&mut built.with_addresses(megabytes << 10));
        assert_eq!(status, Some(3));
        assert!(complaint.starts_with("[the heap is full"), "{complaint}");
    }
}

#[test]
#[ignore = "needs cc"]
fn wrong_blocks_get_a_fault_or_a_number() {
    // Writes and reads anywhere, lengths too, with references to anywhere, while the collector runs.
    let scribbling = "(let kept (words 64 (record 0)) (let x 1 (let i 0 (do (while (< i 300000) (do
        (set x (wadd (wmul x 6364136223846793005) 1442695040888963407))
        (let forged (or (shl 65532 48) (shr x (+ 32 (% i 20)))) (do
          (store kept (% i 64) (if (% i 3) (words (% i 50) forged) (record forged (bytes (% i 90)))))
          (store (load kept (% (* 7 i) 64)) -1 x)
          (if (% i 100) 0 (do (store x (sar x (% i 64)) forged) (storebyte forged x i) (store forged 2047 x)))
          (store kept 0 (xor (load x x) (xor (length forged) (xor (loadbyte x (sar x 9)) (captured 4000000000 x)))))))
        (set i (+ i 1)))) (print 1)))))";
    let mismatch = "[what is called is not a closure";
    let cases = [
        (scribbling, ""),
        (
            "(do (store -1 2047 1) (storebyte -1 0 1) (store -1 0 (load -1 9223372036854775807)) (print 1))",
            "",
        ),
        ("(apply k 1)", mismatch),
        ("(apply (record -1) 1)", mismatch),
        ("(apply (record 4294967297) 1)", mismatch),
        ("(apply (record 0))", mismatch),
        ("(apply (closure (x) () x) 1 2)", mismatch),
        ("(apply (closure (x) () (tail self)) 1)", mismatch),
        (
            "(apply (closure (x) () (tail x x)) \"a long text\")",
            mismatch,
        ),
        (
            "(write (record 1))",
            "[a value that is not a reference to bytes",
        ),
        (
            "(write (+ \"abc\" 8))",
            "[a value that is not a reference to bytes",
        ),
        ("(write k)", "[a value that is not a reference to bytes"),
        (
            "(let text \"abc\" (do (store text -1 -1) (twice text) (print 1)))",
            "",
        ),
        (
            "(bytes -9223372036854775808)",
            "[an object cannot have the length",
        ),
        ("(bytes 9223372036854775807)", "[the heap is full"),
        ("(words 2305843009213693952 0)", "[the heap is full"),
        ("(words 536860000 0)", "[the heap is full"),
    ];
    let program = load(&one_of(&cases.map(|(text, _)| text)));
    for (limit, level) in [(1 << 22, "-O0"), (1 << 31, "-O2")] {
        let settings = Settings::default().max_heap(limit);
        let built = Executable::build(&program, &settings, &format!("{SANITIZED} {level}"));
        for (k, (text, fault)) in (0..).zip(cases) {
            let (status, output, complaint) = built.run(&[k]);
            let expected = if fault.is_empty() {
                (Some(0), "1\n", 0)
            } else {
                (Some(3), "", 1)
            };
            assert_eq!(
                (status, &*output, complaint.lines().count()),
                expected,
                "{text}\n{complaint}"
            );
            assert!(complaint.starts_with(fault), "{text}\n{complaint}");
        }
    }
}
