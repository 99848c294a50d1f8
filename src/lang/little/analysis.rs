//! The names and the types in a little program, for an editor.

use std::collections::HashMap;

use super::tree::{Operator, Tree, sort_of};
use crate::frontend::{Analysis, Name, Role};
use crate::target::Sort;

const INTEGER: &str = "integer";
const BOOLEAN: &str = "boolean";

/// Adds them to `analysis`. The program need not be well typed, since an operator fixes its result's type.
pub(super) fn describe(program: &Tree, analysis: &mut Analysis) {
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
}
