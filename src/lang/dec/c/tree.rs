//! Typed C expressions, as CompCert's are in equation 99, and their text.

use std::fmt::{self, Display, Formatter};
use std::rc::Rc;

use crate::monad::deeper;
use crate::syntax::Deep;

/// The name of a C type.
pub(super) type CType = Rc<str>;

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: Rc<str>,
    pub(super) of: CType,
}

pub(super) enum Form {
    /// A constant or a variable.
    Atom(Rc<str>),
    /// `Ecomma`: effects, and then the value. It is flat, so that a long program is not a deep one.
    Comma(Vec<Expression>, Expression),
    /// `Eassign`
    Assign(Variable, Expression),
    /// `Econdition`
    Condition(Expression, Expression, Expression),
    /// `Ecall`. The arguments have no effects, because C does not order them.
    Call(Rc<str>, Vec<Expression>),
}

pub(super) struct Expression {
    form: Box<Deep<Form>>,
    pub(super) of: CType,
}

impl Expression {
    fn new(form: Form, of: CType) -> Self {
        Self {
            form: Box::new(Deep::new(form)),
            of,
        }
    }

    pub(super) fn atom(text: impl Into<Rc<str>>, of: CType) -> Self {
        Self::new(Form::Atom(text.into()), of)
    }

    pub(super) fn comma(effects: Vec<Self>, value: Self) -> Self {
        let of = value.of.clone();
        if effects.is_empty() {
            value
        } else {
            Self::new(Form::Comma(effects, value), of)
        }
    }

    pub(super) fn assign(variable: &Variable, value: Self) -> Self {
        debug_assert_eq!(variable.of, value.of);
        Self::new(Form::Assign(variable.clone(), value), variable.of.clone())
    }

    pub(super) fn condition(test: Self, yes: Self, no: Self) -> Self {
        debug_assert_eq!((&*test.of, &yes.of), ("bool", &no.of));
        let of = yes.of.clone();
        Self::new(Form::Condition(test, yes, no), of)
    }

    pub(super) fn call(function: impl Into<Rc<str>>, arguments: Vec<Self>, of: CType) -> Self {
        Self::new(Form::Call(function.into(), arguments), of)
    }

    pub(super) fn is_atom(&self) -> bool {
        matches!(**self.form, Form::Atom(_))
    }

    /// Writes it as the statements of a function that returns it.
    pub(super) fn lift(&self, indent: &str, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Form::Comma(effects, value) = &**self.form else {
            return writeln!(formatter, "{indent}return {self};");
        };
        effects
            .iter()
            .try_for_each(|effect| writeln!(formatter, "{indent}{};", Effect(effect)))?;
        value.lift(indent, formatter)
    }
}

impl From<&Variable> for Expression {
    fn from(variable: &Variable) -> Self {
        Self::atom(variable.name.clone(), variable.of.clone())
    }
}

/// An expression whose value is not used.
struct Effect<'a>(&'a Expression);

impl Display for Effect<'_> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match &**self.0.form {
            Form::Assign(..) | Form::Call(..) => self.0.fmt(formatter),
            _ => write!(formatter, "(void){}", self.0),
        }
    }
}

impl Display for Expression {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        deeper(|| match &**self.form {
            Form::Atom(text) => formatter.write_str(text),
            Form::Comma(effects, value) => {
                formatter.write_str("(")?;
                effects
                    .iter()
                    .try_for_each(|effect| write!(formatter, "{}, ", Effect(effect)))?;
                write!(formatter, "{value})")
            }
            Form::Assign(variable, value) => write!(formatter, "{} = {value}", variable.name),
            Form::Condition(test, yes, no) => {
                write!(formatter, "({test}\n        ? {yes}\n        : {no})")
            }
            Form::Call(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(ToString::to_string).collect();
                write!(formatter, "{function}({})", arguments.join(", "))
            }
        })
    }
}

/// A C function.
pub(super) struct Function {
    pub(super) name: Rc<str>,
    pub(super) parameters: Vec<Variable>,
    pub(super) locals: Vec<Variable>,
    /// Variables that nothing reads, which C compilers warn of.
    pub(super) unread: Vec<Variable>,
    pub(super) zero: Expression,
    /// If there is one, the first parameter is the fuel.
    pub(super) succ: Option<Expression>,
}

/// `result name(parameters)`
pub(super) fn heading(
    result: &str,
    name: &str,
    parameters: impl Iterator<Item = String>,
) -> String {
    let parameters = parameters.collect::<Vec<_>>().join(", ");
    format!(
        "{result} {name}({})",
        if parameters.is_empty() {
            "void"
        } else {
            &parameters
        }
    )
}

impl Display for Function {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let declaration = |variable: &Variable| format!("{} {}", variable.of, variable.name);
        writeln!(
            formatter,
            "{} {{",
            heading(
                &self.zero.of,
                &self.name,
                self.parameters.iter().map(declaration)
            )
        )?;
        self.locals
            .iter()
            .try_for_each(|local| writeln!(formatter, "    {};", declaration(local)))?;
        self.unread
            .iter()
            .try_for_each(|unread| writeln!(formatter, "    (void)sizeof {};", unread.name))?;
        if self.succ.is_some() {
            writeln!(formatter, "    if (fuel == 0) {{")?;
            self.zero.lift("        ", formatter)?;
            writeln!(formatter, "    }}")?;
        }
        self.succ
            .as_ref()
            .unwrap_or(&self.zero)
            .lift("    ", formatter)?;
        writeln!(formatter, "}}")
    }
}
