//! Src's productions for procedures.

use super::{VARIABLES, recent};
use crate::block::Type::{self, Boolean, BooleanValue, Command, Integer, IntegerValue, Variable};
use crate::stage::{Choice, Choices};
use crate::syntax::Symbol;
use crate::verify::{Draw, Production, Productions};

impl Productions {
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
        let keywords: &[_] = if is_dynamic {
            &["letopen"]
        } else {
            &["letopen", "letclosed", "letrec"]
        };
        let declarations = keywords.iter().map(|&keyword| {
            Production::from_rule(keyword, None, move |draw| {
                declaration(keyword, is_dynamic, draw)
            })
            .level(0)
            .weight(21 / keywords.len() as u32)
        });
        let calls = [
            Production::from_rule("let", None, bind).level(0).weight(5),
            Production::from_rule("call", None, |draw| call(false, draw)).weight(50),
            Production::from_rule("higher-order call", None, |draw| call(true, draw)).weight(80),
        ];
        self.block("Procedure", declarations)
            .block("Procedure", calls)
    }
}

/// A command that uses the parameter.
fn using_parameter(name: &str, declared: &Type) -> String {
    let phrase = match declared.parameters() {
        [] => format!("{}[name=@{name}]", hole(declared)),
        _ => format!("{}{}", hole(declared.result()), using(declared)),
    };
    match declared.result() {
        _ if *declared == Variable => format!("$comm:1[x := e=@{name} := $int:2]"),
        Integer => format!(
            "$comm:1[print e=print {}]",
            phrase.replacen("$int", "$int:2", 1)
        ),
        Boolean => format!("$comm:1[if then=if {phrase} then $comm end]"),
        _ => phrase.replacen("$comm", "$comm:1", 1),
    }
}

/// The production that uses a name of this type, most often the newest.
fn using(declared: &Type) -> &'static str {
    match declared.parameters() {
        [] => "[name]",
        parameters if parameters.iter().any(is_procedure) => "[higher-order call]",
        _ => "[call]",
    }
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
    let spellings: &[_] = match declared.inside() {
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

fn parameters(
    first: Option<Symbol>,
    is_dynamic: bool,
    draw: &mut Draw<'_>,
) -> Option<Vec<(Symbol, Type)>> {
    let mut parameters: Vec<_> = first.into_iter().map(|name| (name, Integer)).collect();
    for _ in 0..draw.pick(&[0, 1, 1, 1, 2, 2, 3])? {
        // The type of a procedure in scope, so that there is something to pass.
        let declared = match recent(draw.names(is_procedure), draw) {
            Some((_, declared)) if draw.percent(45) => declared,
            _ => draw.pick(&[
                Integer,
                Integer,
                Integer,
                IntegerValue,
                Variable,
                Variable,
                Boolean,
                BooleanValue,
                Command,
            ])?,
        };
        let name = parameter_name(&declared, is_dynamic, draw)?;
        if parameters.iter().all(|(other, _)| *other != name) {
            parameters.push((name, declared));
        }
    }
    Some(parameters)
}

/// A procedure's name and what follows it, up to its body.
struct Heading {
    name: Symbol,
    /// The parameter that it counts down, if it does.
    counter: Option<Symbol>,
    parameters: Vec<(Symbol, Type)>,
    declared: Type,
}

fn heading(is_recursive: bool, is_dynamic: bool, draw: &mut Draw<'_>) -> Option<Heading> {
    let name = draw.fresh("f");
    let counter = (is_recursive && draw.percent(95)).then(|| counter_of(&name));
    let parameters = parameters(counter.clone(), is_dynamic, draw)?;
    // Src has no way to write a language's own type.
    let result = if draw.percent(75) && !matches!(draw.wanted(), Type::Own(_)) {
        draw.wanted().clone()
    } else {
        draw.pick(&[Integer, Boolean, Command])?
    };
    let types = parameters.iter().map(|(_, declared)| declared.clone());
    let declared = Type::procedure(types.collect(), result);
    Some(Heading {
        name,
        counter,
        parameters,
        declared,
    })
}

fn declaration(keyword: &str, is_dynamic: bool, draw: &mut Draw<'_>) -> Option<()> {
    let is_recursive = keyword == "letrec";
    let mut group = vec![heading(is_recursive, is_dynamic, draw)?];
    while is_recursive && group.len() < 3 && draw.percent(25) {
        group.push(heading(is_recursive, is_dynamic, draw)?);
    }
    let names: Vec<_> = group
        .iter()
        .map(|member| (member.name.clone(), member.declared.clone()))
        .collect();
    for (index, member) in group.iter().enumerate() {
        draw.write(&format!("{} ", if index == 0 { keyword } else { " also" }))?;
        // The next member is the newest name, which calls are most likely to use.
        let (before, after) = names.split_at((index + 2) % names.len());
        definition(
            member,
            if is_recursive {
                [after, before].concat()
            } else {
                Vec::new()
            },
            draw,
        )?;
    }
    let next = if is_dynamic {
        "[letopen]"
    } else {
        draw.pick(&["[letopen]", "[letclosed]", "[letrec]"])?
    };
    let using = using(&group.last()?.declared);
    let rest = draw.pick(&[using, using, using, next, ""])?;
    draw.write_with(&names, &format!(" in $same{rest}"))
}

/// Writes the heading and a body, which sees the `visible` names and the parameters.
fn definition(
    heading: &Heading,
    mut visible: Vec<(Symbol, Type)>,
    draw: &mut Draw<'_>,
) -> Option<()> {
    let Heading {
        name,
        counter,
        parameters,
        declared,
    } = heading;
    let annotated = |declared: &Type| {
        if *declared == Integer {
            String::new()
        } else {
            format!(": {declared}")
        }
    };
    let list: Vec<_> = parameters
        .iter()
        .map(|(name, declared)| format!("{name}{}", annotated(declared)))
        .collect();
    let list = if list.is_empty() {
        String::new()
    } else {
        format!("({})", list.join(", "))
    };
    let (result, using) = (declared.result().clone(), using(declared));
    draw.write(&format!("{name}{list}{} = ", annotated(&result)))?;

    let first_used = visible.len() + usize::from(counter.is_some());
    visible.extend(
        parameters
            .iter()
            .map(|(name, declared)| (name.clone(), declared.inside().clone())),
    );
    let used = &visible[first_used..];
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
    let used = used.iter().rev().filter(|_| draw.percent(60));
    let body = used.fold(body, |rest, (name, declared)| {
        format!("{any}[c; p={}; {rest}]", using_parameter(name, declared))
    });
    draw.write_with(&visible, &body)
}

fn call(is_higher_order: bool, draw: &mut Draw<'_>) -> Option<()> {
    let suits = |declared: &Type| {
        is_procedure(declared)
            && declared.result() == draw.wanted()
            && declared.parameters().iter().any(is_procedure) == is_higher_order
    };
    let (name, declared) = recent(draw.names(suits), draw)?;
    // A call that passes only names costs no size, and too many of them make inlining explode.
    if declared
        .parameters()
        .iter()
        .all(|parameter| *parameter == Variable || is_procedure(parameter))
        && draw.percent(60)
    {
        return None;
    }
    // Inside its `letrec`, a call counts down from the caller's own counter, unless a closure hides that.
    let names = draw.names(|declared| *declared == Integer);
    let counter = names
        .iter()
        .map(|(name, _)| name)
        .find(|name| name.starts_with("n_"));
    let own = counter_of(&name);
    let counter = names
        .iter()
        .map(|(name, _)| name)
        .find(|name| **name == own)
        .or(counter);
    let mut arguments = Vec::new();
    for parameter in declared.parameters() {
        arguments.push(match parameter {
            Integer
                if arguments.is_empty()
                    && let Some(counter) = counter =>
            {
                format!("$int[e - e=$int[name=@{counter}] - $int[n=1]]")
            }
            Integer if arguments.is_empty() && draw.percent(30) => {
                format!("$int[n={}]", 1 + draw.below(4))
            }
            Integer | IntegerValue | Boolean | BooleanValue | Command => {
                hole(parameter.result()).to_owned()
            }
            _ => format!(
                "@{}",
                draw.pick(&draw.names(|declared| declared.fits(parameter)))?
                    .0
            ),
        });
    }
    draw.write(&format!("@{name}({})", arguments.join(", ")))
}
