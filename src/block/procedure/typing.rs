//! The typing rules of procedures (the thesis's Definition 5, extended).
//!
//! Under dynamic scope a body's free names are known only at a call, so it is checked at each.

use std::collections::HashSet;
use std::rc::Rc;

use super::{Declaration, Linkage, Procedure};
use crate::block::block::bare_name;
use crate::block::checker::{CheckCall, Entry};
use crate::block::imp::not_a_variable;
use crate::block::prelude::*;
use crate::stage::{Choice, inlining_refused};

/// How many nodes inlining may add to a program, beyond doubling it.
pub(crate) const INLINING_LIMIT: usize = 500_000;

/// As deep as declarations can nest, so only recursion through dynamic scope goes deeper.
const DEEPEST_INLINING: usize = 20_000;

impl<L: Language> Typed for Procedure<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        match self {
            Self::Let(name, value, body) => {
                checker.expect(value, Type::Integer)?;
                checker.with(name, Type::Integer, |checker| checker.tail(body))
            }
            Self::Declare(declaration, rest) => {
                let entry = check_declaration(declaration, checker, at)?;
                checker.with_all([(declaration.name.clone(), entry)], |checker| {
                    checker.tail(rest)
                })
            }
            Self::Call(name, arguments) => checker.check_use(name, arguments, at),
        }
    }
}

fn check_declaration<L: Language>(
    declaration: &Rc<Declaration<L>>,
    checker: &mut Checker,
    at: Span,
) -> Result<Entry, Diagnostic> {
    let Declaration {
        linkage,
        name,
        parameters,
        ..
    } = &**declaration;
    let mut seen = HashSet::new();
    if let Some((repeated, _)) = parameters.iter().find(|(name, _)| !seen.insert(name)) {
        return Err(Diagnostic::new(
            format!("`{name}` has two parameters named `{repeated}`"),
            at,
        ));
    }
    let declared = declaration.declared_type();
    if checker.choices.has(Choice::DynamicScope) {
        if *linkage != Linkage::Open {
            let message = "`letclosed` and `letrec` cannot have dynamic scope: a subroutine is compiled once, so its names cannot depend on the call";
            return Err(Diagnostic::new(message, at)
                .with_help("use `letopen`, or leave out `--with dynamic-scope`"));
        }
        let declaration = declaration.clone();
        let check_call: CheckCall =
            Rc::new(move |checker, arguments| check_body(&declaration, arguments, checker));
        return Ok(Entry {
            declared,
            check_call: Some(check_call),
        });
    }
    let itself = (*linkage == Linkage::Recursive).then(|| (name.clone(), declared.clone().into()));
    let arguments = parameters
        .iter()
        .map(|(_, declared)| declared.clone().into())
        .collect();
    checker
        .with_all(itself, |checker| {
            check_body(declaration, arguments, checker)
        })
        .map_err(|error| {
            let is_own_name = error.message == format!("`{name}` is not declared");
            if is_own_name {
                error.with_help("a procedure that calls itself is declared with `letrec`")
            } else {
                error
            }
        })?;
    Ok(declared.into())
}

fn check_body<L: Language>(
    declaration: &Declaration<L>,
    arguments: Vec<Entry>,
    checker: &mut Checker,
) -> Result<(), Diagnostic> {
    let Declaration {
        name,
        parameters,
        result,
        body,
        ..
    } = declaration;
    let entries = parameters
        .iter()
        .map(|(name, _)| name.clone())
        .zip(arguments);
    let checked = checker.with_all(entries, |checker| checker.expect(body, result.clone()));
    checked
        .map(drop)
        .map_err(|error| match body.checked_type() {
            Some(found) if found != result => error.with_help(format!(
                "`{name}` is declared to give `{result}`: write `: {found}` before its `=`"
            )),
            _ => error,
        })
}

impl Checker {
    /// The type of `name` used with these arguments.
    pub(in crate::block) fn check_use<L: Language>(
        &mut self,
        name: &Symbol,
        arguments: &[Term<L>],
        at: Span,
    ) -> Checked {
        let Entry {
            declared,
            check_call,
        } = self.entry(name, at)?;
        let parameters = declared.parameters();
        if parameters.len() != arguments.len() {
            let message = match parameters.len() {
                0 => format!(
                    "`{name}` takes no arguments: it is {}",
                    declared.described()
                ),
                1 => format!(
                    "`{name}` takes 1 argument, but is given {}",
                    arguments.len()
                ),
                count => format!(
                    "`{name}` takes {count} arguments, but is given {}",
                    arguments.len()
                ),
            };
            return Err(Diagnostic::new(message, at));
        }
        let arguments = arguments
            .iter()
            .zip(parameters)
            .map(|(argument, wanted)| self.check_argument(argument, wanted));
        let arguments = arguments.collect::<Result<_, _>>()?;
        if let Some(check_call) = check_call {
            if self.inlined >= DEEPEST_INLINING || self.repeats > self.size + INLINING_LIMIT {
                let advice = "`letopen` copies code to every call: leave out `--with dynamic-scope`, and use `letclosed` or `letrec`";
                return Err(inlining_refused(at).with_help(advice));
            }
            self.inlined += 1;
            check_call(self, arguments)?;
            self.inlined -= 1;
        }
        Ok(declared.result().clone())
    }

    fn check_argument<L: Language>(
        &mut self,
        argument: &Term<L>,
        wanted: &Type,
    ) -> Result<Entry, Diagnostic> {
        if !matches!(wanted, Type::Variable | Type::Procedure(_)) {
            return self.expect(argument, wanted.clone()).map(Entry::from);
        }
        let at = argument.span();
        let Some(name) = bare_name(argument) else {
            return Err(Diagnostic::new(
                format!("expected the name of {}", wanted.described()),
                at,
            ));
        };
        match self.entry(name, at)? {
            entry if entry.declared == *wanted => Ok(entry),
            _ if *wanted == Type::Variable => Err(not_a_variable(name, at)),
            Entry { declared, .. } => Err(Diagnostic::new(
                format!(
                    "expected {}, found {}",
                    wanted.described(),
                    declared.described()
                ),
                at,
            )),
        }
    }
}
