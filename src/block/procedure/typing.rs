//! The typing rules of procedures (the thesis's Definition 5, extended).
//!
//! Under dynamic scope a body's free names are known only at a call, so it is checked at each.

use std::collections::HashSet;
use std::rc::Rc;

use super::{ByName, Declaration, Group, Linkage, Procedure, Receiver, group, passes_value};
use crate::block::block::{Block, bare_name};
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
                checker.note_argument(value, &Type::Integer, at, Receiver::Let(name.clone()));
                checker.with(name, Type::Integer, |checker| checker.tail(body))
            }
            Self::Declare(first, rest) => {
                let (group, rest) = group(first, rest);
                let entries = check_group(&group, checker, at)
                    .map_err(|error| with_order_hint(error, &group, rest, checker))?;
                checker.with_all(entries, |checker| checker.tail(rest))
            }
            Self::Call(name, arguments) => checker.check_use(name, arguments, at),
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::Let(name, value, body) => {
                Self::Let(name.clone(), value.clone(), body.in_tail_position())
            }
            Self::Declare(declaration, rest) => {
                Self::Declare(declaration.clone(), rest.in_tail_position())
            }
            Self::Call(..) => return None,
        })
    }
}

/// Checks the bodies, and returns what is known of the procedures' names.
fn check_group<L: Language>(
    group: &Group<L>,
    checker: &mut Checker,
    at: Span,
) -> Result<Vec<(Symbol, Entry)>, Diagnostic> {
    if let Some(repeated) = repeated(group.iter().map(|member| &member.name)) {
        return Err(Diagnostic::new(
            format!("two procedures of this `letrec` are named `{repeated}`"),
            at,
        ));
    }
    let entries = group
        .iter()
        .map(|member| Ok((member.name.clone(), entry_of(member, checker, at)?)));
    let entries = entries.collect::<Result<Vec<_>, Diagnostic>>()?;
    if !checker.choices.has(Choice::DynamicScope) {
        let visible = entries.iter().filter(|_| group[0].is_recursive());
        checker.with_all(visible.cloned(), |checker| {
            group.iter().try_for_each(|member| {
                let arguments = member
                    .parameters
                    .iter()
                    .map(|(_, declared)| declared.inside().clone().into());
                check_body(member, arguments.collect(), checker)
            })
        })?;
    }
    Ok(entries)
}

pub(in crate::block) fn repeated<'a>(
    mut names: impl Iterator<Item = &'a Symbol>,
) -> Option<&'a Symbol> {
    let mut seen = HashSet::new();
    names.find(|&name| !seen.insert(name))
}

fn has_value_result(declared: &Type) -> bool {
    matches!(declared, Type::Procedure(signature)
        if signature.result.is_value() || signature.parameters.iter().any(has_value_result))
}

fn entry_of<L: Language>(
    declaration: &Rc<Declaration<L>>,
    checker: &Checker,
    at: Span,
) -> Result<Entry, Diagnostic> {
    let Declaration {
        linkage,
        name,
        parameters,
        ..
    } = &**declaration;
    let names = parameters.iter().map(|(name, _)| name);
    if let Some(repeated) = repeated(names.clone()) {
        return Err(Diagnostic::new(
            format!("`{name}` has two parameters named `{repeated}`"),
            at,
        ));
    }
    let declared = declaration.declared_type();
    if declaration.result.is_value() || has_value_result(&declared) {
        return Err(Diagnostic::new(
            format!("a result in the type of `{name}` is a `value`, which only a parameter can be"),
            at,
        ));
    }
    let mut entry = Entry {
        parameters: Some(names.cloned().collect()),
        ..declared.into()
    };
    if checker.choices.has(Choice::DynamicScope) {
        if *linkage != Linkage::Open {
            let message = "`letclosed` and `letrec` cannot have dynamic scope: a subroutine is compiled once, so its names cannot depend on the call";
            return Err(Diagnostic::new(message, at)
                .with_help("use `letopen`, or leave out `--with dynamic-scope`")
                .needing("letopen"));
        }
        let declaration = declaration.clone();
        let check_call: CheckCall =
            Rc::new(move |checker, arguments| check_body(&declaration, arguments, checker));
        entry.check_call = Some(check_call);
    }
    Ok(entry)
}

/// If a body of `group` names its own procedure or one that `rest` goes on to declare, says how it can.
fn with_order_hint<L: Language>(
    error: Diagnostic,
    group: &Group<L>,
    rest: &Term<L>,
    checker: &Checker,
) -> Diagnostic {
    let Some(name) = checker.undeclared_in(&error) else {
        return error;
    };
    let caller = &group[0].name;
    let mut later = std::iter::successors(Some(rest), |term| match term.get() {
        Some(Procedure::<L>::Declare(_, rest) | Procedure::Let(.., rest)) => Some(rest),
        _ => match term.get() {
            Some(Block::<L>::New(_, rest)) => Some(rest),
            _ => None,
        },
    });
    if name == *caller {
        error
            .with_help("a procedure that calls itself is declared with `letrec`")
            .needing("letrec")
    } else if later.any(
        |term| matches!(term.get(), Some(Procedure::<L>::Declare(next, _)) if next.name == name),
    ) {
        error.with_help(format!(
            "`{name}` is declared later: declare the two together, as `letrec {caller} .. also {name} .. in`"
        )).needing("letrec")
    } else {
        error
    }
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
    let names = parameters.iter().map(|(name, _)| name.clone());
    checker.index(|inquiry| inquiry.parameters.extend(names.clone()));
    let entries = names.zip(arguments);
    let checked = checker.with_all(entries, |checker| checker.expect(body, result.clone()));
    checked
        .map(drop)
        .map_err(|error| match body.checked_type() {
            Some(found) if found != result => error
                .with_help(format!(
                    "`{name}` is declared to give `{result}`: write `: {found}` before its `=`"
                ))
                .needing("letrec"),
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
        if arguments.is_empty() && self.takes_as_logical(name, at) {
            return Ok(Type::Integer);
        }
        let Entry {
            declared,
            parameters: names,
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
            arguments
                .iter()
                .for_each(|argument| self.look_into(argument));
            return Err(Diagnostic::new(message, at));
        }
        let mut entries = Vec::new();
        for (index, (argument, wanted)) in arguments.iter().zip(parameters).enumerate() {
            entries.push(self.check_argument(argument, wanted.inside())?);
            let parameter = names.as_ref().map(|names| names[index].clone());
            self.note_argument(
                argument,
                wanted,
                at,
                Receiver::Parameter(name.clone(), parameter),
            );
        }
        if let Some(check_call) = check_call {
            if self.inlined >= DEEPEST_INLINING || self.repeats > self.size + INLINING_LIMIT {
                let advice = "`letopen` copies code to every call: leave out `--with dynamic-scope`, and use `letclosed` or `letrec`";
                return Err(inlining_refused(at).with_help(advice).needing("letopen"));
            }
            self.inlined += 1;
            check_call(self, entries)?;
            self.inlined -= 1;
        }
        Ok(declared.result().clone())
    }

    /// Notes an argument of the phrase at `call`, if it is an expression that passes by name.
    fn note_argument<L: Language>(
        &mut self,
        argument: &Term<L>,
        wanted: &Type,
        call: Span,
        receiver: Receiver,
    ) {
        if wanted.sort().is_some() && !passes_value(wanted, self.choices) {
            self.by_name.push(ByName {
                at: argument.span(),
                call,
                declared: wanted.clone(),
                receiver,
            });
        }
    }

    fn check_argument<L: Language>(
        &mut self,
        argument: &Term<L>,
        wanted: &Type,
    ) -> Result<Entry, Diagnostic> {
        if !wanted.is_variable() && !matches!(wanted, Type::Procedure(_)) {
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
            entry if entry.declared.fits(wanted) => Ok(entry),
            entry if wanted.is_variable() && !entry.declared.is_variable() => {
                Err(not_a_variable(name, at))
            }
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
