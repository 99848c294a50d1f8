//! Small decorated programs, and their text in each language.

use std::fmt::{self, Display};

use proptest::prelude::*;

use crate::lang::Lang;
use crate::target::{Comparison, Operator};

pub(super) const NAMES: [&str; 3] = ["X", "Y", "Z"];

/// The fuel of the one function.
pub(super) const FUEL: u32 = 6;

#[derive(Clone, Debug)]
pub(super) enum Number {
    Literal(i128),
    Variable(usize),
    /// The starting value of `X`: the logical variable `m`, or in DEC `old(!X)`.
    Original,
    Binary(Operator, Box<Number>, Box<Number>),
}

#[derive(Clone, Debug)]
pub(super) enum Condition {
    Compare(Comparison, Number, Number),
    And(Box<Condition>, Box<Condition>),
    Or(Box<Condition>, Box<Condition>),
}

/// Tests are `>` or `=`, which every language has.
#[derive(Clone, Debug)]
pub(super) enum Command {
    Assign(usize, Number),
    If(Condition, Vec<Command>, Vec<Command>),
    While(Condition, Vec<Command>),
    Assert(Condition),
    /// A call of the function, which runs its body so many times, by recursion.
    Call(u32),
}

#[derive(Clone, Debug)]
pub(super) struct Function {
    pub(super) requires: Condition,
    pub(super) ensures: Condition,
    pub(super) body: Vec<Command>,
}

#[derive(Clone, Debug)]
pub(super) struct Subject {
    pub(super) lang: Lang,
    pub(super) precondition: Condition,
    pub(super) body: Vec<Command>,
    pub(super) postcondition: Condition,
    pub(super) function: Option<Function>,
}

fn binary(operator: Operator, left: Number, right: Number) -> Number {
    Number::Binary(operator, left.into(), right.into())
}

/// DEC's have no arithmetic, since there an overflow from any state is a counterexample.
fn numbers(lang: Lang, sees_original: bool) -> BoxedStrategy<Number> {
    let original = if sees_original {
        Number::Original
    } else {
        Number::Variable(0)
    };
    let atom = prop_oneof![2 => (0..3_i128).prop_map(Number::Literal), 3 => (0..3_usize).prop_map(Number::Variable), 1 => Just(original)];
    if lang == Lang::Dec {
        return atom.boxed();
    }
    let operator = prop::sample::select(&[Operator::Add, Operator::Subtract][..]);
    let operation = (operator, atom.clone(), atom.clone())
        .prop_map(|(operator, left, right)| binary(operator, left, right));
    prop_oneof![3 => atom, 2 => operation].boxed()
}

fn conditions(lang: Lang, sees_original: bool) -> BoxedStrategy<Condition> {
    let comparison = (
        prop::sample::select(Comparison::ALL),
        0..3_usize,
        numbers(lang, sees_original),
    );
    let atom = comparison
        .prop_map(|(comparison, left, right)| {
            Condition::Compare(comparison, Number::Variable(left), right)
        })
        .boxed();
    let pair = || {
        (
            atom.clone().prop_map(Box::new),
            atom.clone().prop_map(Box::new),
        )
    };
    prop_oneof![
        4 => atom.clone(),
        1 => pair().prop_map(|(left, right)| Condition::And(left, right)),
        3 => pair().prop_map(|(left, right)| Condition::Or(left, right)),
    ]
    .boxed()
}

fn commands(lang: Lang, may_call: bool) -> BoxedStrategy<Vec<Command>> {
    let assignment = (0..3_usize, numbers(lang, false))
        .prop_map(|(variable, value)| Command::Assign(variable, value))
        .boxed();
    let simple = match lang {
        Lang::Dec if may_call => {
            prop_oneof![assignment, (0..3_u32).prop_map(Command::Call)].boxed()
        }
        Lang::Dec => assignment,
        _ => prop_oneof![5 => assignment, 1 => conditions(lang, true).prop_map(Command::Assert)]
            .boxed(),
    };
    let command = simple.prop_recursive(2, 8, 2, move |inner| {
        let block = || prop::collection::vec(inner.clone(), 1..3);
        let test = (
            prop::sample::select(&[Comparison::Greater, Comparison::Equal][..]),
            numbers(lang, false),
            numbers(lang, false),
        );
        let test =
            test.prop_map(|(comparison, left, right)| Condition::Compare(comparison, left, right));
        let conditional =
            (test, block(), block()).prop_map(|(test, yes, no)| Command::If(test, yes, no));
        // A loop counts a variable down, though its body may undo that.
        let counting = (
            0..3_usize,
            block(),
            prop::option::of(conditions(lang, true)),
        )
            .prop_map(|(counter, mut body, invariant)| {
                body.push(Command::Assign(
                    counter,
                    binary(
                        Operator::Subtract,
                        Number::Variable(counter),
                        Number::Literal(1),
                    ),
                ));
                body.extend(invariant.map(Command::Assert));
                Command::While(
                    Condition::Compare(
                        Comparison::Greater,
                        Number::Variable(counter),
                        Number::Literal(0),
                    ),
                    body,
                )
            });
        if lang == Lang::Dec {
            conditional.boxed()
        } else {
            prop_oneof![1 => conditional, 2 => counting].boxed()
        }
    });
    prop::collection::vec(command, 1..3).boxed()
}

pub(super) fn subjects(lang: Lang) -> impl Strategy<Value = Subject> {
    let always = Condition::Compare(Comparison::Equal, Number::Literal(0), Number::Literal(0));
    let mostly_true = |sees_original| prop_oneof![2 => Just(always.clone()), 1 => conditions(lang, sees_original)];
    let function = (mostly_true(false), mostly_true(true), commands(lang, false));
    let function = function.prop_map(move |(requires, ensures, body)| {
        (lang == Lang::Dec).then_some(Function {
            requires,
            ensures,
            body,
        })
    });
    (
        conditions(lang, false),
        commands(lang, true),
        conditions(lang, true),
        function,
    )
        .prop_map(
            move |(precondition, body, postcondition, function)| Subject {
                lang,
                precondition,
                body,
                postcondition,
                function,
            },
        )
}

impl Subject {
    fn number(&self, number: &Number) -> String {
        match (number, self.lang) {
            (Number::Literal(value), _) => value.to_string(),
            (Number::Variable(index), Lang::Dec) => format!("!{}", NAMES[*index]),
            (Number::Variable(index), _) => NAMES[*index].to_owned(),
            (Number::Original, Lang::Dec) => "old(!X)".to_owned(),
            (Number::Original, _) => "m".to_owned(),
            (Number::Binary(operator, left, right), _) => {
                format!("{} {operator} {}", self.number(left), self.number(right))
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        let [and, or] = if self.lang == Lang::Dec {
            ["and", "or"]
        } else {
            [r"/\", r"\/"]
        };
        match condition {
            Condition::Compare(comparison, left, right) => {
                format!("{} {comparison} {}", self.number(left), self.number(right))
            }
            Condition::And(left, right) => {
                format!("({} {and} {})", self.condition(left), self.condition(right))
            }
            Condition::Or(left, right) => {
                format!("({} {or} {})", self.condition(left), self.condition(right))
            }
        }
    }

    fn block(&self, commands: &[Command]) -> String {
        let text = commands
            .iter()
            .map(|command| self.command(command))
            .collect::<Vec<_>>()
            .join("; ");
        if self.lang == Lang::Little {
            format!("begin {text} end")
        } else {
            text
        }
    }

    fn command(&self, command: &Command) -> String {
        let end = if self.lang == Lang::Little {
            ""
        } else {
            " end"
        };
        match command {
            Command::Assign(variable, value) => {
                format!("{} := {}", NAMES[*variable], self.number(value))
            }
            Command::If(test, yes, no) => format!(
                "if {} then {} else {}{end}",
                self.condition(test),
                self.block(yes),
                self.block(no)
            ),
            Command::While(test, body) => format!(
                "while {} do {}{end}",
                self.condition(test),
                self.block(body)
            ),
            Command::Assert(condition) => format!("{{{{ {} }}}}", self.condition(condition)),
            Command::Call(times) => format!("f({times})"),
        }
    }
}

impl Display for Subject {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (before, body, after) = (
            self.condition(&self.precondition),
            self.block(&self.body),
            self.condition(&self.postcondition),
        );
        if let Some(Function {
            requires,
            ensures,
            body: step,
        }) = &self.function
        {
            let [requires, ensures] = [requires, ensures].map(|clause| self.condition(clause));
            NAMES
                .iter()
                .try_for_each(|name| write!(formatter, "state {name}: int = 0; "))?;
            writeln!(
                formatter,
                "requires {before}; ensures {after};\nfun f(k: int) requires {requires}; ensures {ensures};"
            )?;
            let step = self.block(step);
            return write!(
                formatter,
                "fuel {FUEL} {{ zero => (), succ => if k > 0 then {step}; f(k - 1) else () end }}\n{body}"
            );
        }
        if self.lang == Lang::Little {
            let declared = NAMES.map(|name| format!("variable {name} : integer = 0"));
            writeln!(formatter, "declarations {} in", declared.join("; "))?;
        }
        // In Imp only a command makes a name a variable.
        let uses = if self.lang == Lang::Imp {
            "X := X; Y := Y; Z := Z; "
        } else {
            ""
        };
        write!(
            formatter,
            "{{{{ X = m /\\ {before} }}}} {uses}{body} {{{{ {after} }}}}"
        )
    }
}
