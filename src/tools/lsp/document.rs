//! One version of an open document, and what its language knows of it.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::iter;
use std::time::Duration;

use gen_lsp_types::{Location, Position, TextEdit, Uri, WorkspaceEdit};

use super::panics::contained;
use super::setup::Setup;
use super::text::Text;
use crate::frontend::{Analysis, Frontend, Name, Options};
use crate::program::Program;
use crate::prove::{Demands, Proof};
use crate::syntax::{Diagnostic, MAX_SOURCE_BYTES, Span, TokenClass};

pub struct Document<'a> {
    pub uri: Uri,
    pub version: i32,
    pub language: &'static dyn Frontend,
    pub setup: &'a Setup<'a>,
    pub text: Text,
    /// Made when first wanted, so that a version that is soon replaced costs none.
    analysis: OnceCell<Analysis>,
    /// Empty until this version has been given to the prover, which a text that promises nothing never is.
    pub proof: OnceCell<Option<Proof>>,
}

impl<'a> Document<'a> {
    pub fn new(
        uri: Uri,
        version: i32,
        language: &'static dyn Frontend,
        setup: &'a Setup<'a>,
        text: Text,
    ) -> Self {
        Self {
            uri,
            version,
            language,
            setup,
            text,
            analysis: OnceCell::new(),
            proof: OnceCell::new(),
        }
    }

    pub fn revise(&mut self, version: i32, text: Text) {
        (self.version, self.text) = (version, text);
        self.analysis.take();
        self.proof.take();
    }

    /// Gives the text to the prover for so much `time`, and says whether that has anything to report.
    pub fn prove(&self, time: Duration) -> bool {
        let source = self.text.source();
        let prove = || {
            let is_named = |name: &str| {
                name_tokens(self.analysis()).any(|at| source.get(at.range()) == Some(name))
            };
            let options = self.inputs_named(|name| {
                is_named(name) || self.analysis().tokens.is_empty() && source.contains(name)
            });
            let load = |options: &Options| self.language.load(source, options).ok();
            let program = load(&Options::default())
                .or_else(|| load(&options))
                .filter(Program::has_promises)?;
            let proof = program.prove(&Demands::default().timeout(time));
            Some(proof.unwrap_or_else(|error| Proof::unattempted(&error)))
        };
        let is_valid = self.analysis().errors.is_empty();
        self.proof
            .get_or_init(|| is_valid.then(|| contained(prove).ok().flatten()).flatten())
            .is_some()
    }

    fn inputs_named(&self, is_named: impl Fn(&str) -> bool) -> Options {
        let named = self.setup.inputs.iter().filter(|(name, _)| is_named(name));
        named.fold(Options::default(), |options, (name, value)| {
            options.set(name, *value)
        })
    }

    pub fn analysis(&self) -> &Analysis {
        self.analysis
            .get_or_init(|| self.analyse(self.text.source()))
    }

    /// What would be known if this were its source.
    pub fn analyse(&self, source: &str) -> Analysis {
        let analysed = if source.len() > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES >> 20;
            Err(format!("the text is larger than the limit of {limit} MiB"))
        } else {
            contained(|| self.analyse_with_inputs(source))
        };
        analysed.unwrap_or_else(|reason| Analysis::of(Err(Diagnostic::unplaced(reason).into())))
    }

    /// One `--set` serves every document, and a language objects to an input that its program does not
    /// have. So a text gets inputs only if it is at fault without them, and only those that it names.
    fn analyse_with_inputs(&self, source: &str) -> Analysis {
        let bare = self.language.analyse(source, &Options::default());
        if bare.errors.is_empty() && bare.warnings.is_empty() {
            return bare;
        }
        let is_named = |name: &str| {
            if bare.tokens.is_empty() {
                return source.contains(name);
            }
            name_tokens(&bare).any(|at| source.get(at.range()) == Some(name))
        };
        let options = self.inputs_named(is_named);
        if options.inputs().is_empty() {
            return bare;
        }
        self.language.analyse(source, &options)
    }

    /// The name that the cursor is on, or else just after, and that place of it.
    pub fn name_at(&self, cursor: Position) -> Option<(&Name, Span)> {
        let offset = self.text.offset(cursor);
        let names = self.analysis().names.iter();
        names
            .flat_map(|name| places(name).map(move |at| (name, at)))
            .filter(|(_, at)| at.range().start <= offset && offset <= at.range().end)
            .max_by_key(|(_, at)| *at)
    }

    pub fn location(&self, span: Span) -> Location {
        Location {
            uri: self.uri.clone(),
            range: self.text.range(span),
        }
    }

    /// The edit that puts `new`, which is in a source's form, at each of `spans`.
    pub fn replacing(&self, spans: &[Span], new: &str) -> WorkspaceEdit {
        let new_text = self.text.with_own_line_ends(new);
        let edits = spans.iter().map(|&span| TextEdit {
            range: self.text.range(span),
            new_text: new_text.clone(),
        });
        WorkspaceEdit {
            changes: Some(HashMap::from([(self.uri.clone(), edits.collect())])),
            ..WorkspaceEdit::default()
        }
    }
}

/// Its declaration, and then its uses.
pub fn places(name: &Name) -> impl Iterator<Item = Span> {
    iter::once(name.declared).chain(name.uses.iter().copied())
}

/// The tokens that are names, whether or not the language knows what they refer to.
pub fn name_tokens(analysis: &Analysis) -> impl Iterator<Item = Span> {
    let tokens = analysis.tokens.iter();
    tokens.filter_map(|&(at, class)| (class == TokenClass::Name).then_some(at))
}
