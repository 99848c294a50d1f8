//! Writes a derivation while it is being found: numbered inferences, premises first.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write};
use std::ops::ControlFlow::{Break, Continue};

use super::judgement::Piece;
use super::{Inference, Judgement};
use crate::lang::little::WellTyped;
use crate::target::{Outcome, Settings};

/// Deeper inferences are indented no further.
const MAX_DEPTH: usize = 20;

/// One figure for each inference, because a whole tree is wider than any page and deeper than TeX
/// can nest. It needs no package.
const PREAMBLE: &str = r"\documentclass{article}
\addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
\setlength{\parindent}{0pt}
\newcommand{\judgement}[2]{{\raggedright\hangindent=3em(#1)\quad{\ttfamily #2}\par}}
\newcommand{\inference}[3]{\parbox{\linewidth}{\small #2%
  \leavevmode\leaders\hrule height 3pt depth -2.6pt\hfill\ \texttt{#1}\par #3}\par\bigskip}
\begin{document}
";

/// How a derivation is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// A line for each inference, then the variables.
    #[default]
    Text,
    /// A LaTeX document.
    Latex,
}

impl WellTyped {
    /// Writes the derivation of a run. A run that faults has none, so then it writes what was
    /// derived before the fault.
    ///
    /// # Errors
    /// If `output` fails, which also stops the run.
    pub fn trace(
        &self,
        settings: &Settings,
        notation: Notation,
        output: &mut dyn Write,
    ) -> io::Result<Outcome> {
        if notation == Notation::Latex {
            output.write_all(PREAMBLE.as_bytes())?;
        }
        let (mut unused, mut number) = (Vec::new(), 0);
        let ended = self.infer(settings, |inference| {
            number += 1;
            let premises = unused.split_off(unused.len() - inference.premises);
            let written = match notation {
                Notation::Text => write_line(number, &inference, &premises, output),
                Notation::Latex => write_figure(number, &inference, &premises, output),
            };
            unused.push((number, inference.conclusion));
            written.map_or_else(Break, Continue)
        });
        let outcome = match ended {
            Continue(outcome) => outcome,
            Break(error) => return Err(error),
        };
        match (notation, &outcome.fault) {
            (Notation::Text, _) => write!(output, "{outcome}")?,
            (Notation::Latex, None) => writeln!(output, r"\end{{document}}")?,
            (Notation::Latex, Some(fault)) => {
                writeln!(
                    output,
                    "The run stops here: {}.\n\\end{{document}}",
                    escaped(fault)
                )?;
            }
        }
        Ok(outcome)
    }
}

fn write_line(
    number: u64,
    inference: &Inference,
    premises: &[(u64, Judgement)],
    output: &mut dyn Write,
) -> io::Result<()> {
    let Inference {
        rule,
        conclusion,
        depth,
        ..
    } = inference;
    let numbers: Vec<_> = premises
        .iter()
        .map(|(number, _)| number.to_string())
        .collect();
    let from = if numbers.is_empty() {
        String::new()
    } else {
        format!("({})", numbers.join(", "))
    };
    writeln!(
        output,
        "{number:>4} {:indent$}{rule}{from}: {conclusion}",
        "",
        indent = 2 * MAX_DEPTH.min(*depth)
    )
}

fn write_figure(
    number: u64,
    inference: &Inference,
    premises: &[(u64, Judgement)],
    output: &mut dyn Write,
) -> io::Result<()> {
    writeln!(output, r"\inference{{{}}}{{%", escaped(&inference.rule))?;
    for (number, premise) in premises {
        writeln!(output, "  {}%", numbered(*number, premise))?;
    }
    writeln!(output, "}}{{{}}}", numbered(number, &inference.conclusion))
}

fn numbered(number: u64, judgement: &Judgement) -> impl Display {
    fmt::from_fn(move |formatter| {
        write!(formatter, r"\judgement{{{number}}}{{")?;
        judgement.write(formatter, |piece, formatter| match piece {
            Piece::Text(text) => escaped(*text).fmt(formatter),
            Piece::Sign(_, latex) => write!(formatter, "${latex}$"),
        })?;
        formatter.write_char('}')
    })
}

/// Only names have characters that LaTeX cannot set: `_`, and those beyond ASCII.
fn escaped(text: &dyn Display) -> String {
    text.to_string()
        .chars()
        .fold(String::new(), |mut latex, character| {
            match character {
                '_' => latex.push_str(r"\char95{}"),
                _ if character.is_ascii() => latex.push(character),
                _ => latex.push_str(&format!("<U+{:04X}>", u32::from(character))),
            }
            latex
        })
}
