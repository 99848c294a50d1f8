//! What to say of a call, a definition or a comparison that is wrong.

use metacomp::syntax::{Diagnostic, Span};

use crate::syntax::{Definition, Node, Shape, ungrouped};
use crate::types::{Kind, Type, Types};

/// Code is made for each part of a type that is compared, so their number has a limit.
const MAX_COMPARED_PARTS: usize = 1000;

/// The error for giving `given` arguments to a phrase of the type `found`.
pub fn miscalled(types: &Types, found: Type, given: usize, at: Span) -> Diagnostic {
    let ((kind, parts), [shown]) = (types.view(found), types.show([found]));
    if kind != Kind::Function {
        return Diagnostic::new(format!("expected a function, found `{shown}`"), at);
    }
    let taken = parts.len() - 1;
    let plural = if taken == 1 { "" } else { "s" };
    let message = format!("this `{shown}` takes {taken} argument{plural}, but is given {given}");
    let error = Diagnostic::new(message, at);
    if given < taken {
        error.with_help("a call gives all the arguments; to leave some out, write a `fun`")
    } else if types.view(parts[taken]).0 == Kind::Function {
        error.with_help("to call its result, write `(f a) b`")
    } else {
        error.with_help("is a `;` or a pair of parentheses missing?")
    }
}

/// The error of a recursive definition, if it is not a name for a function.
pub fn not_a_function(Definition { pattern, value }: &Definition) -> Option<Diagnostic> {
    let at = match (pattern.node(), ungrouped(value).node()) {
        (Shape::Name(_), Node::Function(..) | Node::Broken) => return None,
        (Shape::Name(_), _) => value.span(),
        _ => pattern.span(),
    };
    Some(Diagnostic::new("`let rec` defines only functions", at))
}

/// Why values of this type cannot be compared, if they cannot.
pub fn incomparable(types: &Types, operands: Type) -> Option<String> {
    let Some(parts) = types.data_within(operands, MAX_COMPARED_PARTS) else {
        return Some(format!(
            "a type of over {MAX_COMPARED_PARTS} parts cannot be compared"
        ));
    };
    let is_code = |part| {
        matches!(
            types.view(part).0,
            Kind::Function | Kind::Lazy | Kind::Continuation
        )
    };
    parts.into_iter().any(is_code).then(|| {
        let [shown] = types.show([operands]);
        format!("values of the type `{shown}` cannot be compared")
    })
}
