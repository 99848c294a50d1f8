//! The translation to C of the specification's section 8: a C function for each DEC function.

mod translate;
mod tree;

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use super::{Admissible, Prog, Script, Type, TypeSystem, Value, World};
use crate::syntax::{Diagnostic, Span};
use crate::target::{FaultKind, Settings, Sort};
use translate::Translation;
use tree::CType;

const HEADERS: &str = "#include <stdbool.h>\n#include <stdint.h>\n";
const OPERATORS: &str = include_str!("operators.c");
const RUNTIME: &str = include_str!("runtime.c");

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
        Self { types: HashMap::new(), includes: String::new() }
            .with("int64_t", |&number| integer(number))
            .with("bool", bool::to_string)
            .with("int", |()| "0".to_owned())
    }
}

fn integer(number: i64) -> String {
    if number == i64::MIN { "INT64_MIN".to_owned() } else { number.to_string() }
}

impl CTypes {
    /// Makes `T` the C type `name`. `literal` writes a value as a C expression with no effect.
    #[must_use]
    pub fn with<T: Admissible>(mut self, name: &str, literal: impl Fn(&T) -> String + 'static) -> Self {
        self.types.insert(Type::of::<T>(), (name.into(), Rc::new(move |value| value.get().map(&literal))));
        self
    }

    /// Includes the header that declares those types.
    #[must_use]
    pub fn include(mut self, header: &str) -> Self {
        self.includes += &format!("#include \"{header}\"\n");
        self
    }

    fn name(&self, of: Type, at: Span) -> Result<CType, Diagnostic> {
        self.types.get(&of).map(|(name, _)| name.clone()).ok_or_else(|| unknown(of, at))
    }

    fn literal(&self, value: &Value, at: Span) -> Result<String, Diagnostic> {
        let of = value.value_type();
        self.types.get(&of).and_then(|(_, literal)| literal(value)).ok_or_else(|| unknown(of, at))
    }
}

fn unknown(of: Type, at: Span) -> Diagnostic {
    Diagnostic::new(format!("`{of}` has no C type"), at).with_help("give it one with `CTypes::with`")
}

impl fmt::Debug for CTypes {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.types.iter().map(|(of, (name, _))| (of, name))).finish()
    }
}

fn operators() -> String {
    let (overflow, by_zero) = (FaultKind::Overflow, FaultKind::DivisionByZero);
    format!("\n#define RT_OVERFLOW \"{overflow}\"\n#define RT_BY_ZERO \"{by_zero}\"\n\n{OPERATORS}")
}

fn functions(translation: &Translation<'_>) -> String {
    translation.functions.iter().map(|function| format!("\n{function}")).collect()
}

impl<W: World> Prog<W> {
    /// A C file to link with the host's external functions, which keep the state themselves.
    ///
    /// The function `f` becomes `dec_f`, whose first parameter is a `uint64_t` if `f` has fuel. The
    /// main expression becomes `dec_main`.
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
        let translation = Translation::of(self, types, false)?;
        let operators = if translation.uses_operators { operators() } else { String::new() };
        let externals: String =
            translation.externals.values().map(|heading| format!("extern {heading};\n")).collect();
        Ok(format!("{HEADERS}{}{operators}\n{externals}{}", types.includes, functions(&translation)))
    }
}

impl Script {
    /// A whole C program that prints what `metacomp run` does, under these limits. It takes starting
    /// values as arguments, such as `x=7`.
    ///
    /// # Errors
    /// If the settings' starting values do not suit its cells.
    pub fn to_c(&self, settings: &Settings) -> Result<String, Diagnostic> {
        let (types, interface) = (CTypes::default(), self.interface());
        let translation = Translation::of(self.syntax(), &types, true)?;
        let words = interface.starting_words(&settings.inputs).map_err(Diagnostic::unplaced)?;
        let kind = |sort| if sort == Sort::Boolean { "RT_BOOL" } else { "RT_INT" };
        let cells = interface.variables.iter().zip(words);
        let cells: String = cells
            .map(|(cell, word)| format!("{{\"{}\", {}, {}}}, ", cell.name, kind(cell.sort), integer(word)))
            .collect();
        // Room for an unoptimised or sanitized frame. `rt_enter` checks that it was enough.
        let widest = translation.functions.iter().map(|each| each.parameters.len() + each.locals.len()).max();
        let frame = 512 + 16 * widest.unwrap_or(0) as u64;
        let definitions = [
            ("RT_CELLS", cells),
            ("RT_RESULT", interface.result.map_or("RT_UNIT", kind).to_owned()),
            (
                "RT_MAIN_TYPE",
                translation.functions.last().map(|main| main.zero.of.to_string()).unwrap_or_default(),
            ),
            ("RT_FUEL", format!("{}u", settings.fuel.unwrap_or(u64::MAX))),
            ("RT_MAX_DEPTH", format!("{}u", settings.max_depth)),
            ("RT_FRAME_BYTES", format!("{frame}u")),
            (
                "RT_CALLS_BYTES",
                format!(
                    "{}u",
                    frame.saturating_mul(translation.depth.min(settings.max_depth as u64)).min(1 << 40)
                ),
            ),
            ("RT_OUT_OF_FUEL", format!("\"{}\"", FaultKind::OutOfFuel)),
            ("RT_TOO_DEEP", format!("\"{}\"", FaultKind::DepthLimit(settings.max_depth))),
        ];
        let definitions: String =
            definitions.iter().map(|(name, value)| format!("#define {name} {value}\n")).collect();
        let (operators, functions) = (operators(), functions(&translation));
        Ok(format!(
            "#define _POSIX_C_SOURCE 200809L\n{HEADERS}{operators}\n{definitions}\n{RUNTIME}{functions}"
        ))
    }
}
