//! A cursor over tokens, for parsers that work by recursive descent.

use rustc_hash::{FxHashMap, FxHashSet};

use super::layout::{Layout, Outline, Shape};
use super::lexer::{Kind, Token, interpreter_line, is_own_mark, lex};
use super::{Diagnostic, Span, Symbol};

/// How deeply phrases may nest.
pub const MAX_NESTING: usize = 20_000;

/// The tokens of a program, without its comments, and a position in them.
#[derive(Debug)]
pub struct Tokens<'a> {
    pub(super) text: &'a str,
    pub(super) tokens: Vec<Token>,
    position: usize,
    /// The text of the token at `position`, which parsers ask for many times.
    next: &'a str,
    pub(super) keywords: FxHashSet<&'a str>,
    pub(super) own_marks: Vec<&'a str>,
    /// Words and marks that the language reads without reserving them, so no hint corrects them.
    pub(super) also_known: &'static [&'static str],
    /// One allocation for each distinct name, and whether it was ever taken other than as a use.
    names: FxHashMap<Symbol, bool>,
    /// Each name that was taken, with an allocation of its own, if the text is being surveyed.
    occurrences: Option<Vec<(Symbol, Span)>>,
    nesting: usize,
    /// The phrases read so far, if the text is being formatted.
    pub(super) outline: Option<Outline>,
}

impl<'a> Tokens<'a> {
    /// Reads `text`, in a language where `keywords` are not names. They may include marks, such as `**`.
    /// A first line that starts with `#!` is skipped, unless a keyword could start it.
    ///
    /// # Errors
    /// If the text has a character that starts no token, or an unclosed comment or string.
    pub fn new(
        text: &'a str,
        keywords: impl IntoIterator<Item = &'a str>,
    ) -> Result<Self, Diagnostic> {
        let keywords: FxHashSet<_> = keywords.into_iter().collect();
        let own_marks: Vec<_> = keywords
            .iter()
            .copied()
            .filter(|token| is_own_mark(token))
            .collect();
        let reads_hash =
            keywords.contains("#") || own_marks.iter().any(|mark| mark.starts_with("#!"));
        let skipped = if reads_hash {
            0
        } else {
            interpreter_line(text)
        };
        let tokens = lex(text, skipped, &own_marks)?;
        Ok(Self {
            text,
            next: tokens[0].text(text),
            tokens,
            position: 0,
            keywords,
            own_marks,
            also_known: &[],
            names: FxHashMap::default(),
            occurrences: None,
            nesting: 0,
            outline: None,
        })
    }

    /// Whether `text` is one name and nothing else.
    pub(crate) fn is_name(text: &'a str, keywords: impl IntoIterator<Item = &'a str>) -> bool {
        Self::new(text, keywords).is_ok_and(|tokens| tokens.at_name() && tokens.peek(0) == text)
    }

    pub(crate) fn also_knowing(self, also_known: &'static [&'static str]) -> Self {
        Self { also_known, ..self }
    }

    /// Keeps what is [`record`](Self::record)ed, for [`lay_out`](Self::lay_out).
    pub(crate) fn recording(self, layout: Layout) -> Result<Self, Diagnostic> {
        self.check_memory(layout.bytes_per_token())?;
        Ok(Self {
            outline: Some(Outline::default()),
            ..self
        })
    }

    /// Notes that the tokens taken since `start` are one phrase.
    pub(crate) fn record(&mut self, shape: Shape, start: Span) {
        if let Some(outline) = &mut self.outline {
            let first = self
                .tokens
                .partition_point(|token| token.span.range().start < start.range().start);
            outline.add(shape, first..self.position);
        }
    }

    pub(crate) fn source(&self) -> &'a str {
        self.text
    }

    pub(super) fn taken(&self) -> &[Token] {
        &self.tokens[..self.position]
    }

    pub(super) fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub(crate) fn kind(&self) -> Kind {
        self.ahead(0).kind
    }

    /// The text of the token `distance` after the next one; empty at the end.
    pub fn peek(&self, distance: usize) -> &'a str {
        if distance == 0 {
            self.next
        } else {
            self.ahead(distance).text(self.text)
        }
    }

    /// The place of the next token.
    pub fn here(&self) -> Span {
        self.ahead(0).span
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub(crate) fn advance(&mut self) -> Span {
        let span = self.here();
        self.move_to((self.position + 1).min(self.tokens.len() - 1));
        span
    }

    /// Goes back to the first token, for a second pass.
    pub(crate) fn rewind(&mut self) {
        self.move_to(0);
    }

    fn move_to(&mut self, position: usize) {
        self.position = position;
        self.next = self.tokens[position].text(self.text);
    }

    /// Takes the next token if it is this keyword or mark.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        if found {
            self.advance();
        }
        found
    }

    /// Takes this keyword or mark, and returns its place.
    ///
    /// # Errors
    /// If something else comes next.
    pub fn expect(&mut self, text: &str) -> Result<Span, Diagnostic> {
        if self.peek(0) == text {
            return Ok(self.advance());
        }
        let error = self.expected(&format!("`{text}`"));
        Err(match self.hint_for_mark(text) {
            Some(hint) => error.with_help(hint),
            None if ["end", "else", ")", "}"].contains(&text) => self.after_statement(error),
            None => error,
        })
    }

    pub(crate) fn expect_end(&self, or_else: &str) -> Result<(), Diagnostic> {
        if self.kind() == Kind::End {
            Ok(())
        } else {
            Err(self.expected(&format!("{or_else} or the end of the program")))
        }
    }

    pub(crate) fn at_name(&self) -> bool {
        self.kind() == Kind::Word && !self.keywords.contains(self.peek(0))
    }

    /// Takes a name.
    ///
    /// # Errors
    /// If something else comes next.
    pub fn name(&mut self) -> Result<Symbol, Diagnostic> {
        self.take_name(true)
    }

    /// Takes a name in a place where it cannot be declared.
    pub(crate) fn used_name(&mut self) -> Result<Symbol, Diagnostic> {
        self.take_name(false)
    }

    fn take_name(&mut self, may_declare: bool) -> Result<Symbol, Diagnostic> {
        if !self.at_name() {
            return Err(self.expected("a name"));
        }
        let (text, at) = (self.peek(0), self.advance());
        if let Some(occurrences) = &mut self.occurrences {
            let name = Symbol::from(text);
            occurrences.push((name.clone(), at));
            return Ok(name);
        }
        let name = match self.names.get_key_value(text) {
            Some((known, &declared)) if declared || !may_declare => return Ok(known.clone()),
            Some((known, _)) => known.clone(),
            None => Symbol::from(text),
        };
        self.names.insert(name.clone(), may_declare);
        Ok(name)
    }

    /// Gives each name that is taken an allocation of its own, by which its place can be found.
    pub(crate) fn surveying(self) -> Self {
        Self {
            occurrences: Some(Vec::new()),
            ..self
        }
    }

    pub(crate) fn into_occurrences(self) -> Vec<(Symbol, Span)> {
        self.occurrences.unwrap_or_default()
    }

    /// The names that were taken, each with whether the text may declare it.
    pub(crate) fn into_names(self) -> FxHashMap<Symbol, bool> {
        self.names
    }

    /// Takes an integer. The sign is given because the least integer has no positive twin.
    pub(crate) fn integer(&mut self, negative: bool) -> Result<i64, Diagnostic> {
        if self.kind() != Kind::Integer {
            return Err(self.expected("an integer"));
        }
        let magnitude = self.peek(0).parse::<u64>().ok().map(i128::from);
        let number = magnitude.and_then(|magnitude| {
            i64::try_from(if negative { -magnitude } else { magnitude }).ok()
        });
        let at = self.advance();
        number.ok_or_else(|| {
            let help = format!("integers go from {} to {}", i64::MIN, i64::MAX);
            Diagnostic::new("this integer does not fit in 64 bits", at).with_help(help)
        })
    }

    /// Opens a nested phrase; [`leave`](Self::leave) closes it.
    pub(crate) fn enter(&mut self) -> Result<(), Diagnostic> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING {
            return Err(Diagnostic::new(
                format!("phrases nest deeper than the limit of {MAX_NESTING}"),
                self.here(),
            ));
        }
        Ok(())
    }

    pub(crate) fn leave(&mut self) {
        self.nesting -= 1;
    }

    /// The error that `wanted` should have come next.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let (Token { kind, span }, text) = (self.ahead(0), self.next);
        let found = match kind {
            Kind::End => "the end of the program".to_owned(),
            Kind::Word if self.keywords.contains(text) => format!("the keyword `{text}`"),
            _ if text.len() > 40 => format!("`{}...`", &text[..text.floor_char_boundary(40)]),
            _ => format!("`{text}`"),
        };
        Diagnostic {
            help: self.hint(wanted),
            opening: self.unclosed_bracket(),
            ..Diagnostic::new(format!("expected {wanted}, found {found}"), span)
        }
    }
}
