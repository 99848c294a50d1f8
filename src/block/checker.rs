//! The type checker's context. The rules are in the blocks.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::inquiry::{Declared, Inquiry};
use super::{ByName, Language, Term, Type};
use crate::monad::deeper;
use crate::stage::Choices;
use crate::syntax::{Diagnostic, Span, Symbol};

/// The type of a phrase, or why it has none.
pub type Checked = Result<Type, Diagnostic>;

/// Checks a dynamically scoped body among the names at a call, given the call's arguments.
pub(super) type CheckCall = Rc<dyn Fn(&mut Checker, Vec<Entry>) -> Result<(), Diagnostic>>;

/// What is known of a name.
#[derive(Clone)]
pub(super) struct Entry {
    pub(super) declared: Type,
    /// The names of its parameters, if it is a declared procedure.
    pub(super) parameters: Option<Rc<[Symbol]>>,
    pub(super) check_call: Option<CheckCall>,
}

impl From<Type> for Entry {
    fn from(declared: Type) -> Self {
        Self {
            declared,
            parameters: None,
            check_call: None,
        }
    }
}

/// The names in scope and their types, for [`Typed::check`](super::Typed::check).
pub struct Checker {
    names: RedBlackTreeMap<Symbol, Entry>,
    pub(super) choices: Choices,
    /// How many terms were checked, not counting those checked again.
    pub(super) size: usize,
    /// How many were checked again, as dynamic scope does at each call.
    pub(super) repeats: usize,
    /// How many dynamically scoped bodies are being checked, one inside another.
    pub(super) inlined: usize,
    /// The term that gave its type to the one checked last.
    origin: Span,
    /// Whether the rule that just ended gave its [`tail`](Self::tail)'s type.
    ended_in_tail: bool,
    /// What the terms of these types share.
    common_types: [Rc<Type>; 3],
    /// The last name that was not found, and its place.
    undeclared: RefCell<Option<(Symbol, Span)>>,
    /// The expressions that are passed by name.
    pub(crate) by_name: Vec<ByName>,
    /// Whether an assertion is being checked, in which a name need not be declared.
    pub(super) is_asserting: bool,
    /// Each use of such a name.
    pub(crate) logical: RefCell<Vec<(Symbol, Span)>>,
    /// Present if checking goes on after an error.
    inquiry: Option<RefCell<Inquiry>>,
}

impl Checker {
    pub(crate) fn new(
        variables: impl IntoIterator<Item = (Symbol, Type)>,
        choices: Choices,
    ) -> Self {
        let names = variables
            .into_iter()
            .map(|(name, declared)| (name, declared.into()))
            .collect();
        Self {
            names,
            choices,
            size: 0,
            repeats: 0,
            inlined: 0,
            origin: Span::default(),
            ended_in_tail: false,
            common_types: [Type::Integer, Type::Command, Type::Boolean].map(Rc::new),
            undeclared: RefCell::new(None),
            by_name: Vec::new(),
            is_asserting: false,
            logical: RefCell::default(),
            inquiry: None,
        }
    }

    /// Checks `term` to its end. An error ends only the innermost [`expect`](Self::expect) around it,
    /// which then has the type that was wanted, so that nothing outside it goes wrong as a result.
    #[cfg(feature = "lang")]
    pub(crate) fn inquire<L: Language>(mut self, term: &Term<L>, inquiry: Inquiry) -> Inquiry {
        self.inquiry = Some(inquiry.into());
        self.look_into(term);
        self.inquiry.unwrap_or_default().into_inner()
    }

    /// In an inquiry, checks a term that an error has left with no type to expect.
    pub(super) fn look_into<L: Language>(&mut self, term: &Term<L>) {
        if self.inquiry.is_some() {
            self.containing(|checker| checker.check(term));
        }
    }

    /// Runs `check`, and reports its error to the inquiry.
    fn containing(&mut self, check: impl FnOnce(&mut Self) -> Checked) {
        let outer = self.inquired(|inquiry| std::mem::take(&mut inquiry.is_guessing));
        let checked = check(self);
        self.inquired(|inquiry| {
            if let Err(error) = checked {
                inquiry.report(error);
            }
            inquiry.is_guessing = outer == Some(true);
        });
    }

    fn inquired<T>(&self, change: impl FnOnce(&mut Inquiry) -> T) -> Option<T> {
        let inquiry = self.inquiry.as_ref()?;
        Some(change(&mut inquiry.borrow_mut()))
    }

    /// Runs `note` if names and types are being noted.
    pub(super) fn index(&self, note: impl FnOnce(&mut Inquiry)) {
        self.inquired(|inquiry| inquiry.is_indexing.then(|| note(inquiry)));
    }

    /// How many terms were checked.
    pub(crate) fn nodes(&self) -> usize {
        self.size + self.repeats
    }

    /// The type of `term`.
    ///
    /// # Errors
    /// If it has none.
    pub fn check<L: Language>(&mut self, term: &Term<L>) -> Checked {
        if self.inquiry.is_none() {
            return self.apply_rule(term);
        }
        self.check_inquiring(term)
    }

    #[cold]
    #[inline(never)]
    fn check_inquiring<L: Language>(&mut self, term: &Term<L>) -> Checked {
        let outer = self.inquired(|inquiry| std::mem::take(&mut inquiry.is_guessing));
        let found = self.apply_rule(term)?;
        let settled = self
            .inquired(|inquiry| inquiry.settle(term.span(), found.clone(), outer == Some(true)));
        Ok(settled.unwrap_or(found))
    }

    #[inline(always)]
    fn apply_rule<L: Language>(&mut self, term: &Term<L>) -> Checked {
        *if term.checked_type().is_some() {
            &mut self.repeats
        } else {
            &mut self.size
        } += 1;
        self.ended_in_tail = false;
        let found = deeper(|| term.node().check(self, term.span()))?;
        if !std::mem::take(&mut self.ended_in_tail) {
            self.origin = term.span();
        }
        let first = term.note_type(|| {
            let common = self.common_types.iter().find(|common| ***common == found);
            common.cloned().unwrap_or_else(|| Rc::new(found.clone()))
        });
        if *first != found {
            let message = format!(
                "this is {} at one call and {} at another",
                first.described(),
                found.described()
            );
            return Err(Diagnostic::new(message, term.span()));
        }
        Ok(found)
    }

    /// [`check`](Self::check), for a term whose type is that of the phrase around it. If that type
    /// is the wrong one, the error points at this term.
    ///
    /// # Errors
    /// If it has no type.
    pub fn tail<L: Language>(&mut self, term: &Term<L>) -> Checked {
        let found = self.check(term)?;
        self.ended_in_tail = true;
        Ok(found)
    }

    /// Checks that `term` has the type `wanted`, and returns it.
    ///
    /// To find a program's further errors, it is checked once more. This then notes an error and
    /// returns `wanted`, so prefer it to [`check`](Self::check) where the type is known.
    ///
    /// # Errors
    /// If it has another, or none.
    pub fn expect<L: Language>(&mut self, term: &Term<L>, wanted: Type) -> Checked {
        if self.inquiry.is_none() {
            return self.demand(term, wanted);
        }
        self.expect_inquiring(term, wanted)
    }

    #[cold]
    #[inline(never)]
    fn expect_inquiring<L: Language>(&mut self, term: &Term<L>, wanted: Type) -> Checked {
        // A rule that has met a guess may want the wrong type.
        if self.inquired(|inquiry| inquiry.is_guessing) == Some(true) {
            self.look_into(term);
        } else {
            self.containing(|checker| checker.demand(term, wanted.clone()));
        }
        Ok(wanted)
    }

    #[inline(always)]
    fn demand<L: Language>(&mut self, term: &Term<L>, wanted: Type) -> Checked {
        let found = self.check(term)?;
        if found == wanted {
            return Ok(found);
        }
        let error = Diagnostic::new(
            format!(
                "expected {}, found {}",
                wanted.described(),
                found.described()
            ),
            self.origin,
        );
        Err(match (wanted, found) {
            (Type::Command, Type::Boolean) => error.with_help(crate::syntax::ASSIGN_HINT),
            (Type::Command, _) => error.with_help("its value would be lost: print it or assign it"),
            _ => error,
        })
    }

    /// The arguments of the type of `term`, which must be an [own](Type::own) type of this name that has some.
    pub(super) fn parts<L: Language>(
        &mut self,
        term: &Term<L>,
        name: &str,
        described: &str,
    ) -> Result<Vec<Type>, Diagnostic> {
        match self.check(term)? {
            Type::Own(own) if own.name() == name && !own.arguments().is_empty() => {
                Ok(own.arguments().to_vec())
            }
            found => {
                let message = format!("expected {described}, found {}", found.described());
                Err(Diagnostic::new(message, self.origin))
            }
        }
    }

    /// Runs `check` with `name` declared.
    ///
    /// An editor learns which declaration each use refers to from this and [`declared`](Self::declared),
    /// if both are given the symbols that the parser made, or clones of them.
    pub fn with<T>(
        &mut self,
        name: &Symbol,
        declared: Type,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.with_all([(name.clone(), declared.into())], check)
    }

    pub(super) fn with_all<T>(
        &mut self,
        entries: impl IntoIterator<Item = (Symbol, Entry)>,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.names.clone();
        for (name, entry) in entries {
            self.index(|inquiry| {
                inquiry.declarations.push(Declared {
                    name: name.clone(),
                    declared: entry.declared.clone(),
                    is_procedure: entry.parameters.is_some(),
                });
            });
            self.names.insert_mut(name, entry);
        }
        let result = check(self);
        self.names = outer;
        result
    }

    /// The type that `name` was declared with.
    ///
    /// # Errors
    /// If it is not declared.
    pub fn declared(&self, name: &Symbol, at: Span) -> Checked {
        if let Some(entry) = self.find(name) {
            return Ok(entry.declared.clone());
        }
        if self.takes_as_logical(name, at) {
            return Ok(Type::Integer);
        }
        self.inquired(|inquiry| inquiry.is_guessing |= !inquiry.is_first_undeclared(name, at));
        Err(self.not_declared(name, at))
    }

    /// The name that `error` is about, if it is that the name is not declared.
    pub(super) fn undeclared_in(&self, error: &Diagnostic) -> Option<Symbol> {
        let (name, at) = self.undeclared.borrow().clone()?;
        (error.at == Some(at)).then_some(name)
    }

    fn find(&self, name: &Symbol) -> Option<&Entry> {
        let found = self.names.get_key_value(name);
        self.index(|inquiry| {
            let declaration = found.map(|(declaration, _)| declaration.clone());
            inquiry.uses.push((name.clone(), declaration));
        });
        let (_, entry) = found?;
        self.inquired(|inquiry| inquiry.is_guessing |= inquiry.is_unknown(entry.declared.result()));
        Some(entry)
    }

    /// An inquiry takes a name that is not declared for a variable, and goes on.
    pub(super) fn entry(&self, name: &Symbol, at: Span) -> Result<Entry, Diagnostic> {
        if let Some(entry) = self.find(name) {
            return Ok(entry.clone());
        }
        let error = || self.not_declared(name, at);
        let reported = self.inquired(|inquiry| inquiry.report_undeclared(name, at, error));
        reported.map(|()| Type::Variable.into()).ok_or_else(error)
    }

    /// In an assertion, a name that is read and is not declared is a logical variable.
    pub(super) fn takes_as_logical(&self, name: &Symbol, at: Span) -> bool {
        let is_logical = self.is_asserting && self.find(name).is_none();
        (self.logical.borrow_mut()).extend(is_logical.then(|| (name.clone(), at)));
        is_logical
    }

    fn not_declared(&self, name: &Symbol, at: Span) -> Diagnostic {
        self.undeclared.replace(Some((name.clone(), at)));
        let error = Diagnostic::new(format!("`{name}` is not declared"), at);
        let lower = name.to_lowercase();
        match self
            .names
            .keys()
            .find(|known| known.to_lowercase() == lower)
        {
            Some(known) => error.with_help(format!("did you mean `{known}`?")),
            // The place of a call takes in its arguments.
            None if at.range().len() > name.len() => error
                .with_help(format!(
                    "declare it before this call, with `letrec {name}(..) = .. in`"
                ))
                .needing("letrec"),
            None => error
                .with_help(format!(
                    "declare it with `new {name} in`, or give it a value with `--set {name}=0`"
                ))
                .needing("new"),
        }
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_map()
            .entries(
                self.names
                    .iter()
                    .map(|(name, entry)| (name, &entry.declared)),
            )
            .finish()
    }
}
