//! The translation to C of the specification's section 8: a C function for each DEC function.

mod translate;
mod tree;

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use super::{Admissible, Prog, Script, Type, TypeSystem, Value, World};
use crate::backend::c::{Shell, integer};
use crate::syntax::{Diagnostic, Span};
use crate::target::Settings;
use translate::Translation;
use tree::CType;

const HEADERS: &str = "#include <stdbool.h>\n#include <stdint.h>\n";
const STANDARD: &str = include_str!("standard.c");
const START: &str = "
static void program(word room) {
    depth = room;
    globals[VARIABLE_COUNT] = dec_main();
    halt();
}
";

type Literal = Rc<dyn Fn(&Value) -> Option<String>>;

/// How types and values are written in C. By default `i64` is `int64_t`, `bool` is `bool`, and `()`
/// is an `int` that is 0.
#[derive(Clone)]
pub struct CTypes {
    types: HashMap<Type, (CType, Literal)>,
    includes: String,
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

    fn name(&self, of: Type, at: Span) -> Result<CType, Diagnostic> {
        self.types
            .get(&of)
            .map(|(name, _)| name.clone())
            .ok_or_else(|| unknown(of, at))
    }

    fn literal(&self, value: &Value, at: Span) -> Result<String, Diagnostic> {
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

fn functions(translation: &Translation<'_>) -> String {
    translation
        .functions
        .iter()
        .map(|function| format!("\n{function}"))
        .collect()
}

impl<W: World> Prog<W> {
    /// A C file to link with the host's external functions, which keep the state themselves.
    ///
    /// The function `f` becomes `dec_f`, whose first parameter is a `uint64_t` if `f` has fuel. The
    /// main expression becomes `dec_main`. Standard external functions are declared like any other,
    /// with names such as `rt_add`.
    ///
    /// ```
    /// use metacomp::lang::dec::{CTypes, Exp, External, Prog};
    ///
    /// let next = External::new("next", |count: &mut i64| *count + 1);
    /// let text = Prog::from(Exp::modify(next, &[])).to_c(&CTypes::default())?;
    /// assert!(text.ends_with("extern int64_t next(void);\n\nint64_t dec_main(void) {\n    return next();\n}\n"));
    /// # Ok::<(), metacomp::syntax::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// If it has no type in the algorithmic system, or a type or an external's name is not one of C.
    pub fn to_c(&self, types: &CTypes) -> Result<String, Diagnostic> {
        self.check(TypeSystem::Algorithmic)?;
        let translation = Translation::of(self, types, None)?;
        let externals: String = translation
            .externals
            .values()
            .map(|heading| format!("extern {heading};\n"))
            .collect();
        Ok(format!(
            "{HEADERS}{}\n{externals}{}",
            types.includes,
            functions(&translation)
        ))
    }
}

impl Script {
    /// A whole C program. It has the run-time support of [`backend::to_c`](crate::backend::to_c), and
    /// `settings` and `report` are as they are there.
    ///
    /// # Errors
    /// If the settings' starting values do not suit its cells.
    pub fn to_c(
        &self,
        settings: &Settings,
        report: impl Fn(&Diagnostic) -> String,
    ) -> Result<String, Diagnostic> {
        let (types, interface) = (CTypes::default(), self.interface());
        let translation = Translation::of(self.syntax(), &types, Some(settings))?;
        let starts = interface
            .starting_words(&settings.inputs)
            .map_err(Diagnostic::unplaced)?;
        let variables = translation
            .functions
            .iter()
            .map(|each| 1 + each.parameters.len() + each.locals.len());
        let shell = Shell {
            interface,
            starts: &starts,
            globals: starts.len() + 1,
            places: &translation.places.items,
            frame_bytes: 256 * variables.sum::<usize>(),
            calls: translation.functions.len() > 1,
        };
        let code = format!("{HEADERS}\n{STANDARD}{}{START}", functions(&translation));
        Ok(shell.around(&code, settings, &report))
    }
}
