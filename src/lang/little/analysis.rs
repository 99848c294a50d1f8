//! The names and the types in a little program, for an editor.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::tree::{Operator, Tree, sort_of};
use crate::frontend::{Analysis, Name, Role};
use crate::syntax::{Span, Symbol, assertion_places};
use crate::target::Sort;

const INTEGER: &str = "integer";
const BOOLEAN: &str = "boolean";

/// Those of the `names` of `text` that are in assertions, which a tree does not have.
pub(super) fn asserted(text: &str, mut names: Vec<(Symbol, Span)>) -> Vec<(Symbol, Span)> {
    let places = assertion_places(text);
    names.retain(|(_, at)| {
        let earlier = &places[..places.partition_point(|place| place < at)];
        earlier.last().is_some_and(|place| place.to(*at) == *place)
    });
    names
}

/// Adds them to `analysis`. The program need not be well typed, since an operator fixes its result's type.
pub(super) fn describe(program: &Tree, asserted: &[(Symbol, Span)], analysis: &mut Analysis) {
    let (mut indices, mut pending) = (HashMap::new(), vec![program]);
    while let Some(tree) = pending.pop() {
        let found = match (tree.operator(), tree.children()) {
            (Operator::Decl, [name, declared, _]) => {
                let is_boolean = *declared.operator() == Operator::Boolean;
                let written = if is_boolean { BOOLEAN } else { INTEGER };
                indices.entry(name.name()).or_insert(analysis.names.len());
                analysis
                    .names
                    .push(Name::new(name.span(), Role::Variable, written));
                continue;
            }
            (Operator::Ident(name), _) => {
                if let Some(&index) = indices.get(name) {
                    analysis.names[index].uses.push(tree.span());
                }
                None
            }
            (Operator::Value(value), _) if sort_of(*value) == Sort::Boolean => Some(BOOLEAN),
            (Operator::Value(_) | Operator::Plus | Operator::Minus, _) => Some(INTEGER),
            (Operator::And | Operator::Or | Operator::Not | Operator::Gt | Operator::Eq, _) => {
                Some(BOOLEAN)
            }
            _ => None,
        };
        (analysis.types).extend(found.map(|found| (tree.span(), found.to_owned())));
        pending.extend(tree.children().iter().rev());
    }
    for (name, at) in asserted {
        match indices.entry(name) {
            Entry::Occupied(known) => analysis.names[*known.get()].uses.push(*at),
            Entry::Vacant(logical) => {
                logical.insert(analysis.names.len());
                analysis.names.push(Name::new(*at, Role::Variable, INTEGER));
            }
        }
    }
    analysis.names.iter_mut().for_each(|name| name.uses.sort());
}
