//! ML, as the tools see it.

use metacomp::frontend::{Analysis, Frame, Frontend, LoadError, Name, Options, Passage};
use metacomp::grammar::TokenClass;
use metacomp::program::Program;
use metacomp::syntax::{Diagnostic, Layout};
use metacomp::verify::Sample;
use metacomp::verify::proptest::strategy::BoxedStrategy;

use crate::builtin::SHOW;
use crate::elaborate::elaborate;
use crate::generate::programs;
use crate::grammar::grammar;
use crate::infer::infer;
use crate::syntax::{Expr, Node};

pub struct Ml;

fn refuse_options(options: &Options) -> Result<(), LoadError> {
    if let Some((name, _)) = options.inputs().first() {
        return Err(LoadError::Options(format!(
            "ml has no top-level variables, so `{name}` cannot be set"
        )));
    }
    match options.choices().iter().next() {
        Some(choice) => Err(LoadError::Options(format!(
            "`{choice}` swaps no block of ml"
        ))),
        None => Ok(()),
    }
}

/// Whether the `()` at the end is inside nothing but `let`s and sequences, so that what follows always runs.
fn ends_in_a_body(mut tree: &Expr) -> bool {
    loop {
        tree = match tree.node() {
            Node::Let(_, body) | Node::LetRec(_, body) => body,
            Node::Sequence(items) => &items[items.len() - 1],
            last => return matches!(last, Node::Unit),
        }
    }
}

impl Frontend for Ml {
    fn name(&self) -> &str {
        "ml"
    }

    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
        refuse_options(options)?;
        let tree = grammar().parse_all(text)?;
        let inference = infer(&tree);
        if !inference.errors.is_empty() {
            return Err(LoadError::Rejected(inference.errors));
        }
        Ok(elaborate(&tree, &inference)?.with_warnings(inference.warnings))
    }

    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        grammar().format(text, layout)
    }

    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        let (grammar, mut analysis) = (grammar(), Analysis::of(self.load(text, options)));
        analysis.tokens = grammar.tokens(text);
        let Some(tree) = grammar.salvage(text) else {
            return analysis;
        };
        let inference = infer(&tree);
        for variable in &inference.variables {
            let [shown] = inference.types.show([variable.of_type]);
            let mut name = Name::new(variable.declared, inference.role(variable), shown);
            name.uses.clone_from(&variable.uses);
            analysis.names.push(name);
        }
        analysis.names.sort_by_key(|name| name.declared);
        for &(at, found) in &inference.phrases {
            let [shown] = inference.types.show([found]);
            analysis.types.push((at, shown));
        }
        analysis
    }

    /// What is typed is a `let` without its `in`, or else an expression to show. Either may end in `;;`.
    fn frames(&self, kept: &[Passage], typed: &Passage) -> Vec<Frame> {
        let grammar = grammar();
        let mut tokens = grammar.tokens(typed.text());
        tokens.retain(|(_, class)| *class != TokenClass::Comment);
        let phrase = match tokens.last() {
            Some((last, _)) if &typed.text()[last.range()] == ";;" => {
                typed.split_at(last.range().start).0
            }
            _ => typed.clone(),
        };
        let before = kept.iter().fold(Passage::default(), Passage::then);
        let declaration = phrase.clone().then(" in ");
        let completed = grammar.parse(&format!("{}()", declaration.text()));
        if completed.is_ok_and(|tree| ends_in_a_body(&tree)) {
            vec![Frame::declaration(
                &before,
                declaration,
                &format!("{SHOW} ()"),
                "",
            )]
        } else if grammar.parse(typed.text()).is_ok() {
            let shown = Passage::from(SHOW).then(" (").then(phrase).then(" )");
            vec![Frame::phrase(&before, shown, "")]
        } else {
            vec![Frame::phrase("", typed, "")]
        }
    }

    fn samples(&self, options: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        refuse_options(options)?;
        Ok(programs())
    }
}
