//! Src's productions for each block, which mirror its grammar's rules.
//!
//! The levels are 0 for `;` and the forms with `in`, 1 for `:=` and `print`, then `or` 2, `and` 3,
//! `not` 4, comparisons 5, sums 6, products 7 and negation 8.

mod procedures;

use crate::block::Type::{self, Boolean, Command, Integer, Variable};
use crate::stage::Choices;
use crate::syntax::Symbol;
use crate::verify::{Draw, Production, Productions};

/// Few, so that names often hide each other.
const VARIABLES: [&str; 3] = ["x", "y", "z"];

impl Productions {
    /// All of Src, as far as it is valid with these choices, over the variables `x`, `y` and `z`.
    pub fn src(choices: Choices) -> Self {
        Self::thesis().output().procedures(choices).size(100)
    }

    /// The Src of the thesis's chapters 4 and 5: Exp, Imp, Block, Bool and ControlFlow.
    pub fn thesis() -> Self {
        Self::default()
            .variables(VARIABLES)
            .exp()
            .imp()
            .block_structure()
            .bool()
            .control_flow()
    }

    /// Adds the block Exp: integers, `-e`, and `+ - * / %`.
    #[must_use]
    pub fn exp(self) -> Self {
        let integer = |name, template, level| binary(name, Integer, template).level(level);
        // Most divisors are literals, or most programs would end at a division by zero.
        let division = |name, symbol| {
            let rule = move |draw: &mut Draw<'_>| {
                let divisor = if draw.percent(60) { "[n]" } else { "" };
                draw.write(&format!("$int:7 {symbol} $int:8{divisor}"))
            };
            Production::from_rule(name, Integer, rule)
                .level(7)
                .weight(5)
        };
        self.block(
            "Exp",
            [
                Production::new("n", Integer, "$number").weight(40),
                Production::new("least integer", Integer, "-9223372036854775808")
                    .level(8)
                    .weight(1),
                Production::new("-e", Integer, "-$int:8").level(8),
                integer("e + e", "$int:6 + $int:7", 6).weight(14),
                integer("e - e", "$int:6 - $int:7", 6).weight(14),
                integer("e * e", "$int:7 * $int:8", 7),
                division("e / e", '/'),
                division("e % e", '%'),
            ],
        )
    }

    /// Adds the block Imp: `skip`, `x := e` and `;`, also inside expressions.
    #[must_use]
    pub fn imp(self) -> Self {
        self.block(
            "Imp",
            [
                Production::new("skip", Command, "skip").weight(3),
                Production::new("x := e", Command, "$var := $int:2")
                    .level(1)
                    .weight(35),
                Production::from_rule("c; p", None, |draw| {
                    let first = if draw.percent(40) { "[x := e]" } else { "" };
                    draw.write(&format!("$comm:1{first}; $same"))
                })
                .level(0)
                .weight(25),
            ],
        )
    }

    /// Adds the block Block: names and `new x in p`.
    #[must_use]
    pub fn block_structure(self) -> Self {
        let new = |draw: &mut Draw<'_>| {
            let name = draw.pick(&VARIABLES)?;
            draw.write_with(&[(name.into(), Variable)], &format!("new {name} in $same"))
        };
        let name = |draw: &mut Draw<'_>| {
            let (name, _) = recent(draw.names(|declared| declared == draw.wanted()), draw)?;
            draw.write(&format!("@{name}"))
        };
        self.block(
            "Block",
            [
                Production::new("variable", Integer, "$var").weight(40),
                Production::from_rule("name", None, name).weight(70),
                Production::from_rule("new", None, new).level(0).weight(8),
            ],
        )
    }

    /// Adds the block Bool: `true`, `false`, comparisons, `not`, `and` and `or`.
    #[must_use]
    pub fn bool(self) -> Self {
        let comparisons = [
            "e <= e", "e leq e", "e < e", "e = e", "e <> e", "e > e", "e >= e",
        ]
        .map(|name| {
            binary(
                name,
                Boolean,
                &format!("$int:6{}$int:6", &name[1..name.len() - 1]),
            )
            .level(5)
        });
        let connectives = [
            Production::new("true", Boolean, "true"),
            Production::new("false", Boolean, "false"),
            Production::new("not", Boolean, "not $bool:4").level(4),
            binary("and", Boolean, "$bool:3 and $bool:4")
                .level(3)
                .weight(25),
            binary("or", Boolean, "$bool:2 or $bool:3")
                .level(2)
                .weight(25),
        ];
        self.block("Bool", comparisons).block("Bool", connectives)
    }

    /// Adds the block ControlFlow: `if` and `while`. Most loops count, so that they end.
    #[must_use]
    pub fn control_flow(self) -> Self {
        let repeat = |draw: &mut Draw<'_>| {
            let Some((counter, _)) = draw
                .pick(&draw.names(|declared| *declared == Variable))
                .filter(|_| draw.percent(90))
            else {
                return draw.write("while $bool do $comm end");
            };
            let (read, bound) = (format!("$int[variable=@{counter}]"), draw.below(8));
            let step = format!("$comm[x := e=@{counter} := $int[e + e={read} + $int[n=1]]]");
            draw.write(&format!(
                "while $bool[e < e={read} < $int[n={bound}]] do $comm[c; p={step}; $comm] end"
            ))
        };
        self.block(
            "ControlFlow",
            [
                Production::new("if then", Command, "if $bool then $comm end").weight(12),
                Production::new("if else", None, "if $bool then $same else $same end"),
                Production::from_rule("while", Command, repeat).weight(15),
            ],
        )
    }

    /// Adds the block Output: `print e`.
    #[must_use]
    pub fn output(self) -> Self {
        let print = |name, template| Production::new(name, Command, template).level(1);
        self.block(
            "Output",
            [
                print("print e", "print $int:2").weight(20),
                print("print b", "print $bool:2").weight(5),
            ],
        )
    }
}

/// An operator. Its right operand often starts with a command, which shows when operands are read.
fn binary(name: &'static str, result: Type, template: &str) -> Production {
    let template = template.to_owned();
    Production::from_rule(name, result, move |draw| {
        let right = if draw.percent(20) { "[c; p]" } else { "" };
        draw.write(&format!("{template}{right}"))
    })
}

/// One of the names, with a liking for the first.
fn recent(names: Vec<(Symbol, Type)>, draw: &mut Draw<'_>) -> Option<(Symbol, Type)> {
    if draw.percent(50) {
        names.into_iter().next()
    } else {
        draw.pick(&names)
    }
}
