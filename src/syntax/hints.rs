//! Guesses at what was meant, for the help of a syntax error.

use super::lexicon::LINE_ENDS;
use super::{ASSIGN_HINT, Diagnostic, Kind, Tokens, readable_tokens};

const INEQUALITY_HINT: &str = "inequality is written `<>`";
const COMMENT_HINT: &str = "comments start with `//`";

/// Inequalities of other languages that are read here as several tokens.
const SPLIT_INEQUALITIES: [&str; 3] = ["~=", "/=", "=/="];

/// Marks of other languages, the keyword that a language needs for the hint to hold, and the hint.
const FOREIGN_MARKS: &[(&str, Option<&str>, &str)] = &[
    ("==", None, "equality is written `=`"),
    ("!=", None, INEQUALITY_HINT),
    ("&&", Some("and"), "write `and`"),
    ("||", Some("or"), "write `or`"),
    ("!", Some("not"), "negation is written `not(..)`"),
    ("~", Some("not"), "negation is written `not(..)`"),
    ("#", None, COMMENT_HINT),
];

/// Keywords that go on with a phrase, and so start no statement.
const INNER_KEYWORDS: [&str; 5] = ["then", "else", "do", "end", "in"];

impl Tokens<'_> {
    /// What the next token suggests, where `wanted` should have come.
    pub(super) fn hint(&self, wanted: &str) -> Option<String> {
        if self.split_inequality().is_some() && self.lexicon.is_standard() {
            let may_compare = wanted != "`:=`" && !self.at_dividing_assignment();
            return may_compare.then(|| INEQUALITY_HINT.to_owned());
        }
        self.miscased_keyword(wanted)
            .or_else(|| self.foreign_mark_hint().map(str::to_owned))
    }

    /// Whether an inequality of another language starts at the next token.
    #[inline]
    pub(crate) fn at_split_inequality(&self) -> bool {
        matches!(self.peek(0), "~" | "/" | "=") && self.split_inequality().is_some()
    }

    /// The inequality of another language that starts at the next token or at the last one taken.
    pub(crate) fn split_inequality(&self) -> Option<&'static str> {
        let last = self.taken().last().map(|token| token.span);
        last.into_iter().chain([self.here()]).find_map(|span| {
            let rest = &self.text[span.range().start..];
            SPLIT_INEQUALITIES
                .into_iter()
                .find(|mark| rest.starts_with(mark))
        })
    }

    /// Whether a statement has started with a name and the `/` of C's `/=`.
    fn at_dividing_assignment(&self) -> bool {
        let [earlier @ .., name, mark] = self.taken() else {
            return false;
        };
        let before = earlier.last().map_or(";", |token| token.text(self.text));
        (name.kind, mark.text(self.text)) == (Kind::Word, "/")
            && matches!(before, ";" | "{" | "then" | "else" | "do" | "in")
    }

    /// What the next token suggests, where exactly `mark` should have come.
    pub(super) fn hint_for_mark(&self, mark: &str) -> Option<&'static str> {
        match (mark, self.peek(0), self.peek(1)) {
            (":=", "=", _) => Some(ASSIGN_HINT),
            (":=", "==" | "!=", _) | (":=", "<", "-") | (":=", ":", "=" | ":=") => {
                Some("assignment is written `:=`")
            }
            ("=", ":=" | "==", _) => Some("a declaration is written with `=`"),
            _ => None,
        }
    }

    /// Adds to an `error` right after a statement that the next line may be another statement.
    pub(crate) fn after_statement(&self, error: Diagnostic) -> Diagnostic {
        let is_inner = INNER_KEYWORDS
            .iter()
            .any(|keyword| keyword.eq_ignore_ascii_case(self.peek(0)));
        if error.help.is_none()
            && self.kind() == Kind::Word
            && !is_inner
            && self.starts_line(self.position())
        {
            let separator = self.lexicon.separator;
            return error.with_help(format!("statements need a `{separator}` between them"));
        }
        error
    }

    fn foreign_mark_hint(&self) -> Option<&'static str> {
        let (next, start) = (self.peek(0), self.here().range().start);
        if !self.lexicon.is_standard() {
            return None;
        }
        let follows_digit = self.text[..start].ends_with(|last: char| last.is_ascii_digit());
        if next == "." && follows_digit && self.ahead(1).kind == Kind::Integer {
            return Some("numbers are integers");
        }
        if self.text[start..].starts_with("/*") || next == "*" && self.text[..start].ends_with('/')
        {
            return Some("comments are written `(* .. *)`");
        }
        let holds = |keyword: &str| self.lexicon.reserves(keyword);
        FOREIGN_MARKS
            .iter()
            .filter(|(mark, ..)| !holds(mark) && !self.lexicon.also_known.contains(mark))
            .find(|(mark, keyword, _)| *mark == next && keyword.is_none_or(holds))
            .map(|(.., hint)| *hint)
    }

    /// A keyword in capitals reads as a name, so the error may show a token or two later.
    fn miscased_keyword(&self, wanted: &str) -> Option<String> {
        let is_known = |word: &&str| self.lexicon.also_known.contains(word);
        let next = Some(self.peek(0)).filter(|word| {
            !is_known(word) || wanted.contains(&format!("`{}`", word.to_lowercase()))
        });
        let earlier = self.taken().iter().rev().take(2);
        let earlier = earlier.map(|token| token.text(self.text));
        next.into_iter()
            .chain(earlier.filter(|word| !is_known(word)))
            .find_map(|word| self.case_hint(word))
    }

    pub(crate) fn case_hint(&self, word: &str) -> Option<String> {
        if word.len() > char::MAX_LEN_UTF8 * self.lexicon.longest {
            return None;
        }
        let lower = word.to_lowercase();
        (lower != word && self.lexicon.reserves(&lower))
            .then(|| format!("keywords are lower case: write `{lower}`, not `{word}`"))
    }
}

/// The `error` of `text`, with the comment syntax as its help if it is in the first words after `--`.
pub(crate) fn blame_dashes(error: Diagnostic, text: &str) -> Diagnostic {
    let Some(at) = error.at.map(|at| at.range().start) else {
        return error;
    };
    let line = text.get(..at).unwrap_or(text).rfind(LINE_ENDS).unwrap_or(0);
    let on_line = readable_tokens(text)
        .map(|(kind, _, span)| (kind, span.range().start))
        .skip_while(|&(_, start)| start < line)
        .take_while(|&(_, start)| start <= at);
    let mut is_comment = false;
    for (kind, start) in on_line {
        let (before, rest) = text.split_at(start);
        if rest.starts_with('-') && before.ends_with('-') {
            continue;
        }
        // `x--` and `--x` are C's decrements.
        let opens_comment = rest.starts_with("--")
            && before
                .chars()
                .next_back()
                .is_none_or(|last| last.is_whitespace() || last == ';')
            && rest
                .trim_start_matches('-')
                .chars()
                .next()
                .is_none_or(char::is_whitespace);
        // Two minus signs can be meant, and an operator after them suggests that they are.
        let is_prose = kind != Kind::Mark || start == at && error.help.is_none();
        is_comment = opens_comment || is_comment && is_prose;
    }
    if is_comment {
        error.with_help(COMMENT_HINT)
    } else {
        error
    }
}

/// What to write for a name that is a truth value elsewhere, such as `True` or Coq's `BTrue`.
pub(crate) fn truth_hint(name: &str) -> Option<String> {
    let bare = name.strip_prefix('B').unwrap_or(name);
    let truth = ["true", "false"]
        .into_iter()
        .find(|truth| truth.eq_ignore_ascii_case(bare))?;
    Some(format!("`{name}` is read as a variable: write `{truth}`"))
}
