//! Gives the names that a checker met their places.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::block::Type;
use crate::block::inquiry::Inquiry;
use crate::frontend::{Name, Role};
use crate::syntax::{Span, Symbol};

/// A survey gives each occurrence of a name an allocation of its own.
fn identity(name: &Symbol) -> usize {
    name.as_ptr().addr()
}

/// The declarations that `inquiry` found among `occurrences`, each with its uses.
pub(super) fn names(inquiry: &Inquiry, occurrences: &[(Symbol, Span)]) -> Vec<Name> {
    let places: FxHashMap<usize, Span> = occurrences
        .iter()
        .map(|(name, at)| (identity(name), *at))
        .collect();
    let place = |name: &Symbol| places.get(&identity(name)).copied();
    let parameters: FxHashSet<usize> = inquiry.parameters.iter().map(identity).collect();
    let mut declared: FxHashMap<Span, Name> = FxHashMap::default();
    for each in &inquiry.declarations {
        let role = if parameters.contains(&identity(&each.name)) {
            Role::Parameter
        } else if each.is_procedure {
            Role::Procedure
        } else {
            Role::Variable
        };
        declared.extend(
            place(&each.name).map(|at| (at, Name::new(at, role, each.declared.to_string()))),
        );
    }
    let mut uses: Vec<_> = inquiry
        .uses
        .iter()
        .filter_map(|(name, declaration)| Some((place(name)?, name, declaration)))
        .collect();
    uses.sort_by_key(|(at, ..)| *at);
    uses.dedup_by_key(|(at, ..)| *at);
    // The first use of a free name stands for its declaration.
    let mut free: FxHashMap<&str, Name> = FxHashMap::default();
    for (at, name, declaration) in uses {
        let own = declaration.as_ref().and_then(place);
        match (own.and_then(|own| declared.get_mut(&own)), free.entry(name)) {
            (Some(known), _) => known.uses.push(at),
            (None, Entry::Occupied(known)) => known.into_mut().uses.push(at),
            (None, Entry::Vacant(unknown)) => {
                let given = declaration.as_ref().map(|_| Type::Variable.to_string());
                unknown.insert(Name::new(at, Role::Variable, given.unwrap_or_default()));
            }
        }
    }
    let mut names: Vec<Name> = declared.into_values().chain(free.into_values()).collect();
    names.sort_by_key(|name| name.declared);
    names
}
