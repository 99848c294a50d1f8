//! little's type discipline (section 2.1), as a checker that reports every error.

use std::collections::HashMap;
use std::rc::Rc;

use super::assertions::Decorations;
use super::parser::parse_program;
use super::tree::sort_of;
use super::{Operator, Tree};
use crate::frontend::inputs::starting_words;
use crate::lang::{LoadError, Options};
use crate::monad::deeper;
use crate::syntax::{Diagnostic, Symbol, truth_hint};
use crate::target::{Interface, Scalar, Sort, Variable};

/// A program that keeps the type discipline.
#[derive(Clone, Debug)]
pub struct WellTyped {
    tree: Tree,
    sorts: Rc<HashMap<Symbol, Sort>>,
    /// A tree has no assertions, so only a program that comes straight from a text does.
    pub(super) decorations: Rc<Decorations>,
}

impl WellTyped {
    /// Parses and checks a program. The `options` replace its declared values.
    ///
    /// # Errors
    /// Every syntax error, or else every type error, or an option that does not suit a declaration.
    pub fn load(text: &str, options: &Options) -> Result<Self, LoadError> {
        options.without_choices()?;
        let (tree, decorations) = parse_program(text)?;
        let mut program = Self::check(tree)?;
        decorations.check(&program.sorts)?;
        program.decorations = Rc::new(decorations);
        program
            .starting_with(&options.inputs)
            .map_err(LoadError::Options)
    }

    /// Checks a tree of the phylum `PROGRAM`.
    ///
    /// # Errors
    /// Every type error, in the order of the text.
    pub fn check(tree: Tree) -> Result<Self, LoadError> {
        tree.within_limit()?;
        let (Operator::Program, [declarations, body]) = (tree.operator(), tree.children()) else {
            return Err(Diagnostic::new("expected a whole program", tree.span()).into());
        };
        let (mut sorts, mut errors) = (HashMap::new(), Vec::new());
        for declaration in declarations.children() {
            let [name, declared, value] = declaration.children() else {
                continue;
            };
            let sort = if *declared.operator() == Operator::Boolean {
                Sort::Boolean
            } else {
                Sort::Integer
            };
            if sorts.contains_key(name.name()) {
                errors.push(Diagnostic::new(
                    format!("`{name}` is declared twice"),
                    name.span(),
                ));
            }
            sorts.entry(name.name().clone()).or_insert(sort);
            Checker {
                sorts: &sorts,
                errors: &mut errors,
            }
            .expect(value, Some(sort));
        }
        Checker {
            sorts: &sorts,
            errors: &mut errors,
        }
        .phrase(body);
        errors.sort_by_key(|error| error.at);
        if errors.is_empty() {
            Ok(Self {
                tree,
                sorts: Rc::new(sorts),
                decorations: Rc::default(),
            })
        } else {
            Err(LoadError::Rejected(errors))
        }
    }

    /// The program.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// `D ⊢ E : τ`: the type of an expression under the program's declarations, if it has one.
    pub fn type_of(&self, expression: &Tree) -> Option<Sort> {
        let mut errors = Vec::new();
        Checker {
            sorts: &self.sorts,
            errors: &mut errors,
        }
        .phrase(expression)
        .filter(|_| errors.is_empty())
    }

    pub(super) fn body(&self) -> &Tree {
        &self.tree.children()[1]
    }

    pub(super) fn interface(&self) -> Interface {
        let variable =
            |(name, value): (&Symbol, Scalar)| Variable::new(&**name, sort_of(value), value.word());
        Interface::new(self.tree.declared().map(variable).collect(), None)
    }

    /// The program with `inputs` in place of its declared values.
    pub(super) fn starting_with(&self, inputs: &[(String, Scalar)]) -> Result<Self, String> {
        let (words, declarations) = (
            starting_words(&self.interface(), inputs)?,
            &self.tree.children()[0],
        );
        let redeclare = |(declaration, word): (&Tree, i64)| {
            let value = self.sorts[declaration.name()].read(word).into();
            declaration.over([&declaration.children()[..2], &[value]].concat())
        };
        let declarations = declarations.over(
            declarations
                .children()
                .iter()
                .zip(words)
                .map(redeclare)
                .collect(),
        );
        Ok(Self {
            tree: self.tree.over(vec![declarations, self.body().clone()]),
            ..self.clone()
        })
    }
}

impl Tree {
    /// A program's variables and their starting values.
    pub(super) fn declared(&self) -> impl DoubleEndedIterator<Item = (&Symbol, Scalar)> {
        let declarations = self.children()[0].children().iter();
        declarations.filter_map(|declaration| {
            Some((declaration.name(), declaration.children()[2].value()?))
        })
    }
}

struct Checker<'a> {
    sorts: &'a HashMap<Symbol, Sort>,
    errors: &'a mut Vec<Diagnostic>,
}

impl Checker<'_> {
    /// An unknown type comes from an error that is already reported, so it suits anything.
    fn expect(&mut self, expression: &Tree, wanted: Option<Sort>) {
        let described = |sort| {
            if sort == Sort::Boolean {
                "a boolean"
            } else {
                "an integer"
            }
        };
        if let (Some(found), Some(wanted)) = (self.phrase(expression), wanted)
            && found != wanted
        {
            let message = format!("expected {}, found {}", described(wanted), described(found));
            self.errors
                .push(Diagnostic::new(message, expression.span()));
        }
    }

    fn operation(&mut self, operands: &[Tree], wanted: Sort, result: Sort) -> Option<Sort> {
        operands
            .iter()
            .for_each(|operand| self.expect(operand, Some(wanted)));
        Some(result)
    }

    /// Checks an instruction or an expression, and gives an expression's type.
    fn phrase(&mut self, tree: &Tree) -> Option<Sort> {
        deeper(|| match (tree.operator(), tree.children()) {
            (Operator::Value(value), _) => Some(sort_of(*value)),
            (Operator::Ident(name), _) => self.sorts.get(name).copied().or_else(|| {
                self.errors.push(Diagnostic {
                    help: truth_hint(name),
                    ..Diagnostic::new(format!("`{name}` is not declared"), tree.span())
                });
                None
            }),
            (Operator::And | Operator::Or | Operator::Not, operands) => {
                self.operation(operands, Sort::Boolean, Sort::Boolean)
            }
            (Operator::Plus | Operator::Minus, operands) => {
                self.operation(operands, Sort::Integer, Sort::Integer)
            }
            (Operator::Gt, operands) => self.operation(operands, Sort::Integer, Sort::Boolean),
            (operator @ (Operator::Eq | Operator::Assign), [left, right]) => {
                let wanted = self.phrase(left);
                self.expect(right, wanted);
                (*operator == Operator::Eq).then_some(Sort::Boolean)
            }
            (Operator::If | Operator::While, [test, bodies @ ..]) => {
                self.expect(test, Some(Sort::Boolean));
                self.instructions(bodies)
            }
            (_, instructions) => self.instructions(instructions),
        })
    }

    fn instructions(&mut self, instructions: &[Tree]) -> Option<Sort> {
        for instruction in instructions {
            self.phrase(instruction);
        }
        None
    }
}
