//! What each construct does. `verify` compares every mode.

use crate::support::{PROGRAMS, ml, output};

/// Programs and their output, which `against_ocaml` holds OCaml to as well.
pub const SYNTAX: &[(&str, &str)] = &[
    ("print_int (1 + 2 * 3 - 7 / 2 - 9 mod 4 * 2)", "2"),
    ("let f = 5 in print_int (f -1)", "4"),
    (
        "let f x = x + 1 in print_int (- f 2 * - f (-4) - - 1)",
        "-8",
    ),
    (
        "print_int (truncate (-1.5 *. -. 2. -. -(4.) +. - - 1.))",
        "8",
    ),
    (
        "print_int (1 + let x = 2 in x * 3 + if x > 2 then 0 else 1 + 10)",
        "18",
    ),
    ("if false then print_int 1; print_int 2", "2"),
    (
        "if true then print_int 1 else print_int 2; print_int 3",
        "13",
    ),
    ("if false then let x = 1 in print_int x; print_int 2", ""),
    (
        "if true then if false then print_int 1 else print_int 2",
        "2",
    ),
    (
        "let a, b = if true then 1, 2 else 3, 4 in print_int (10 * a + b)",
        "12",
    ),
    (
        "let r = ref (0, 0) in if false then r := 1, 2; let a, _ = !r in print_int a",
        "0",
    ),
    (
        "let a = Array.make 1 (0, 0) in let x, () = 5, a.(0) <- 1, 2 in let _, y = a.(0) in print_int (x + y)",
        "7",
    ),
    (
        "let r = ref (Array.make 2 4) in !r.(1) <- 5; print_int !r.(1)",
        "5",
    ),
    (
        "let f = fun x -> print_int x; x, 1 in let _, y = f 7 in print_int y",
        "71",
    ),
    (
        "if 1 < 2 = true && not false || 1 / 0 = 0 then print_int 1",
        "1",
    ),
    (
        "begin print_int 1; begin end; end; (print_int 2;); ;;",
        "12",
    ),
    (
        "let x' = 1_000 and x'' = 0x1F + 0o17 + 0b11 in print_int (x' + x'')",
        "1049",
    ),
    (
        "print_int (truncate (1e3 +. 1. +. 2_0.5E+1 +. 50e-1 +. 0x1.8p1))",
        "1214",
    ),
    (
        "print_string \"\\065\\x42\\o103\\u{e9}\\\"\\\\\\t\\\n   z\ny\"; print_string {|\\n|}",
        "ABCé\"\\\tz\ny\\n",
    ),
    (
        "(* (* \"*)\" *) '\"' it's {|*)|} *) print_int (Array . length (Array.make 2 ()))",
        "2",
    ),
];

pub const CONSTRUCTS: &[(&str, &str)] = &[
    (
        "print_int (-7 / 2); print_int (-7 mod 2); print_newline ()",
        "-3-1\n",
    ),
    (
        "let x = 1 in let x = 2 and y = x in let (a, (_, b), ()) = x, (0, y), () in print_int (a - b)",
        "1",
    ),
    (
        "let add n = fun x -> x + n in let f = add 1 in let g = add 10 in print_int (f (g 100))",
        "111",
    ),
    (
        "let swap (a, b) _ () = b, a in let x, _ = swap (1, 2.) true () in print_int (truncate x)",
        "2",
    ),
    (
        "let last (x, y) x = x + y in print_int (last (1, 2) 30)",
        "32",
    ),
    (
        "let n = 3 in let rec even i = i = n || odd (i - 1) and odd = fun i -> i <> n && even (i - 1) in \
      if even 9 && not (odd 9) then print_int 1",
        "1",
    ),
    (
        "let rec f n = let g m = if m = 0 then n else f (m - 1) in g n in print_int (f 5)",
        "0",
    ),
    (
        "let a = Array.make 2 (ref 1) in a.(0) := 5; a.(0) <- ref 7; print_int (!(a.(0)) * !(a.(1)))",
        "35",
    ),
    (
        "let l = lazy (print_int 1; 2) in print_int 0; print_int (Lazy.force l + Lazy.force l)",
        "014",
    ),
    (
        "print_int (int_of_float (1000. *. (sin 1. +. cos 1. +. atan 1. +. sqrt 2.)))",
        "3581",
    ),
    (
        "print_int (truncate (floor (-1.5) *. abs_float (-3.) /. float_of_int 4))",
        "-1",
    ),
    (
        "let twice f x = f (f x) in let make = Array.make in print_int (truncate (make 1 (twice sqrt 81.)).(0))",
        "3",
    ),
    (
        "let print_int x = print_int (x + 1) in let not = 4 in print_int not",
        "5",
    ),
    (
        "let say b = print_int (if b then 1 else 0) in let nan = 0. /. 0. in \
      say (nan = nan); say (nan <> nan); say (0. = -0.); say (false < true); say (() <= ()); \
      say (\"ab\" < \"b\"); say (\"a\" < \"ab\"); say (\"a\" = \"a\"); say (\"\\200\" > \"a\")",
        "011111111",
    ),
    (
        "let say b = print_int (if b then 1 else 0) in let nan = 0. /. 0. in \
      say ((1, 2.) < (1, 3.)); say ((2, \"a\") <= (1, \"b\")); say ((nan, 1) >= (nan, 1)); say ((1, nan) <> (1, nan)); \
      say (Array.make 1 9 < Array.make 2 0); say (Array.make 2 (ref 1) = Array.make 2 (ref 1)); \
      say (Array.make 2 (1, 2) > Array.make 2 (1, 1))",
        "1001111",
    ),
];

pub const NOT_AS_IN_OCAML: &[(&str, &str)] = &[
    (
        "let p n = print_int n; n in let f _ _ = () in (print_int 0; f) (p 1 + p 2) (p 3, p 4); \
      (Array.make (p 5) (p 6)).(p 0) <- p 7; ref (p 8) := p 9",
        "01234560789",
    ),
    (
        "print_int (-9223372036854775808); print_int 0xFFFF_FFFF_FFFF_FFFF",
        "-9223372036854775808-1",
    ),
    (
        "print_int (1 + callcc (fun k -> 10 + throw k 2)); print_int (callcc (fun _ -> 4))",
        "34",
    ),
    (
        "let x = amb 1 (amb 2 3) in let y = amb 10 20 in print_int (x + y); fail ()",
        "112112221323",
    ),
    (
        "let r = ref 0 in amb (r := 5; fail ()) (print_int !r); print_int (amb 1 (1 / 0))",
        "51",
    ),
    ("print_int 1; fail (); print_int 2", "1"),
    (
        "print_int (callcc (fun k -> amb (throw k 1) 2)); fail ()",
        "12",
    ),
    (
        "let escape = callcc in let jump = throw in print_int (escape (fun k -> 1 + jump k 5))",
        "5",
    ),
];

fn holds_in_every_mode(cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        assert_eq!(output(&["run", "-"], program), *expected, "{program}");
        output(&["verify", "-"], program);
        output(&["verify", "-", "--collect-always"], program);
    }
}

#[test]
fn tokens_and_precedence_are_ocamls() {
    for (program, expected) in SYNTAX {
        assert_eq!(output(&["run", "-"], program), *expected, "{program}");
    }
    assert_eq!(
        output(&["run", "-"], b"(* \xa4\xb3 \xe9 *) print_int 1"),
        "1"
    );
}

#[test]
fn each_construct_works_in_every_mode() {
    holds_in_every_mode(CONSTRUCTS);
}

#[test]
fn order_width_and_control_are_as_the_manual_says() {
    holds_in_every_mode(NOT_AS_IN_OCAML);
}

#[test]
fn the_demonstrations_of_control_work() {
    let run = |name| output(&["run", &format!("{PROGRAMS}/control/{name}.ml")], "");
    assert_eq!(run("callcc"), "0\n1\n2\n3\n");
    assert_eq!(
        run("amb"),
        "3 4 5\n5 12 13\n6 8 10\n8 15 17\n9 12 15\n12 16 20\n"
    );
}

#[test]
fn faults_have_their_places_and_keep_the_output() {
    for (faulty, reason) in [
        ("9223372036854775807 + 1", "overflow"),
        ("1 mod 0", "zero"),
        ("a.(2)", "index"),
        ("a.(-1) <- 0", "index"),
        ("Array.make (-1) 0", "-1"),
    ] {
        let program = format!("let a = Array.make 2 0 in print_int 1;\n{faulty}");
        let ran = ml(&["run", "-"], &program);
        assert_eq!((ran.status, &*ran.output), (3, "1"), "{ran:?}");
        let (message, place) = ran.messages.split_once('\n').unwrap();
        assert!(
            message.contains(reason) && place.contains(":2:1"),
            "{ran:?}"
        );
        output(&["verify", "-"], &program);
    }
}

#[test]
fn tail_calls_do_not_count_toward_the_depth() {
    let looping = "let rec ping n = n = 0 || (let m = n - 1 in (); pong m) \
        and pong n = if n = 0 then false else true && (fun m -> ping m) (n - 1) in \
        if ping 500 then print_int 1";
    let nesting = "let rec sum n = if n = 0 then 0 else n + sum (n - 1) in print_int (sum 500)";
    for mode in metacomp::program::Mode::ALL {
        let arguments = ["run", "-", "--max-depth", "20", "--mode", mode.name()];
        assert_eq!(output(&arguments, looping), "1");
        assert_eq!(ml(&arguments, nesting).status, 3);
    }
}

#[test]
fn a_control_operator_that_is_shadowed_costs_nothing() {
    let code = |name| {
        output(
            &["compile", "-"],
            format!("let {name} f = f 1 in {name} print_int"),
        )
    };
    assert_eq!(code("callcc"), code("shadow"));
}

#[test]
fn generated_programs_agree_in_every_mode() {
    let report = output(&["verify", "--random", "40", "--seed", "1"], "");
    assert!(report.contains(" 0 rejected"), "{report}");
}

#[test]
#[ignore = "slow without optimisation"]
fn many_generated_programs_agree_in_every_mode() {
    output(&["verify", "--random", "2000", "--seed", "2"], "");
}

fn runs_long_and_deep_programs(size: usize) {
    let nested = size.min(9000);
    for (program, expected) in [
        (
            format!(
                "let x = 0 in {} print_int x",
                "let x = x + 1 in (); ".repeat(size)
            ),
            size,
        ),
        (
            format!(
                "let r = ref 0 in {} print_int !r",
                "r := !r + 1; ".repeat(size)
            ),
            size,
        ),
        (format!("print_int (0{})", " + 1".repeat(size)), size),
        (
            format!(
                "print_int {}0{}",
                "(1 + ".repeat(nested),
                ")".repeat(nested)
            ),
            nested,
        ),
    ] {
        assert_eq!(output(&["run", "-"], program), expected.to_string());
    }
}

#[test]
fn long_and_deep_programs_run() {
    runs_long_and_deep_programs(3000);
}

#[test]
#[ignore = "slow without optimisation"]
fn very_long_and_deep_programs_run() {
    runs_long_and_deep_programs(100_000);
}
