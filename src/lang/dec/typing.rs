//! The two type systems: algorithmic (rules 41 to 57) and declarative (rules 81 to 96).
//!
//! Rule 45 types a function by induction on its fuel, but every step of the induction has the same
//! premise, so one check of `succ` stands for them all. What is left of the difference is fuel 0.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::syntax::{Contract, FUEL, FunctionKey, Names, RESULT};
use super::{Definition, Exp, Function, Node, Prog, QFun, QValue, Type, World};
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Span, Symbol};

/// One of DEC's type systems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TypeSystem {
    /// Rules 41 to 57. A function with no fuel may have any `succ` body.
    Algorithmic,
    /// Rules 81 to 96. Both bodies are checked, whatever the fuel.
    #[default]
    Declarative,
}

impl<W: World> Prog<W> {
    /// Its type, in time that does not depend on any fuel.
    ///
    /// # Errors
    /// If it has none.
    pub fn check(&self, system: TypeSystem) -> Result<Type, Diagnostic> {
        Typing::new(system).program(self)
    }
}

/// Rule 9.
pub(super) struct Signature {
    parameters: Vec<Type>,
    /// An error only if errors are gathered. Each call then has that same one.
    result: Typed,
}

/// `Φ; Γ`
type Contexts = Names<Type, Rc<Signature>>;
type Typed<T = Type> = Result<T, Diagnostic>;

/// The types that were found on the way, for an editor.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) phrases: BTreeMap<Span, Type>,
    /// By the address of the name, which a survey gives to no other place.
    declared: HashMap<*const str, Type>,
}

impl Notes {
    /// The type of the `let` variable, or the result of the function, that this very name declares.
    pub(super) fn of_declared(&self, name: &Symbol) -> Option<Type> {
        self.declared.get(&Rc::as_ptr(name)).copied()
    }
}

pub(super) struct Typing {
    system: TypeSystem,
    known: HashMap<FunctionKey, Rc<Signature>>,
    notes: Option<Notes>,
    /// If checking goes on after an error, those that it has passed, by place.
    errors: Option<BTreeMap<Option<Span>, Diagnostic>>,
}

impl Typing {
    pub(super) fn new(system: TypeSystem) -> Self {
        Self {
            system,
            known: HashMap::new(),
            notes: None,
            errors: None,
        }
    }

    /// One that goes on wherever an error leaves the type of the phrase around it known.
    pub(super) fn gathering() -> Self {
        Self {
            errors: Some(BTreeMap::new()),
            ..Self::new(TypeSystem::Declarative)
        }
    }

    /// Passes on the error, unless errors are gathered.
    pub(super) fn contain(&mut self, typed: Typed) -> Typed<()> {
        match (typed, &mut self.errors) {
            (Err(error), None) => return Err(error),
            (Err(error), Some(errors)) => drop(errors.entry(error.at).or_insert(error)),
            (Ok(_), _) => {}
        }
        Ok(())
    }

    pub(super) fn into_errors(self) -> impl Iterator<Item = Diagnostic> {
        self.errors.unwrap_or_default().into_values()
    }

    /// This and the next are out of line, since a long sequence holds a frame of `exp` for each statement.
    #[inline(never)]
    fn dropped<W: World>(&mut self, exp: &Exp<W>, contexts: &Contexts) -> Typed<()> {
        let typed = self.exp(exp, contexts);
        self.contain(typed)
    }

    #[inline(never)]
    fn expect<W: World>(&mut self, exp: &Exp<W>, wanted: Type, contexts: &Contexts) -> Typed<()> {
        let typed = self.exp(exp, contexts);
        self.contain(typed.and_then(|found| agree(found, wanted, exp)))
    }

    pub(super) fn noting() -> Self {
        Self {
            notes: Some(Notes::default()),
            ..Self::new(TypeSystem::Declarative)
        }
    }

    pub(super) fn into_notes(self) -> Notes {
        self.notes.unwrap_or_default()
    }

    /// Whether the function has been found to have a type.
    pub(super) fn knows<W>(&self, function: &Function<W>) -> bool {
        self.known.contains_key(&function.key())
    }

    fn note_phrase(&mut self, at: Span, found: Type) {
        if let Some(notes) = &mut self.notes
            && !at.range().is_empty()
        {
            notes.phrases.insert(at, found);
        }
    }

    fn note_declared(&mut self, name: &Symbol, found: Type) {
        if let Some(notes) = &mut self.notes {
            notes.declared.insert(Rc::as_ptr(name), found);
        }
    }

    /// Rules 56, 57, 95 and 96.
    pub(super) fn program<W: World>(&mut self, program: &Prog<W>) -> Typed {
        let functions = self.functions(&program.functions())?;
        self.exp(&program.main, &Contexts::default().under(functions, []))
    }

    /// The clauses of a program whose value has the type `result`.
    pub(super) fn promises<W: World>(&mut self, contract: &Contract<W>, result: Type) -> Typed<()> {
        self.contract(contract, result, &Contexts::default())
    }

    fn contract<W: World>(
        &mut self,
        contract: &Contract<W>,
        result: Type,
        before: &Contexts,
    ) -> Typed<()> {
        let after = before.with_value(&RESULT.into(), result);
        let requires = contract.requires.iter().map(|clause| (clause, before));
        let mut clauses = requires.chain(contract.ensures.iter().map(|clause| (clause, &after)));
        clauses.try_for_each(|(clause, contexts)| self.expect(clause, Type::of::<bool>(), contexts))
    }

    /// The type of the result of a function that has been found to have one.
    #[cfg(feature = "prove")]
    pub(super) fn result_of<W>(&self, function: &Function<W>) -> Option<Type> {
        self.known.get(&function.key())?.result.clone().ok()
    }

    /// Rule 38. It starts from the last, which was defined first.
    fn functions<W: World>(
        &mut self,
        functions: &[(Symbol, Function<W>)],
    ) -> Typed<Vec<(Symbol, Rc<Signature>)>> {
        let typed = functions
            .iter()
            .rev()
            .map(|(name, function)| Ok((name.clone(), self.function(function)?)));
        Ok(typed
            .collect::<Typed<Vec<_>>>()?
            .into_iter()
            .rev()
            .collect())
    }

    /// Rules 44, 45 and 84.
    pub(super) fn function<W: World>(&mut self, function: &Function<W>) -> Typed<Rc<Signature>> {
        if let Some(known) = self.known.get(&function.key()) {
            return Ok(known.clone());
        }
        let Definition {
            name,
            locals,
            parameters,
            zero,
            succ,
        } = function.definition();
        let inside = Contexts::default().under(
            deeper(|| self.functions(locals))?,
            parameters.iter().cloned(),
        );
        let result = self.exp(zero, &inside);
        self.contain(result.clone())?;
        if let Ok(result) = result {
            self.note_declared(name, result);
        }
        let signature = Rc::new(Signature {
            parameters: parameters.iter().map(|(_, each)| *each).collect(),
            result: result.clone(),
        });
        if self.system == TypeSystem::Declarative || function.fuel() > 0 {
            let found = self.exp(succ, &inside.under([(name.clone(), signature.clone())], []));
            self.contain(found.and_then(|found| {
                agree(found, result?, succ)
                    .map_err(|error| error.with_help("`succ` must have the type of `zero`"))
            }))?;
        }
        if let (Some(contract), Ok(result)) = (&function.contract, &signature.result) {
            self.contract(
                contract,
                *result,
                &inside.with_value(&FUEL.into(), Type::of::<i64>()),
            )?;
        }
        self.known.insert(function.key(), signature.clone());
        Ok(signature)
    }

    /// Rules 48 to 55 and 87 to 94.
    fn exp<W: World>(&mut self, exp: &Exp<W>, contexts: &Contexts) -> Typed {
        let found = deeper(|| match exp.node() {
            Node::Val(value) => Ok(value.value_type()),
            Node::Return(_, returned) => quasi_value(returned, contexts, exp.span()),
            Node::BindN(first, second) => {
                self.dropped(first, contexts)?;
                self.exp(second, contexts)
            }
            Node::BindS(name, value, body) => {
                let bound = self.exp(value, contexts)?;
                self.note_declared(name, bound);
                self.exp(body, &contexts.with_value(name, bound))
            }
            Node::BindMS(functions, values, body) => {
                let values = values
                    .iter()
                    .map(|(name, value)| (name.clone(), value.value_type()));
                let inside = contexts.under(self.functions(functions)?, values);
                self.exp(body, &inside)
            }
            Node::IfThenElse(test, yes, no) => {
                self.expect(test, Type::of::<bool>(), contexts)?;
                let first = self.exp(yes, contexts)?;
                self.expect(no, first, contexts).and(Ok(first))
            }
            Node::Apply(function, arguments) => {
                self.apply(function, arguments, contexts, exp.span())
            }
            Node::Modify(external, arguments) => {
                let import = &external.0;
                count_arguments(
                    &import.name,
                    import.inputs.len(),
                    arguments.len(),
                    exp.span(),
                )?;
                for (index, (argument, &wanted)) in arguments.iter().zip(&import.inputs).enumerate()
                {
                    let at = exp.operand_span(index);
                    let found = quasi_value(argument, contexts, at)?;
                    self.note_phrase(at, found);
                    if found != wanted {
                        self.contain(Err(mismatch(found, wanted, at)))?;
                    }
                }
                Ok(import.output)
            }
        })?;
        self.note_phrase(exp.span(), found);
        Ok(found)
    }

    /// Rules 41 to 43, 46, 47 and 54; 81 to 83, 85, 86 and 93.
    #[inline(never)]
    fn apply<W: World>(
        &mut self,
        function: &QFun<W>,
        arguments: &[Exp<W>],
        contexts: &Contexts,
        at: Span,
    ) -> Typed {
        let (name, signature) = match function {
            QFun::Var(name) => (
                name,
                contexts
                    .functions
                    .get(name)
                    .ok_or_else(|| no_function(name, at))?
                    .clone(),
            ),
            QFun::Fun(function) => (&function.definition().name, self.function(function)?),
        };
        if let Err(error) = count_arguments(name, signature.parameters.len(), arguments.len(), at) {
            return self.contain(Err(error)).and(signature.result.clone());
        }
        for (argument, &wanted) in arguments.iter().zip(&signature.parameters) {
            self.expect(argument, wanted, contexts)?;
        }
        signature.result.clone()
    }
}

/// Rules 39 and 40.
fn quasi_value(quasi: &QValue, contexts: &Contexts, at: Span) -> Typed {
    match quasi {
        QValue::Var(name) => contexts
            .values
            .get(name)
            .copied()
            .ok_or_else(|| no_variable(name, at)),
        QValue::Value(value) => Ok(value.value_type()),
    }
}

/// Checks that `found`, the type of `exp`, is `wanted`. The error points at what gives the value.
pub(super) fn agree<W>(found: Type, wanted: Type, mut exp: &Exp<W>) -> Typed {
    if found == wanted {
        return Ok(found);
    }
    while let Node::BindN(_, last) | Node::BindS(_, _, last) | Node::BindMS(_, _, last) = exp.node()
    {
        exp = last;
    }
    Err(mismatch(found, wanted, exp.span()))
}

fn mismatch(found: Type, wanted: Type, at: Span) -> Diagnostic {
    Diagnostic::new(format!("expected `{wanted}`, found `{found}`"), at)
}

fn count_arguments(name: &str, wanted: usize, given: usize, at: Span) -> Typed<()> {
    if wanted == given {
        return Ok(());
    }
    let plural = if wanted == 1 { "" } else { "s" };
    Err(Diagnostic::new(
        format!("`{name}` takes {wanted} argument{plural}, but is given {given}"),
        at,
    ))
}

pub(super) fn no_variable(name: &str, at: Span) -> Diagnostic {
    Diagnostic::new(format!("`{name}` is not declared"), at)
}

pub(super) fn no_function(name: &str, at: Span) -> Diagnostic {
    Diagnostic::new(format!("there is no function `{name}` here"), at)
}
