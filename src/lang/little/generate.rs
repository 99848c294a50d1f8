//! little's productions. The levels are `and` and `or` 1, comparisons 2 and sums 3.

use crate::block::Type::{self, Boolean, Command, Integer};
use crate::verify::{Draw, Production, Productions};

const INTEGERS: [&str; 3] = ["x", "y", "z"];
const BOOLEANS: [&str; 2] = ["p", "q"];

/// A type that no other phrase has, so that declarations stand only at the root.
const PROGRAM: Type = Type::Variable;

fn program(draw: &mut Draw<'_>) -> Option<()> {
    let integers = INTEGERS.map(|name| format!("variable {name} : integer = {}", draw.below(4)));
    let booleans = BOOLEANS.map(|name| format!("variable {name} : boolean = {}", draw.percent(50)));
    draw.write(&format!(
        "declarations {}; {} in $comm",
        integers.join("; "),
        booleans.join("; ")
    ))
}

/// Writes `template` with a boolean variable in place of `P`.
fn with_boolean(template: &'static str) -> impl Fn(&mut Draw<'_>) -> Option<()> {
    move |draw| {
        let name = draw.pick(&BOOLEANS)?;
        draw.write(&template.replace('P', name))
    }
}

fn sequence(draw: &mut Draw<'_>) -> Option<()> {
    let items = "$comm; ".repeat(draw.below(4));
    draw.write(&format!("begin {items}$comm end"))
}

/// Most loops count, so that they end.
fn repeat(draw: &mut Draw<'_>) -> Option<()> {
    if draw.percent(10) {
        return draw.write("while $bool do $comm");
    }
    let (counter, bound) = (draw.pick(&INTEGERS)?, draw.below(8));
    let read = format!("$int[integer variable=@{counter}]");
    let step = format!("$comm[x := e=@{counter} := $int[e + e={read} + $int[n=1]]]");
    draw.write(&format!(
        "while $bool[e > e=$int[n={bound}] > {read}] do $comm[sequence=begin $comm; {step}; end]"
    ))
}

pub(in crate::lang) fn productions() -> Productions {
    Productions::default()
        .variables(INTEGERS)
        .results([PROGRAM])
        .block(
            "Program",
            [Production::from_rule("declarations", PROGRAM, program)],
        )
        .block(
            "Exp",
            [
                Production::new("n", Integer, "$number").weight(30),
                Production::new("-n", Integer, "-$number").weight(6),
                Production::new("e + e", Integer, "$int:3 + $int:4").level(3),
                Production::new("e - e", Integer, "$int:3 - $int:4").level(3),
            ],
        )
        .block(
            "Block",
            [
                Production::new("integer variable", Integer, "$var").weight(40),
                Production::from_rule("boolean variable", Boolean, with_boolean("P")).weight(30),
            ],
        )
        .block(
            "Bool",
            [
                Production::new("true", Boolean, "true"),
                Production::new("false", Boolean, "false"),
                Production::new("not", Boolean, "not($bool)"),
                Production::new("e > e", Boolean, "$int > $int")
                    .level(2)
                    .weight(20),
                Production::new("e = e", Boolean, "$int = $int").level(2),
                Production::new("b = b", Boolean, "$bool:3 = $bool:3")
                    .level(2)
                    .weight(5),
            ],
        )
        .block(
            "Strict",
            [
                Production::new("and", Boolean, "$bool:1 and $bool:2").level(1),
                Production::new("or", Boolean, "$bool:1 or $bool:2").level(1),
            ],
        )
        .block(
            "Imp",
            [
                Production::new("begin end", Command, "begin end").weight(3),
                Production::new("x := e", Command, "$var := $int").weight(15),
                Production::new("x := n", Command, "$var := $number"),
                Production::from_rule("p := b", Command, with_boolean("P := $bool")).weight(6),
                Production::from_rule("sequence", Command, sequence).weight(35),
            ],
        )
        .block(
            "ControlFlow",
            [
                Production::new("if", Command, "if $bool then $comm else $comm").weight(18),
                Production::from_rule("while", Command, repeat),
            ],
        )
}
