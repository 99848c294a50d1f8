//! Src's productions for each block, which mirror its grammar's rules.
//!
//! The levels are 0 for `;` and the forms with `in`, 1 for `:=` and `print`, then `or` 2, `and` 3,
//! `not` 4, comparisons 5, sums 6, products 7 and negation 8.

use crate::block::Type::{self, Boolean, Command, Integer, Variable};
use crate::stage::{Choice, Choices};
use crate::syntax::Symbol;
use crate::verify::{Draw, Production, Productions};

/// Few, so that names often hide each other.
const VARIABLES: [&str; 3] = ["x", "y", "z"];

impl Productions {
    /// All of Src, as far as it is valid with these choices, over the variables `x`, `y` and `z`.
    pub fn src(choices: Choices) -> Self {
        Self::thesis().output().procedures(choices)
    }

    /// The Src of the thesis's chapters 4 and 5: Exp, Imp, Block, Bool and ControlFlow.
    pub fn thesis() -> Self {
        Self::default().variables(VARIABLES).exp().imp().locals().bool().control_flow()
    }

    /// Adds the block Exp: integers, `-e`, and `+ - * / %`.
    #[must_use]
    pub fn exp(self) -> Self {
        let integer = |name, template, level| Production::new(name, Integer, template).level(level);
        // Most divisors are literals, or most programs would end at a division by zero.
        let division = |name, symbol| {
            let rule = move |draw: &mut Draw<'_>| {
                let divisor = if draw.percent(60) { "[n]" } else { "" };
                draw.write(&format!("$int:7 {symbol} $int:8{divisor}"))
            };
            Production::with(name, Integer, rule).level(7).weight(5)
        };
        self.block(
            "Exp",
            [
                Production::new("n", Integer, "$number").weight(40),
                integer("least integer", "-9223372036854775808", 8).weight(1),
                integer("-e", "-$int:8", 8),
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
                Production::new("x := e", Command, "$var := $int:2").level(1).weight(35),
                Production::with("c; p", None, |draw| {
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
    pub fn locals(self) -> Self {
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
                Production::with("name", None, name).weight(70),
                Production::with("new", None, new).level(0).weight(8),
            ],
        )
    }

    /// Adds the block Bool: `true`, `false`, comparisons, `not`, `and` and `or`.
    #[must_use]
    pub fn bool(self) -> Self {
        let comparisons = ["e <= e", "e leq e", "e < e", "e = e", "e <> e", "e > e", "e >= e"].map(|name| {
            Production::new(name, Boolean, format!("$int:6{}$int:6", &name[1..name.len() - 1])).level(5)
        });
        let connectives = [
            Production::new("true", Boolean, "true"),
            Production::new("false", Boolean, "false"),
            Production::new("not", Boolean, "not $bool:4").level(4),
            Production::new("and", Boolean, "$bool:3 and $bool:4").level(3),
            Production::new("or", Boolean, "$bool:2 or $bool:3").level(2),
        ];
        self.block("Bool", comparisons).block("Bool", connectives)
    }

    /// Adds the block ControlFlow: `if` and `while`. Most loops count, so that they end.
    #[must_use]
    pub fn control_flow(self) -> Self {
        let repeat = |draw: &mut Draw<'_>| {
            let Some((counter, _)) =
                draw.pick(&draw.names(|declared| *declared == Variable)).filter(|_| draw.percent(90))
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
                Production::with("while", Command, repeat).weight(15),
            ],
        )
    }

    /// Adds the block Output: `print e`.
    #[must_use]
    pub fn output(self) -> Self {
        let print = |name, template| Production::new(name, Command, template).level(1);
        self.block(
            "Output",
            [print("print e", "print $int:2").weight(20), print("print b", "print $bool:2").weight(5)],
        )
    }

    /// Adds the block Procedure: `let`, declarations and calls. With dynamic scope the only
    /// declaration is `letopen`.
    #[must_use]
    pub fn procedures(self, choices: Choices) -> Self {
        let is_dynamic = choices.has(Choice::DynamicScope);
        let bind = move |draw: &mut Draw<'_>| {
            let name = parameter_name(&Integer, is_dynamic, draw)?;
            draw.write(&format!("let {name} = $int in "))?;
            draw.write_with(&[(name, Integer)], "$same")
        };
        let keywords: &[_] = if is_dynamic { &["letopen"] } else { &["letopen", "letclosed", "letrec"] };
        let declarations = keywords.iter().map(|&keyword| {
            Production::with(keyword, None, move |draw| declaration(keyword, is_dynamic, draw))
                .level(0)
                .weight(21 / keywords.len() as u32)
        });
        let calls = [
            Production::with("let", None, bind).level(0).weight(5),
            Production::with("call", None, |draw| call(false, draw)).weight(50),
            Production::with("higher-order call", None, |draw| call(true, draw)).weight(80),
        ];
        self.block("Procedure", declarations).block("Procedure", calls)
    }
}

/// One of the names, with a liking for the first.
fn recent(names: Vec<(Symbol, Type)>, draw: &mut Draw<'_>) -> Option<(Symbol, Type)> {
    if draw.percent(50) { names.into_iter().next() } else { draw.pick(&names) }
}

fn is_procedure(declared: &Type) -> bool {
    !declared.parameters().is_empty()
}

fn hole(result: &Type) -> &'static str {
    match result {
        Boolean => "$bool",
        Command => "$comm",
        _ => "$int",
    }
}

/// Under dynamic scope a name's spelling fixes its type, so that any call finds a fitting one.
fn parameter_name(declared: &Type, is_dynamic: bool, draw: &mut Draw<'_>) -> Option<Symbol> {
    let spellings: &[_] = match declared {
        _ if !is_dynamic && draw.percent(10) => &["x", "a", "p", "c"],
        Integer => &["a", "b"],
        Boolean => &["p", "q"],
        Command => &["c", "d"],
        Variable => &VARIABLES,
        _ => return Some(draw.fresh("g")),
    };
    draw.pick(spellings).map(Into::into)
}

/// The parameter that a recursive procedure counts down.
fn counter_of(procedure: &str) -> Symbol {
    format!("n_{procedure}").into()
}

fn parameters(first: Option<Symbol>, is_dynamic: bool, draw: &mut Draw<'_>) -> Option<Vec<(Symbol, Type)>> {
    let mut parameters: Vec<_> = first.into_iter().map(|name| (name, Integer)).collect();
    for _ in 0..draw.pick(&[0, 1, 1, 1, 2, 2, 3])? {
        // The type of a procedure in scope, so that there is something to pass.
        let declared = match recent(draw.names(is_procedure), draw) {
            Some((_, declared)) if draw.percent(45) => declared,
            _ => draw.pick(&[Integer, Integer, Integer, Variable, Variable, Boolean, Command])?,
        };
        let name = parameter_name(&declared, is_dynamic, draw)?;
        if parameters.iter().all(|(other, _)| *other != name) {
            parameters.push((name, declared));
        }
    }
    Some(parameters)
}

fn declaration(keyword: &str, is_dynamic: bool, draw: &mut Draw<'_>) -> Option<()> {
    let (name, is_recursive) = (draw.fresh("f"), keyword == "letrec");
    let counter = (is_recursive && draw.percent(95)).then(|| counter_of(&name));
    let mut visible = parameters(counter.clone(), is_dynamic, draw)?;
    let result =
        if draw.percent(75) { draw.wanted().clone() } else { draw.pick(&[Integer, Boolean, Command])? };
    let declared =
        Type::procedure(visible.iter().map(|(_, declared)| declared.clone()).collect(), result.clone());
    let annotated =
        |declared: &Type| if *declared == Integer { String::new() } else { format!(": {declared}") };
    let list: Vec<_> =
        visible.iter().map(|(name, declared)| format!("{name}{}", annotated(declared))).collect();
    let list = if list.is_empty() { String::new() } else { format!("({})", list.join(", ")) };
    draw.write(&format!("{keyword} {name}{list}{} = ", annotated(&result)))?;

    let using = match declared.parameters() {
        [] => "[name]",
        parameters if parameters.iter().any(is_procedure) => "[higher-order call]",
        _ => "[call]",
    };
    if is_recursive {
        visible.insert(0, (name.clone(), declared.clone()));
    }
    let (any, again) = (hole(&result), format!("{}:9{using}", hole(&result)));
    let body = match counter {
        None => any.to_owned(),
        Some(counter) => {
            let step = match (draw.below(3), &result) {
                (0, _) => any.to_owned(),
                (1, Integer) => format!("$int[e - e=$int:6 - {again}]"),
                (1, Command) => format!("$comm[c; p={again}; $comm]"),
                _ => format!("{any}[c; p=$comm:1; {again}]"),
            };
            let test = format!("$bool[e <= e=$int[name=@{counter}] <= $int[n=0]]");
            format!("{any}[if else=if {test} then {any} else {step} end]")
        }
    };
    draw.write_with(&visible, &body)?;
    let next = if is_dynamic { "[letopen]" } else { draw.pick(&["[letopen]", "[letclosed]", "[letrec]"])? };
    let rest = draw.pick(&[using, using, using, next, ""])?;
    draw.write_with(&[(name, declared)], &format!(" in $same{rest}"))
}

fn call(is_higher_order: bool, draw: &mut Draw<'_>) -> Option<()> {
    let suits = |declared: &Type| {
        is_procedure(declared)
            && declared.result() == draw.wanted()
            && declared.parameters().iter().any(is_procedure) == is_higher_order
    };
    let (name, declared) = recent(draw.names(suits), draw)?;
    let counter = counter_of(&name);
    let is_inside = draw.names(|_| true).iter().any(|(name, _)| *name == counter);
    let mut arguments = Vec::new();
    for parameter in declared.parameters() {
        arguments.push(match parameter {
            Integer if arguments.is_empty() && is_inside => {
                format!("$int[e - e=$int[name=@{counter}] - $int[n=1]]")
            }
            Integer if arguments.is_empty() && draw.percent(30) => format!("$int[n={}]", 1 + draw.below(4)),
            Integer | Boolean | Command => hole(parameter).to_owned(),
            _ => format!("@{}", draw.pick(&draw.names(|declared| declared == parameter))?.0),
        });
    }
    draw.write(&format!("@{name}({})", arguments.join(", ")))
}
