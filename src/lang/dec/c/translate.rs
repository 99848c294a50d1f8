//! Equation 99, with fresh C names, arguments from left to right, and the fuel as a parameter.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem;
use std::rc::Rc;

use super::tree::{self, CType, Expression, Variable};
use super::types::CTypes;
use crate::backend::c::Numbering;
use crate::lang::dec::external::Import;
use crate::lang::dec::standard::Standard;
use crate::lang::dec::syntax::{FunctionKey, Names};
use crate::lang::dec::{Definition, Exp, Function, Node, Prog, QFun, QValue, Value, World};
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Span, Symbol};
use crate::target::Settings;

type Translated<T = Expression> = Result<T, Diagnostic>;

/// A C function, and the fuel to pass it if it takes any.
#[derive(Clone)]
struct Callee {
    name: Rc<str>,
    fuel: Option<Rc<str>>,
    result: CType,
}

/// A DEC variable is a C variable or a constant.
type Scope = Names<Variable, Callee>;

/// The variables of the function that is being translated.
#[derive(Default)]
struct Frame {
    variables: Vec<Variable>,
    read: HashSet<Rc<str>>,
}

pub(super) struct Translation<'a> {
    types: &'a CTypes,
    /// The limits of a whole program. Without them there is no run-time support, and no fault.
    settings: Option<&'a Settings>,
    /// Each after those that it calls.
    pub(super) functions: Vec<tree::Function>,
    /// The declarations of the external functions, by name.
    pub(super) externals: BTreeMap<Symbol, String>,
    pub(super) places: Numbering<Option<Span>>,
    known: HashMap<FunctionKey, (Rc<str>, CType)>,
    taken: HashSet<String>,
    frame: Frame,
}

fn identifier(name: &str) -> String {
    name.chars()
        .map(|letter| {
            if letter.is_ascii_alphanumeric() {
                letter
            } else {
                '_'
            }
        })
        .collect()
}

impl<'a> Translation<'a> {
    /// Translates a well-typed program. Its main expression becomes `dec_main`.
    pub(super) fn of<W: World>(
        program: &Prog<W>,
        types: &'a CTypes,
        settings: Option<&'a Settings>,
    ) -> Translated<Self> {
        let mut translation = Self {
            types,
            settings,
            functions: Vec::new(),
            externals: BTreeMap::new(),
            places: Numbering::default(),
            known: HashMap::new(),
            taken: HashSet::from(["dec_main".to_owned()]),
            frame: Frame::default(),
        };
        translation.places.number(None);
        let scope = Scope::default().under(translation.callees(&program.functions())?, []);
        let main = translation.closed(&program.main, &scope)?;
        translation.finish("dec_main".into(), 0, main, None);
        Ok(translation)
    }

    fn finish(&mut self, name: Rc<str>, arity: usize, zero: Expression, succ: Option<Expression>) {
        let Frame {
            variables: mut parameters,
            read,
        } = mem::take(&mut self.frame);
        let unread = parameters
            .iter()
            .filter(|variable| !read.contains(&variable.name))
            .cloned()
            .collect();
        let locals = parameters.split_off(arity);
        if succ.is_some() {
            parameters.insert(
                0,
                Variable {
                    name: "fuel".into(),
                    of: "uint64_t".into(),
                },
            );
        }
        self.functions.push(tree::Function {
            name,
            parameters,
            locals,
            unread,
            zero,
            succ,
        });
    }

    fn declare(&mut self, name: &str, of: CType) -> Variable {
        let name = format!(
            "v{}_{}",
            self.frame.variables.len(),
            identifier(name.trim_start_matches('%'))
        );
        let variable = Variable {
            name: name.into(),
            of,
        };
        self.frame.variables.push(variable.clone());
        variable
    }

    /// Appends the assignment of `value` to a new variable.
    fn keep(&mut self, name: &str, value: Expression, effects: &mut Vec<Expression>) -> Variable {
        let variable = self.declare(name, value.of.clone());
        effects.push(Expression::assign(&variable, value));
        variable
    }

    fn read(&mut self, variable: &Variable) -> Expression {
        self.frame.read.insert(variable.name.clone());
        variable.into()
    }

    fn callees<W: World>(
        &mut self,
        functions: &[(Symbol, Function<W>)],
    ) -> Translated<Vec<(Symbol, Callee)>> {
        let callees = functions
            .iter()
            .rev()
            .map(|(name, function)| Ok((name.clone(), self.function(function)?)));
        Ok(callees
            .collect::<Translated<Vec<_>>>()?
            .into_iter()
            .rev()
            .collect())
    }

    fn function<W: World>(&mut self, function: &Function<W>) -> Translated<Callee> {
        if !self.known.contains_key(&function.key()) {
            let outer = mem::take(&mut self.frame);
            let defined = deeper(|| self.define(function))?;
            self.known.insert(function.key(), defined);
            self.frame = outer;
        }
        let (name, result) = self.known[&function.key()].clone();
        Ok(Callee {
            name,
            result,
            fuel: (function.fuel() > 0).then(|| format!("{}u", function.fuel()).into()),
        })
    }

    fn define<W: World>(&mut self, function: &Function<W>) -> Translated<(Rc<str>, CType)> {
        let Definition {
            name: own_name,
            locals,
            parameters,
            zero,
            succ,
        } = function.definition();
        let mut name = format!("dec_{}", identifier(own_name));
        while !self.taken.insert(name.clone()) {
            name = format!("{name}_{}", self.taken.len());
        }
        let (name, mut variables) = (Rc::<str>::from(name), Vec::new());
        for (parameter, of) in parameters {
            variables.push((
                parameter.clone(),
                self.declare(parameter, self.types.name(*of, zero.span())?),
            ));
        }
        let inside = Scope::default().under(self.callees(locals)?, variables);
        let zero = self.closed(zero, &inside)?;
        let result = zero.of.clone();
        let itself = Callee {
            name: name.clone(),
            fuel: Some("fuel - 1".into()),
            result: result.clone(),
        };
        let succ = (function.fuel() > 0)
            .then(|| self.closed(succ, &inside.under([(own_name.clone(), itself)], [])));
        self.finish(name.clone(), parameters.len(), zero, succ.transpose()?);
        Ok((name, result))
    }

    /// `Ψe`, as one expression.
    fn closed<W: World>(&mut self, exp: &Exp<W>, scope: &Scope) -> Translated {
        let mut effects = Vec::new();
        let value = self.exp(exp, scope, &mut effects)?;
        Ok(Expression::comma(effects, value))
    }

    /// `Ψe`, as the last operand of a comma expression whose other operands are added to `effects`.
    fn exp<W: World>(
        &mut self,
        exp: &Exp<W>,
        scope: &Scope,
        effects: &mut Vec<Expression>,
    ) -> Translated {
        let at = exp.span();
        deeper(|| match exp.node() {
            Node::Val(value) => Ok((&self.constant(value, at)?).into()),
            Node::Return(_, returned) => self.quasi_value(returned, scope, at),
            Node::BindN(first, second) => {
                let first = self.exp(first, scope, effects)?;
                effects.push(first);
                self.exp(second, scope, effects)
            }
            Node::BindS(name, value, body) => {
                let value = self.exp(value, scope, effects)?;
                let variable = self.keep(name, value, effects);
                self.exp(body, &scope.with_value(name, variable), effects)
            }
            Node::BindMS(functions, values, body) => {
                let values = values
                    .iter()
                    .map(|(name, value)| Ok((name.clone(), self.constant(value, at)?)));
                let values = values.collect::<Translated<Vec<_>>>()?;
                let inside = scope.under(self.callees(functions)?, values);
                self.exp(body, &inside, effects)
            }
            Node::IfThenElse(test, yes, no) => {
                let test = self.exp(test, scope, effects)?;
                Ok(Expression::condition(
                    test,
                    self.closed(yes, scope)?,
                    self.closed(no, scope)?,
                ))
            }
            Node::Apply(QFun::Var(name), arguments) => {
                self.apply(&scope.functions[name], arguments, scope, effects, at)
            }
            Node::Apply(QFun::Fun(function), arguments) => {
                let callee = self.function(function)?;
                self.apply(&callee, arguments, scope, effects, at)
            }
            Node::Modify(external, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|argument| self.quasi_value(argument, scope, at));
                let arguments = arguments.collect::<Translated<_>>()?;
                self.modify(&external.0, arguments, at)
            }
        })
    }

    fn constant(&self, value: &Value, at: Span) -> Translated<Variable> {
        Ok(Variable {
            name: self.types.literal(value, at)?.into(),
            of: self.types.name(value.value_type(), at)?,
        })
    }

    fn quasi_value(&mut self, quasi: &QValue, scope: &Scope, at: Span) -> Translated {
        match quasi {
            QValue::Var(name) => Ok(self.read(&scope.values[name])),
            QValue::Value(value) => Ok((&self.constant(value, at)?).into()),
        }
    }

    fn apply<W: World>(
        &mut self,
        callee: &Callee,
        arguments: &[Exp<W>],
        scope: &Scope,
        effects: &mut Vec<Expression>,
        at: Span,
    ) -> Translated {
        let support = |name: &str, arguments| Expression::call(name, arguments, "void".into());
        if self
            .settings
            .is_some_and(|settings| settings.fuel.is_some())
        {
            effects.push(support("tick", vec![self.place(at)]));
        }
        let mut passed = Vec::from_iter(
            callee
                .fuel
                .clone()
                .map(|fuel| Expression::atom(fuel, "uint64_t".into())),
        );
        for argument in arguments {
            // A variable is assigned once, so a later argument cannot change it.
            let value = self.exp(argument, scope, effects)?;
            passed.push(if value.is_atom() {
                value
            } else {
                self.computed("argument", value, effects)
            });
        }
        let call = Expression::call(callee.name.clone(), passed, callee.result.clone());
        if self.settings.is_none() {
            return Ok(call);
        }
        effects.push(support("rt_enter", vec![self.place(at)]));
        let result = self.computed("result", call, effects);
        effects.push(support("rt_leave", Vec::new()));
        Ok(result)
    }

    fn computed(
        &mut self,
        name: &str,
        value: Expression,
        effects: &mut Vec<Expression>,
    ) -> Expression {
        let variable = self.keep(name, value, effects);
        self.read(&variable)
    }

    fn place(&mut self, at: Span) -> Expression {
        Expression::atom(self.places.number(Some(at)).to_string(), "int".into())
    }

    fn modify(&mut self, import: &Import, mut arguments: Vec<Expression>, at: Span) -> Translated {
        let refuse = |why| {
            Err(Diagnostic::new(
                format!("the external function `{}` {why}", import.name),
                at,
            ))
        };
        let name: Symbol = match &import.standard {
            Some(standard) => standard_name(standard).into(),
            None if is_free_in_c(&import.name) => import.name.clone(),
            None => return refuse("needs another name in C"),
        };
        match &import.standard {
            Some(Standard::Read(cell) | Standard::Write(cell)) => {
                arguments.insert(0, Expression::atom(cell.index.to_string(), "int".into()));
            }
            Some(Standard::Binary(_) | Standard::Negate) if self.settings.is_some() => {
                arguments.push(self.place(at))
            }
            _ => {}
        }
        let result = self.types.name(import.output, at)?;
        let heading = tree::heading(
            &result,
            &name,
            arguments.iter().map(|argument| argument.of.to_string()),
        );
        if *self
            .externals
            .entry(name.clone())
            .or_insert_with(|| heading.clone())
            != heading
        {
            return refuse("is used at two types, which C does not allow");
        }
        Ok(Expression::call(name, arguments, result))
    }
}

/// Whether `name` is an identifier, and not of a kind that the translation makes.
fn is_free_in_c(name: &str) -> bool {
    let starts_with_digit = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    let is_variable = name
        .strip_prefix('v')
        .is_some_and(|rest| starts_with_digit(rest) && rest.contains('_'));
    let is_made =
        is_variable || name.starts_with("dec_") || name.starts_with("rt_") || name == "fuel";
    identifier(name) == name && !name.is_empty() && !starts_with_digit(name) && !is_made
}

fn standard_name(standard: &Standard) -> String {
    match standard {
        Standard::Binary(operator) => format!("rt_{operator:?}"),
        Standard::Compare(comparison) => format!("rt_{comparison:?}"),
        Standard::Read(cell) => format!("rt_read_{}", cell.holds),
        Standard::Write(cell) => format!("rt_write_{}", cell.holds),
        Standard::Negate | Standard::Not | Standard::Discard => format!("rt_{standard:?}"),
    }
    .to_lowercase()
}
