//! How DEC's types and values are written in C.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use super::tree::CType;
use crate::backend::c::integer;
use crate::lang::dec::{Admissible, Type, Value};
use crate::syntax::{Diagnostic, Span};

type Literal = Rc<dyn Fn(&Value) -> Option<String>>;

/// How types and values are written in C. By default `i64` is `int64_t`, `bool` is `bool`, and `()`
/// is an `int` that is 0.
#[derive(Clone)]
pub struct CTypes {
    types: HashMap<Type, (CType, Literal)>,
    pub(super) includes: String,
}

impl Default for CTypes {
    fn default() -> Self {
        Self {
            types: HashMap::new(),
            includes: String::new(),
        }
        .with("int64_t", |&number| integer(number))
        .with("bool", bool::to_string)
        .with("int", |()| "0".to_owned())
    }
}

impl CTypes {
    /// Makes `T` the C type `name`. `literal` writes a value as a C expression with no effect.
    #[must_use]
    pub fn with<T: Admissible>(
        mut self,
        name: &str,
        literal: impl Fn(&T) -> String + 'static,
    ) -> Self {
        self.types.insert(
            Type::of::<T>(),
            (name.into(), Rc::new(move |value| value.get().map(&literal))),
        );
        self
    }

    /// Includes the header that declares those types.
    #[must_use]
    pub fn include(mut self, header: &str) -> Self {
        self.includes += &format!("#include \"{header}\"\n");
        self
    }

    pub(super) fn name(&self, of: Type, at: Span) -> Result<CType, Diagnostic> {
        self.types
            .get(&of)
            .map(|(name, _)| name.clone())
            .ok_or_else(|| unknown(of, at))
    }

    pub(super) fn literal(&self, value: &Value, at: Span) -> Result<String, Diagnostic> {
        let of = value.value_type();
        self.types
            .get(&of)
            .and_then(|(_, literal)| literal(value))
            .ok_or_else(|| unknown(of, at))
    }
}

fn unknown(of: Type, at: Span) -> Diagnostic {
    Diagnostic::new(format!("`{of}` has no C type"), at)
        .with_help("give it one with `CTypes::with`")
}

impl fmt::Debug for CTypes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_map()
            .entries(self.types.iter().map(|(of, (name, _))| (of, name)))
            .finish()
    }
}
