//! The translation to C of the specification's section 8: a C function for each DEC function.

mod translate;
mod tree;
mod types;

use super::{Prog, Script, TypeSystem, World};
use crate::backend::c::Shell;
use crate::syntax::Diagnostic;
use crate::target::Settings;
use translate::Translation;
pub use types::CTypes;

const HEADERS: &str = "#include <stdbool.h>\n#include <stdint.h>\n";
const STANDARD: &str = include_str!("standard.c");
const START: &str = "
static void program(word room) {
    depth = room;
    globals[VARIABLE_COUNT] = dec_main();
    halt();
}
";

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
            too_deep: None,
        };
        let code = format!("{HEADERS}\n{STANDARD}{}{START}", functions(&translation));
        Ok(shell.around(&code, settings, &report))
    }
}
