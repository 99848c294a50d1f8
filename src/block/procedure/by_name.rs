//! What the checker notes of an expression that is passed by name, for advice about its cost.

use crate::block::Type;
use crate::syntax::{Diagnostic, Span, Symbol};

/// An integer or boolean argument that passes by name.
#[derive(Clone, Debug)]
pub(crate) struct ByName {
    pub(crate) at: Span,
    /// The call or the `let` that passes it.
    pub(crate) call: Span,
    pub(super) declared: Type,
    pub(super) receiver: Receiver,
}

#[derive(Clone, Debug)]
pub(super) enum Receiver {
    Let(Symbol),
    /// A procedure and its parameter, which has no name if the procedure is itself a parameter.
    Parameter(Symbol, Option<Symbol>),
}

impl ByName {
    /// The warning that evaluating it again is what a run spends its time on.
    pub(crate) fn warning(&self) -> Diagnostic {
        let declared = &self.declared;
        let remedy = match &self.receiver {
            Receiver::Let(name) => format!(
                "give its `value` to a variable, with `new {name}' in {name}' := ..; let {name} = {name}' in`"
            ),
            Receiver::Parameter(procedure, Some(name)) => {
                format!("declare the parameter of `{procedure}` as `{name}: value {declared}`")
            }
            Receiver::Parameter(procedure, None) => {
                format!(
                    "give the procedure that is passed for `{procedure}` a `value {declared}` parameter"
                )
            }
        };
        let help = format!("unless it is meant to change between uses, {remedy}");
        let message =
            "this run is slow because an argument passed by name is evaluated again at each use";
        Diagnostic::new(message, self.at).with_help(help)
    }
}
