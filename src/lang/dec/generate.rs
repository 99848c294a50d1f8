//! Well-typed programs of the surface language, for the verifier.
//!
//! Levels: 0 `;` and `let`, 1 `:=`, 2 `or`, 3 `and`, 4 `not`, 5 comparisons, 6 sums, 7 products, 8 `-`.

use std::rc::Rc;

use crate::block::{Signature, Type};
use crate::syntax::Symbol;
use crate::target::{Comparison, Operator};
use crate::verify::{Draw, Production, Productions};

/// Few names, so that they hide one another.
const VARIABLES: [&str; 3] = ["a", "b", "c"];

type Names = Vec<(Symbol, Type)>;

/// A type's name in DEC, and a hole for a term of it.
fn spelling(of: &Type) -> (&'static str, &'static str) {
    match of {
        Type::Integer => ("int", "$int"),
        Type::Boolean => ("bool", "$bool"),
        _ => ("unit", "$comm"),
    }
}

fn any_type(draw: &mut Draw<'_>) -> Option<Type> {
    draw.pick(&[
        Type::Integer,
        Type::Integer,
        Type::Integer,
        Type::Boolean,
        Type::Command,
    ])
}

fn program(draw: &mut Draw<'_>) -> Option<()> {
    draw.names(|_| true).is_empty().then_some(())?;
    let flag = draw.percent(50);
    draw.write(&format!(
        "state x: int = $number;\nstate y: int = -$number;\nstate flag: bool = {flag};\n"
    ))?;
    let mut visible: Names = ["x", "y", "flag"]
        .map(|cell| (cell.into(), Type::Variable))
        .into();
    for _ in 0..draw.below(4) {
        let defined = function(draw, &visible, true)?;
        visible.push(defined);
    }
    draw.write_with(&visible, "$same")
}

/// Writes a function that sees `visible`, and returns its name and type.
fn function(draw: &mut Draw<'_>, visible: &Names, may_nest: bool) -> Option<(Symbol, Type)> {
    let (name, result) = (draw.fresh("f"), any_type(draw)?);
    let count = draw.below(VARIABLES.len() + 1);
    let parameters = VARIABLES[..count]
        .iter()
        .map(|&name| Some((name.into(), any_type(draw)?)));
    let parameters: Names = parameters.collect::<Option<_>>()?;
    let written: Vec<_> = parameters
        .iter()
        .map(|(name, of)| format!("{name}: {}", spelling(of).0))
        .collect();
    draw.write(&format!("fun {name}({})", written.join(", ")))?;
    let body = spelling(&result).1;
    let signature = Signature {
        parameters: parameters.iter().map(|(_, of)| of.clone()).collect(),
        result,
    };
    let itself = (name, Type::Procedure(Rc::new(signature)));
    let mut inside = [&visible[..], &parameters].concat();
    if draw.percent(30) {
        return draw
            .write_with(&inside, &format!(" {{ {body} }}\n"))
            .and(Some(itself));
    }
    let fuel = draw.below(5);
    draw.write(&format!(" fuel {fuel} {{\n"))?;
    if may_nest && draw.percent(25) {
        inside.push(function(draw, visible, false)?);
    }
    draw.write_with(&inside, &format!("zero => {body},\n"))?;
    inside.push(itself.clone());
    draw.write_with(&inside, &format!("succ => {body}\n}}\n"))
        .and(Some(itself))
}

fn call(draw: &mut Draw<'_>) -> Option<()> {
    let wanted = draw.wanted().clone();
    let suitable =
        draw.names(|of| matches!(of, Type::Procedure(signature) if signature.result == wanted));
    let (name, declared) = draw.pick(&suitable)?;
    let arguments: Vec<_> = declared
        .parameters()
        .iter()
        .map(|of| spelling(of).1)
        .collect();
    draw.write(&format!("@{name}({})", arguments.join(", ")))
}

fn variable(draw: &mut Draw<'_>) -> Option<()> {
    let (name, _) = draw.pick(&draw.names(|of| of == draw.wanted()))?;
    draw.write(&format!("@{name}"))
}

fn binding(draw: &mut Draw<'_>) -> Option<()> {
    let (name, of) = (draw.pick(&VARIABLES)?, any_type(draw)?);
    draw.write(&format!("let {name} = {} in ", spelling(&of).1))?;
    draw.write_with(&[(name.into(), of)], "$same")
}

pub(in crate::lang) fn productions() -> Productions {
    let operators = Operator::ALL.iter().map(|operator| {
        let level = if matches!(operator, Operator::Add | Operator::Subtract) {
            6
        } else {
            7
        };
        let template = format!("$int:{level} {} $int:{}", operator.symbol(), level + 1);
        Production::new(operator.symbol(), Type::Integer, template)
            .level(level)
            .weight(if level == 6 { 10 } else { 3 })
    });
    let comparisons = Comparison::ALL.iter().map(|comparison| {
        let template = format!("$int:6 {} $int:6", comparison.symbol());
        Production::new(comparison.symbol(), Type::Boolean, template)
            .level(5)
            .weight(4)
    });
    let externals = [
        Production::new("-e", Type::Integer, "-$int:8")
            .level(8)
            .weight(3),
        Production::new("not", Type::Boolean, "not $bool:4")
            .level(4)
            .weight(4),
        Production::new("!x", Type::Integer, "!@x"),
        Production::new("!y", Type::Integer, "!@y"),
        Production::new("!flag", Type::Boolean, "!@flag"),
        Production::new("x := e", Type::Command, "@x := $int:2")
            .level(1)
            .weight(20),
        Production::new("y := e", Type::Command, "@y := $int:2").level(1),
        Production::new("flag := e", Type::Command, "@flag := $bool:2").level(1),
    ];
    let core = [
        Production::new("n", Type::Integer, "$number"),
        Production::new("true", Type::Boolean, "true").weight(3),
        Production::new("false", Type::Boolean, "false").weight(3),
        Production::new("()", Type::Command, "()").weight(3),
        Production::from_rule("variable", None, variable).weight(25),
        Production::from_rule("let", None, binding).level(0),
        Production::from_rule("call", None, call).weight(30),
        Production::new("e; e", None, "$comm:1; $same").level(0),
        Production::new("unused value", None, "$int:1; $same")
            .level(0)
            .weight(2),
        Production::new("if", None, "if $bool then $same else $same end"),
        Production::new("and", Type::Boolean, "$bool:3 and $bool:4")
            .level(3)
            .weight(5),
        Production::new("or", Type::Boolean, "$bool:2 or $bool:3")
            .level(2)
            .weight(5),
    ];
    Productions::default()
        .block("Prog", [Production::from_rule("program", None, program)])
        .block("Exp", core)
        .block("Modify", operators.chain(comparisons).chain(externals))
        .rooted_in("Prog")
        .size(150)
}
