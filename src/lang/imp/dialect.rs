//! This Imp's words, and those of the other languages that are called IMP, to say which one this is.

use crate::syntax::{Diagnostic, Kind, assertion_places, blame_dashes, readable_tokens};

pub(super) const KEYWORDS: &[&str] = &[
    "skip", "if", "then", "else", "end", "while", "do", "true", "false", "print",
];

/// What older editions write, and is not reserved: each word is a name where an assignment follows it.
pub(super) const OLDER_NOTATION: &[&str] = &[
    "SKIP", "WHILE", "DO", "END", "TEST", "IFB", "IF", "THEN", "ELSE", "FI", "!",
];

const THIS_IMP: &str = "`.imp` is the Imp of Software Foundations";

const DIALECT_HINT: &str = "it has no declarations, braces or `begin`; write `X := 1; if X <= 2 then .. else .. end; while X > 0 do .. end`";
const COQ_HINT: &str =
    "a file holds only the command; leave out `Definition name : com :=` and any other Coq";
const CONSTRUCTOR_HINT: &str =
    "write its notation, not its constructors: `X + 1` for `APlus (AId X) (ANum 1)`";

const COQ_KEYWORDS: &[&str] = &[
    "Definition",
    "Example",
    "Theorem",
    "Lemma",
    "Fixpoint",
    "Require",
    "From",
    "Module",
    "Check",
    "Compute",
];
const CONSTRUCTORS: &[&str] = &[
    "ANum", "AId", "APlus", "AMinus", "AMult", "BEq", "BNeq", "BLe", "BGt", "BNot", "BAnd", "CAss",
    "CAsgn", "CSeq", "CIf", "CWhile",
];
/// Words that start a declaration or a block in K's IMP, C, Pascal and their kin.
const OPENERS: &[&str] = &[
    "int",
    "bool",
    "var",
    "vars",
    "let",
    "program",
    "procedure",
    "function",
    "def",
    "begin",
    "for",
    "repeat",
    "module",
];
/// Words that end a block in the While languages of other textbooks.
const CLOSERS: &[&str] = &["fi", "od", "done", "endif", "endwhile"];

/// Whether the word is a keyword in some edition.
pub(super) fn is_keyword(word: &str) -> bool {
    KEYWORDS.contains(&word) || OLDER_NOTATION.contains(&word)
}

/// The syntax `error` of `text`, with help that names this Imp if the text is in another notation.
pub(super) fn explain(error: Diagnostic, text: &str) -> Diagnostic {
    let error = match advice(text).filter(|_| error.at.is_some()) {
        Some(advice) => error.with_help(format!("{THIS_IMP}: {advice}")),
        None => error,
    };
    blame_dashes(error, text)
}

/// The advice for the first two tokens in a row that no program of this Imp has.
fn advice(text: &str) -> Option<&'static str> {
    let mut previous = (Kind::End, "");
    let mut assertions = assertion_places(text).into_iter().peekable();
    readable_tokens(text).find_map(|(kind, token, at)| {
        while assertions
            .next_if(|place| place.range().end <= at.range().start)
            .is_some()
        {}
        if assertions
            .peek()
            .is_some_and(|place| place.range().start <= at.range().start)
        {
            previous = (Kind::End, "");
            return None;
        }
        let (kind_before, before) = std::mem::replace(&mut previous, (kind, token));
        // A name can stand before a keyword, but never before an operand.
        let is_inner = ["then", "else", "do", "end", "fi"]
            .iter()
            .any(|keyword| keyword.eq_ignore_ascii_case(token));
        let is_operand = token == "(" || kind != Kind::Mark && !is_inner;
        let follows_command = matches!(kind_before, Kind::Word | Kind::Integer)
            && !is_keyword(before)
            || matches!(before, ")" | "skip");
        let opens = OPENERS
            .iter()
            .any(|opener| opener.eq_ignore_ascii_case(before));
        if is_operand && COQ_KEYWORDS.contains(&before) {
            Some(COQ_HINT)
        } else if is_operand && CONSTRUCTORS.contains(&before) {
            Some(CONSTRUCTOR_HINT)
        } else if is_operand && opens
            || token == "{" && before != "<"
            || follows_command && CLOSERS.contains(&token)
        {
            Some(DIALECT_HINT)
        } else {
            None
        }
    })
}
