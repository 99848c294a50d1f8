//! Gives each variable, literal and property its place, while the text is read.

use std::collections::HashMap;
use std::rc::Rc;

use metacomp::frontend::Role;
use metacomp::grammar::{Lexeme, Resolved, Scopes};
use metacomp::syntax::Span;
use metacomp::target::Cell;

use crate::meaning::script::{RESERVED_CELLS, Static};
use crate::names::{Place, Property, Route, Variable};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Function,
    Method,
    Initialiser,
}

#[derive(Default)]
pub struct Resolver {
    /// More text may follow, as in the REPL.
    pub is_open: bool,
    /// A global is here once its declaration is certain to have run.
    pub scopes: Scopes<Rc<Variable>>,
    /// The functions round this place, each with how many variables it has.
    pub functions: Vec<(Kind, u32)>,
    /// Whether each class round this place has a superclass.
    pub classes: Vec<bool>,
    /// The local whose initialiser this is.
    pub unfinished: Option<String>,
    /// The place and the name of each function, the inner ones first.
    pub finished: Vec<(Span, String)>,
    pub statics: Vec<Static>,
    pub properties: HashMap<String, Rc<Property>>,
    globals: HashMap<String, Rc<Variable>>,
    literals: HashMap<String, Cell>,
}

impl Resolver {
    /// Adds a variable to the innermost scope.
    pub fn define(&mut self, name: Lexeme, role: Role) -> Rc<Variable> {
        let variable = match self.functions.last_mut() {
            Some((_, count)) => {
                *count += 1;
                let (level, offset) = (1, *count);
                variable(name.text, Cell { level, offset })
            }
            None if self.scopes.is_outermost() => self.global(name.text),
            None => variable(name.text, add(&mut self.statics, Static::Local)),
        };
        self.scopes.declare(name, role, variable.clone());
        variable
    }

    pub fn resolve(&mut self, name: Lexeme) -> Place {
        let found = self.scopes.resolve(name).map(place);
        found.unwrap_or_else(|| Place(self.global(name.text), Route::Checked))
    }

    fn global(&mut self, name: &str) -> Rc<Variable> {
        let new = || variable(name, add(&mut self.statics, Static::Global(name.into())));
        self.globals.entry(name.into()).or_insert_with(new).clone()
    }

    pub fn literal(&mut self, text: &str) -> Cell {
        let new = || add(&mut self.statics, Static::Literal(text.as_bytes().into()));
        *self.literals.entry(text.into()).or_insert_with(new)
    }

    pub fn property(&mut self, name: &str) -> Rc<Property> {
        let number = self.properties.len() as u32;
        let known = self.properties.entry(name.into()).or_insert_with(|| {
            Rc::new(Property {
                name: name.into(),
                number,
                is_method: self.is_open.into(),
                is_data: self.is_open.into(),
            })
        });
        known.clone()
    }
}

pub fn place(found: Resolved<Rc<Variable>>) -> Place {
    let (variable, upvalue) = (found.variable, found.capture);
    variable.is_captured.update(|was| was || upvalue.is_some());
    Place(variable, upvalue.map_or(Route::Direct, Route::Upvalue))
}

fn variable(name: &str, cell: Cell) -> Rc<Variable> {
    Rc::new(Variable {
        name: name.into(),
        cell,
        ..Variable::default()
    })
}

fn add(statics: &mut Vec<Static>, new: Static) -> Cell {
    let offset = RESERVED_CELLS + statics.len() as u32;
    statics.push(new);
    Cell { level: 0, offset }
}
