//! The listings of the thesis's figures.

use std::collections::BTreeSet;

use metacomp::program::Generator;
use metacomp::stage::Choice;

use crate::support::load;

const BALANCED_SUM: &str = "((1 + 2) + (3 + 4)) + ((5 + 6) + (7 + 8))";

fn listing(text: &str, choices: &[Choice], generator: Generator) -> String {
    load(text, choices)
        .with_generator(generator)
        .unwrap()
        .compile()
        .unwrap()
        .to_string()
}

fn assignments(listing: &str) -> Vec<String> {
    listing
        .lines()
        .filter(|line| line.contains(":="))
        .map(|line| line.replace([' ', '#'], ""))
        .collect()
}

#[test]
fn figure_1_6_plain() {
    let figure = "<0,4>:=1 <0,5>:=2 <0,2>:=<0,4>+<0,5> <0,4>:=3 <0,5>:=4 <0,3>:=<0,4>+<0,5> <0,0>:=<0,2>+<0,3> \
                  <0,4>:=5 <0,5>:=6 <0,2>:=<0,4>+<0,5> <0,4>:=7 <0,5>:=8 <0,3>:=<0,4>+<0,5> <0,1>:=<0,2>+<0,3> \
                  Acc:=<0,0>+<0,1>";
    assert_eq!(
        assignments(&listing(BALANCED_SUM, &[], Generator::Direct)).join(" "),
        figure
    );
    assert_eq!(
        assignments(&listing(
            BALANCED_SUM,
            &[Choice::PassSeparated],
            Generator::Residual
        ))
        .join(" "),
        figure
    );
}

#[test]
fn figure_1_6_optimizing() {
    let figure = "<0,0>:=1+2 <0,1>:=3+4 <0,0>:=<0,0>+<0,1> <0,1>:=5+6 <0,2>:=7+8 <0,1>:=<0,1>+<0,2> Acc:=<0,0>+<0,1>";
    for &generator in Generator::ALL {
        let listing = listing(BALANCED_SUM, &[Choice::Optimizing], generator);
        assert_eq!(assignments(&listing).join(" "), figure);
        let cells: BTreeSet<_> = listing
            .lines()
            .filter_map(|line| line.trim().strip_prefix("ALLOC"))
            .collect();
        assert_eq!(cells.len(), 3);
    }
}

#[test]
fn figure_2_8_needs_no_temporaries() {
    let text = "new x in new y in x := 5; y := 1; while 1 <= x do y := y * x; x := x - 1 end";
    let expected = "ALLOC <0,0>; ALLOC <0,1>; <0,0> := #5; <0,1> := #1; JUMP 1; SEGM 1:; BRLEQ #1 <0,0> 2 3; SEGM 2:; TICK; \
                    <0,1> := <0,1>*<0,0>; <0,0> := <0,0>-#1; JUMP 1; SEGM 3:; DEALLOC <0,1>; DEALLOC <0,0>; halt";
    assert_eq!(
        listing(text, &[], Generator::Residual)
            .lines()
            .map(str::trim)
            .collect::<Vec<_>>()
            .join("; "),
        expected
    );
}

#[test]
fn figure_2_15_open_is_inlined_and_closed_is_called() {
    for &generator in Generator::ALL {
        let open = listing("letopen inc(x) = x + 1 in inc(--99)", &[], generator);
        assert_eq!(
            assignments(&open),
            assignments(&listing("--99 + 1", &[], generator))
        );
        let closed = listing("letclosed inc(x) = x + 1 in inc(--99)", &[], generator);
        for instruction in ["  call ", "acall 1 1 []", "ldreg SBRS", "return"] {
            assert!(closed.contains(instruction), "{closed}");
        }
    }
}

#[test]
fn figure_4_6_folds_what_is_constant() {
    for &generator in Generator::ALL {
        assert_eq!(
            assignments(&listing(
                BALANCED_SUM,
                &[Choice::ConstantFolding],
                generator
            )),
            ["Acc:=36"]
        );
        let mixed = listing(
            "new x in x * -(2 + 3)",
            &[Choice::ConstantFolding, Choice::Optimizing],
            generator,
        );
        assert_eq!(assignments(&mixed), ["Acc:=<0,0>*-5"]);
    }
}

#[test]
fn code_stays_linear_in_a_row_of_conditionals() {
    let lines = |count: usize| {
        let text = format!(
            "new x in {} 0",
            "(if x < 1 or x > 2 then 1 else x end) +".repeat(count)
        );
        listing(&text, &[Choice::PassSeparated], Generator::Residual)
            .lines()
            .count()
    };
    assert!(lines(40) <= 4 * lines(10));
}
