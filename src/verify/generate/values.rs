//! What the productions for functions and data share: types that are made of types, and what may be captured.
//!
//! A *constructor* applies when the wanted type is of its kind, and a *use* gives any type from a value that
//! holds one. The levels are those of Src's productions, with 9 for the forms that follow a term.

use super::tree::Names;
use super::{Draw, Production};
use crate::block::Type;
use crate::syntax::Symbol;

/// The names of values. They are few, so that they often hide each other, and no other block declares them.
pub(super) const VALUES: [&str; 4] = ["t", "u", "v", "w"];

/// The names of recursive functions, which a function can capture too.
pub(super) const FUNCTIONS: [&str; 3] = ["ra", "rb", "rc"];

pub(super) const POSTFIX: u8 = 9;

/// The arguments of `found`, if it is an own type of this name.
pub(super) fn parts_of<'a>(found: &'a Type, name: &str) -> Option<&'a [Type]> {
    match found {
        Type::Own(own) if own.name() == name => Some(own.arguments()),
        _ => None,
    }
}

/// The construct `name`, for the own types of one `kind`. `rule` is given the wanted type's arguments.
pub(super) fn constructor(
    name: &'static str,
    kind: &'static str,
    rule: impl Fn(&mut Draw<'_>, &[Type]) -> Option<()> + 'static,
) -> Production {
    let production = Production::from_rule(name, None, move |draw| {
        let wanted = draw.wanted().clone();
        rule(draw, parts_of(&wanted, kind)?)
    });
    Production {
        is_constructor: true,
        ..production.weight(60)
    }
}

impl Draw<'_> {
    pub(super) fn has_block(&self, block: &str) -> bool {
        let table = &self.productions().table;
        table.iter().any(|production| production.block == block)
    }

    /// Whether the grammar can read this type in an annotation.
    pub(super) fn can_annotate(&self, found: &Type) -> bool {
        let mut parts = Type::CONSTRUCTORS
            .iter()
            .filter_map(|kind| parts_of(found, kind));
        Type::plain().contains(found)
            || self.productions().own_types.contains(found)
            || parts.any(|parts| parts.iter().all(|part| self.can_annotate(part)))
    }

    /// A type that the productions can give, with at most `depth` constructors one inside another.
    pub(super) fn some_type(&mut self, depth: usize) -> Option<Type> {
        self.type_among(|_, _| true, depth)
    }

    /// The same, of those that an annotation can name.
    pub(super) fn parameter_type(&mut self, depth: usize) -> Option<Type> {
        self.type_among(Self::can_annotate, depth)
    }

    /// Up to 3 of them.
    pub(super) fn parameter_types(&mut self, depth: usize) -> Option<Vec<Type>> {
        self.types_among(Self::can_annotate, 0, depth)
    }

    /// From `least` to 3 types.
    pub(super) fn some_types(&mut self, least: usize, depth: usize) -> Option<Vec<Type>> {
        self.types_among(|_, _| true, least, depth)
    }

    /// A type that is made of those that `suits` accepts.
    fn type_among(&mut self, suits: fn(&Self, &Type) -> bool, depth: usize) -> Option<Type> {
        let block = self.pick(&["Lambda", "Lambda", "Tuple", "Array", "Reference", "Lazy"])?;
        // Each constructor takes nodes that do little, so half of the types have none.
        if depth == 0 || self.percent(50) || !self.has_block(block) {
            let table = self.productions().table.iter();
            let plain: Vec<Type> = table
                .filter_map(|production| production.result.clone())
                .filter(|result| suits(self, result))
                .collect();
            return self.pick(&plain);
        }
        let part = self.type_among(suits, depth - 1)?;
        Some(match block {
            "Lambda" => Type::function(self.parameter_types(depth - 1)?, part),
            "Tuple" => Type::tuple([vec![part], self.types_among(suits, 1, depth - 1)?].concat()),
            "Array" => Type::array(part),
            "Reference" => Type::reference(part),
            _ => Type::lazy(part),
        })
    }

    fn types_among(
        &mut self,
        suits: fn(&Self, &Type) -> bool,
        least: usize,
        depth: usize,
    ) -> Option<Vec<Type>> {
        let count = least + self.below(4 - least);
        (0..count).map(|_| self.type_among(suits, depth)).collect()
    }

    /// Different names, one for each type.
    pub(super) fn name_each(&mut self, types: &[Type]) -> Names {
        let names = VALUES.iter().cycle().skip(self.below(VALUES.len()));
        names
            .map(|&name| name.into())
            .zip(types.iter().cloned())
            .collect()
    }

    /// Appends a subterm that may become the body of a closure. It sees `declared`, and of the outer names only
    /// those that can be captured: the others are declared again, with a type that nothing wants.
    pub(super) fn delayed(&mut self, declared: &[(Symbol, Type)], result: Type, level: u8) {
        let outer = self.locals().iter().map(|(name, _)| name);
        let hidden = outer
            .filter(|name| !VALUES.contains(&&***name) && !FUNCTIONS.contains(&&***name))
            .map(|name| (name.clone(), Type::own("hidden", [], None)));
        self.part(
            hidden.chain(declared.iter().cloned()).collect(),
            result,
            level,
        );
    }

    /// Appends a value to use, and returns its type. That is mostly a name whose type `suits`, since a value that
    /// is used where it is made shows little. Sometimes it is a subterm of the type that `otherwise` gives.
    pub(super) fn operand(
        &mut self,
        suits: impl Fn(&Type) -> bool,
        otherwise: impl FnOnce(&mut Self) -> Option<Type>,
        level: u8,
    ) -> Option<Type> {
        if self.percent(12) {
            let found = otherwise(self)?;
            self.part(Vec::new(), found.clone(), level);
            return Some(found);
        }
        let (name, found) = self.pick(&self.names(suits))?;
        self.write(&format!("@{name}")).and(Some(found))
    }

    /// An [`operand`](Self::operand) of the one-argument type `kind` that holds the wanted type.
    pub(super) fn holder(&mut self, kind: &str, level: u8) -> Option<()> {
        let holder = Type::own(kind, [self.wanted().clone()], None);
        self.operand(|found| *found == holder, |_| Some(holder.clone()), level)
            .map(drop)
    }

    /// An [`operand`](Self::operand) of the one-argument type `kind`. It returns the type that that holds.
    pub(super) fn any_holder(&mut self, kind: &str, level: u8) -> Option<Type> {
        let suits = |found: &Type| parts_of(found, kind).is_some();
        let found = self.operand(
            suits,
            |draw| Some(Type::own(kind, [draw.some_type(1)?], None)),
            level,
        )?;
        parts_of(&found, kind)?.first().cloned()
    }

    /// Appends each item by `write`, between parentheses and commas.
    pub(super) fn list<T>(
        &mut self,
        items: &[T],
        write: impl Fn(&mut Self, &T) -> Option<()>,
    ) -> Option<()> {
        self.write("(")?;
        for (index, item) in items.iter().enumerate() {
            self.write(if index == 0 { "" } else { ", " })?;
            write(self, item)?;
        }
        self.write(")")
    }
}
