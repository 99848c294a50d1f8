//! Lox, as the tools see it.

use metacomp::frontend::{Analysis, Conventions, Frame, Frontend};
use metacomp::frontend::{LoadError, Options, Passage, Role};
use metacomp::program::Program;
use metacomp::syntax::{Diagnostic, Layout, Source, Span};
use metacomp::verify::{Sample, proptest::strategy::BoxedStrategy};

use crate::grammar::{format, functions, grammar, names, parse};

pub struct LoxFrontend;

impl Frontend for LoxFrontend {
    fn name(&self) -> &str {
        "lox"
    }

    fn conventions(&self) -> Conventions {
        Conventions::default()
            .scripts()
            .verbatim()
            .rejected_status(65)
            .unreadable_status(74)
            .max_depth(50_000)
            .too_deep("Stack overflow.", 70)
            .errors(compile_error)
            .faults(runtime_error)
            .routines(functions)
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        if !options.inputs().is_empty() || options.choices() != Default::default() {
            return Err(LoadError::Options("Lox has no --set or --with".into()));
        }
        let script = parse(text, options.is_open()).map_err(LoadError::Rejected)?;
        let (interface, choices) = Default::default();
        Ok(Program::prechecked(script, interface, choices)?)
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        format(text, layout).map_err(|mut errors| errors.remove(0))
    }

    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        let mut analysis = Analysis::of(self.load(text, options));
        (analysis.tokens, analysis.names) = (grammar().tokens(text), names(text));
        for name in &mut analysis.names {
            let before = text[..name.declared.range().start].trim_end();
            name.declared_type = String::from(match name.role {
                Role::Procedure if before.ends_with("class") => "class",
                Role::Procedure => "function",
                Role::Parameter => "parameter",
                _ => "variable",
            });
        }
        analysis
    }

    /// An expression is printed. Only one statement fits between `if` and `else`.
    fn frames(&self, kept: &[Passage], typed: &Passage) -> Vec<Frame> {
        let printed = |end| Passage::from("if (true) print ").then(typed).then(end);
        let phrases = [printed("else {}\n"), printed("; else {}\n"), typed.clone()];
        phrases.map(|phrase| Frame::appended(kept, phrase)).into()
    }

    fn samples(&self, _: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        Ok(crate::generate::programs())
    }
}

fn compile_error(source: &Source, message: &str, at: Span) -> String {
    let place = match (message, &source.text()[at.range()]) {
        ("Unexpected character." | "Unterminated string.", _) => String::new(),
        (_, "") => " at end".to_owned(),
        (_, token) => format!(" at '{token}'"),
    };
    format!("[line {}] Error{place}: {message}", source.last_line(at))
}

fn runtime_error(source: &Source, message: &str, at: Span, function: Option<&str>) -> String {
    let place = function.map_or("script".to_owned(), |name| format!("{name}()"));
    format!("{message}\n[line {}] in {place}", source.last_line(at))
}
