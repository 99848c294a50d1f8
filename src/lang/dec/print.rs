//! The notation that traces use for terms.
//!
//! `f@3` is the function `f` with fuel 3, `{x = 1}(e)` is `bindMS`, and `[..]` is `modify`.

use std::fmt::{self, Debug, Display, Formatter, Write};

use super::{Exp, Function, Node, Prog, QFun, QValue};
use crate::monad::deeper;

impl Display for QValue {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Var(name) => formatter.write_str(name),
            Self::Value(value) => write!(formatter, "{value:?}"),
        }
    }
}

impl<W> Debug for Function<W> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}@{}", self.definition().name, self.fuel())
    }
}

fn list(formatter: &mut Formatter<'_>, items: impl IntoIterator<Item: Display>) -> fmt::Result {
    let mut items = items.into_iter().enumerate();
    items.try_for_each(|(index, item)| {
        write!(formatter, "{}{item}", if index == 0 { "" } else { ", " })
    })
}

impl<W> Display for Exp<W> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        deeper(|| match self.node() {
            Node::Val(value) => write!(formatter, "{value:?}"),
            Node::Return(_, returned) => write!(formatter, "return {returned}"),
            Node::BindN(first, second) => match first.node() {
                Node::BindN(..) | Node::BindS(..) => write!(formatter, "({first}); {second}"),
                _ => write!(formatter, "{first}; {second}"),
            },
            Node::BindS(name, value, body) => write!(formatter, "let {name} = {value} in {body}"),
            Node::BindMS(functions, values, body) => {
                let functions = functions
                    .iter()
                    .map(|(name, function)| format!("{name} = {function:?}"));
                let values = values
                    .iter()
                    .map(|(name, value)| format!("{name} = {value:?}"));
                formatter.write_str("{")?;
                list(formatter, functions.chain(values))?;
                write!(formatter, "}}({body})")
            }
            Node::IfThenElse(test, yes, no) => {
                write!(formatter, "if {test} then {yes} else {no} end")
            }
            Node::Apply(function, arguments) => {
                match function {
                    QFun::Var(name) => write!(formatter, "{name}(")?,
                    QFun::Fun(function) => write!(formatter, "{function:?}(")?,
                }
                list(formatter, arguments)?;
                formatter.write_str(")")
            }
            Node::Modify(external, arguments) => {
                match (&external.0.name, &external.0.standard, &arguments[..]) {
                    (name, Some(_), []) => write!(formatter, "[{name}]"),
                    (name, Some(_), [only]) => write!(formatter, "[{name} {only}]"),
                    (name, Some(_), [left, right]) => write!(formatter, "[{left} {name} {right}]"),
                    (name, ..) => {
                        write!(formatter, "[{name}(")?;
                        list(formatter, arguments)?;
                        formatter.write_str(")]")
                    }
                }
            }
        })
    }
}

impl<W> Debug for Exp<W> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        Display::fmt(self, formatter)
    }
}

impl<W> Display for Prog<W> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.definitions
            .iter()
            .try_for_each(|(name, _)| write!(formatter, "define {name} in "))?;
        Display::fmt(&self.main, formatter)
    }
}

/// The start of `text`, in time that does not depend on the rest.
pub(super) fn shortened(text: impl Display, limit: usize) -> String {
    struct Limited(String, usize);

    impl Write for Limited {
        fn write_str(&mut self, part: &str) -> fmt::Result {
            let fitting = &part[..part.floor_char_boundary(self.1 - self.0.len())];
            self.0.push_str(fitting);
            if fitting.len() == part.len() {
                Ok(())
            } else {
                Err(fmt::Error)
            }
        }
    }

    let mut limited = Limited(String::new(), limit);
    if write!(limited, "{text}").is_err() {
        limited.0.push_str("...");
    }
    limited.0
}
