//! Imp's productions. The levels are `&&` 1, `~` 2, comparisons 3, sums 4 and products 5.

use proptest::prop_oneof;

use crate::block::Type::{Boolean, Command, Integer};
use crate::verify::{Draw, Production, Productions};

const VARIABLES: [&str; 3] = ["X", "Y", "Z"];

/// Most loops count, so that they end.
fn repeat(draw: &mut Draw<'_>) -> Option<()> {
    if draw.percent(10) {
        return draw.write("while $bool do $comm end");
    }
    let (counter, bound) = (draw.pick(&VARIABLES)?, draw.below(8));
    let read = format!("$int[variable=@{counter}]");
    let step = format!("$comm[X := a=@{counter} := $int[a + a={read} + $int[n=1]]]");
    draw.write(&format!(
        "while $bool[a <= a={read} <= $int[n={bound}]] do $comm[c; c={step}; $comm] end"
    ))
}

pub(in crate::lang) fn productions() -> Productions {
    let comparison = |name, template| Production::new(name, Boolean, template).level(3);
    Productions::default()
        .variables(VARIABLES)
        .inputs(prop_oneof![20 => 0..8_i64, 1 => 0..=i64::MAX])
        .results([Command])
        .block(
            "Exp",
            [
                Production::new("n", Integer, "$number").weight(30),
                Production::new("a + a", Integer, "$int:4 + $int:5").level(4),
                Production::new("a * a", Integer, "$int:5 * $int:6").level(5),
            ],
        )
        .block(
            "Monus",
            [Production::new("a - a", Integer, "$int:4 - $int:5")
                .level(4)
                .weight(15)],
        )
        .block(
            "Block",
            [Production::new("variable", Integer, "$var").weight(40)],
        )
        .block(
            "Bool",
            [
                Production::new("true", Boolean, "true"),
                Production::new("false", Boolean, "false"),
                Production::new("~b", Boolean, "~$bool:2").level(2),
                comparison("a = a", "$int = $int"),
                comparison("a <> a", "$int <> $int"),
                comparison("a <= a", "$int <= $int"),
                comparison("a > a", "$int > $int"),
            ],
        )
        .block(
            "Strict",
            [Production::new("b && b", Boolean, "$bool:1 && $bool:2")
                .level(1)
                .weight(15)],
        )
        .block(
            "Imp",
            [
                Production::new("skip", Command, "skip").weight(3),
                Production::new("X := a", Command, "$var := $int").weight(20),
                Production::new("c; c", Command, "$comm; $comm").weight(30),
            ],
        )
        .block(
            "ControlFlow",
            [
                Production::new("if", Command, "if $bool then $comm else $comm end").weight(15),
                Production::from_rule("while", Command, repeat),
            ],
        )
        .block(
            "Output",
            [Production::from_rule("print", Command, |draw| {
                let text = draw.pick(&["a", "b", "", r#"100% \"é\" \\ ??/"#])?;
                draw.write(&format!("print \"{text}\""))
            })],
        )
}
