//! The tokens of a text, and a position in them.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::brackets::Brackets;
use super::lexer::{Kind, Token, Unreadable, lex, unreadable};
use super::lexicon::{Known, Lexicon};
use super::outline::{Outline, Shape};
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
    /// What the language knows of that token.
    known: Known,
    pub(super) lexicon: Arc<Lexicon<'a>>,
    /// Found at the first error.
    pub(super) brackets: OnceLock<Brackets>,
    /// One allocation for each distinct name, and whether it was ever taken other than as a use.
    names: FxHashMap<Symbol, bool>,
    /// Each name that was taken, with an allocation of its own, if the text is being surveyed.
    occurrences: Option<Vec<(Symbol, Span)>>,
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
        let mut lexicon = Lexicon::default();
        for keyword in keywords {
            lexicon.learn(keyword);
        }
        Self::of(text, Arc::new(lexicon), Unreadable::Refuse)
    }

    pub(crate) fn of(
        text: &'a str,
        lexicon: Arc<Lexicon<'a>>,
        policy: Unreadable,
    ) -> Result<Self, Diagnostic> {
        let mut tokens = Self {
            text,
            tokens: lex(text, &lexicon, policy)?,
            position: 0,
            next: "",
            known: Known::default(),
            lexicon,
            brackets: OnceLock::new(),
            names: FxHashMap::default(),
            occurrences: None,
            outline: None,
        };
        tokens.move_to(0);
        Ok(tokens)
    }

    /// Whether `text` is one name and nothing else.
    pub(crate) fn is_name(text: &'a str, keywords: impl IntoIterator<Item = &'a str>) -> bool {
        Self::new(text, keywords).is_ok_and(|tokens| tokens.at_name() && tokens.peek(0) == text)
    }

    /// Notes that the tokens taken since `start` are one phrase.
    #[inline]
    pub(crate) fn record(&mut self, shape: Shape, start: Span) {
        if self.outline.is_some() {
            self.add_to_outline(shape, start);
        }
    }

    fn add_to_outline(&mut self, shape: Shape, start: Span) {
        // Most phrases are short, so the search widens from the end.
        let is_before = |token: &Token| token.span.range().start < start.range().start;
        let mut reach = 8;
        while reach < self.position && !is_before(&self.tokens[self.position - reach]) {
            reach *= 8;
        }
        let from = self.position.saturating_sub(reach);
        let first = from + self.tokens[from..self.position].partition_point(is_before);
        if let Some(outline) = &mut self.outline {
            outline.add(shape, first..self.position);
        }
    }

    pub(crate) fn lexicon(&self) -> &Lexicon<'a> {
        &self.lexicon
    }

    /// Goes on with another language's keywords, and returns the lexicon that it had.
    pub(crate) fn swap_lexicon(&mut self, other: Arc<Lexicon<'a>>) -> Arc<Lexicon<'a>> {
        let own = std::mem::replace(&mut self.lexicon, other);
        self.move_to(self.position);
        own
    }

    /// Every token, and then [`Kind::End`].
    pub(crate) fn all(&self) -> &[Token] {
        &self.tokens
    }

    /// The index of the next token.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// What the language knows of the next token.
    pub(crate) fn known(&self) -> Known {
        self.known
    }

    /// The text of the last token taken.
    pub(crate) fn last(&self) -> &'a str {
        self.taken().last().map_or("", |last| last.text(self.text))
    }

    /// Whether there is a token at `index`, on a later line than the one before it.
    pub(crate) fn starts_line(&self, index: usize) -> bool {
        let before = self.tokens[..index].last();
        let gap =
            before.map_or(0, |last| last.span.range().end)..self.tokens[index].span.range().start;
        self.text.get(gap).is_some_and(|gap| gap.contains('\n'))
    }

    /// Why a token of the kind [`Kind::Unreadable`] cannot be read.
    pub(crate) fn unreadable(&self, token: Token) -> Diagnostic {
        unreadable(self.text, token, &self.lexicon)
    }

    /// Removes the unreadable tokens, before any is taken. Each comes with the index of the token after it.
    pub(crate) fn set_aside_unreadable(&mut self) -> Vec<(usize, Token)> {
        let (mut aside, mut kept) = (Vec::new(), 0);
        self.tokens.retain(|&token| {
            match token.kind {
                Kind::Unreadable => aside.push((kept, token)),
                _ => kept += 1,
            }
            token.kind != Kind::Unreadable
        });
        self.move_to(0);
        aside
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

    #[inline]
    pub(crate) fn kind(&self) -> Kind {
        self.tokens[self.position].kind
    }

    /// The text of the token `distance` after the next one; empty at the end.
    #[inline]
    pub fn peek(&self, distance: usize) -> &'a str {
        if distance == 0 {
            self.next
        } else {
            self.ahead(distance).text(self.text)
        }
    }

    /// The place of the next token.
    #[inline]
    pub fn here(&self) -> Span {
        self.tokens[self.position].span
    }

    /// From `start` to the end of the last token taken.
    #[inline]
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].span)
    }

    pub(crate) fn advance(&mut self) -> Span {
        let span = self.here();
        self.move_to(self.position + 1);
        span
    }

    /// Goes back to the first token, for another pass, and forgets the names that were taken.
    pub(crate) fn rewind(&mut self) {
        self.names.clear();
        self.occurrences.iter_mut().for_each(Vec::clear);
        self.move_to(0);
    }

    /// Goes to the token at `position`, or to the end.
    pub(crate) fn move_to(&mut self, position: usize) {
        self.position = position.min(self.tokens.len() - 1);
        let token = self.tokens[self.position];
        self.next = token.text(self.text);
        self.known = self.lexicon.find(self.next);
    }

    /// Takes the next token if it is this keyword or mark.
    #[inline]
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
        Err(self.lacking(text))
    }

    /// The error that the keyword or mark `text` should have come next.
    pub(crate) fn lacking(&self, text: &str) -> Diagnostic {
        let error = self.expected(&format!("`{text}`"));
        match self.hint_for_mark(text) {
            Some(hint) => error.with_help(hint),
            None if ["end", "else", ")", "}"].contains(&text) => self.after_statement(error),
            None => error,
        }
    }

    /// The error that the program should have ended, or gone on with its separator.
    pub(crate) fn unended(&self) -> Diagnostic {
        let wanted = format!("`{}` or the end of the program", self.lexicon.separator);
        self.after_statement(self.expected(&wanted))
    }

    /// Whether the token after the next one is a name.
    pub(crate) fn before_name(&self) -> bool {
        self.ahead(1).kind == Kind::Word && !self.lexicon.reserves(self.peek(1))
    }

    /// Which of the language's own literals comes next.
    pub(crate) fn own_literal(&self) -> Option<usize> {
        let rest = &self.text[self.here().range().start..];
        let (index, _) =
            (self.kind() == Kind::Literal).then(|| self.lexicon.literal_at(rest))??;
        Some(index)
    }

    /// Whether a name comes next.
    #[inline]
    pub fn at_name(&self) -> bool {
        self.kind() == Kind::Word && !self.known.is_reserved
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

    /// Takes a string in double quotes, and gives its text. The escapes are `\\`, `\"`, `\n` and `\t`.
    ///
    /// # Errors
    /// If something else comes next, or the string has another escape.
    pub fn string(&mut self) -> Result<String, Diagnostic> {
        if self.kind() != Kind::Text {
            return Err(self.expected("a string in double quotes"));
        }
        let (quoted, at) = (self.peek(0), self.advance());
        let (mut characters, mut text) = (quoted[1..quoted.len() - 1].chars(), String::new());
        while let Some(character) = characters.next() {
            let escaped = (character == '\\').then(|| characters.next()).flatten();
            text.push(match escaped {
                None => character,
                Some(escaped @ ('\\' | '"')) => escaped,
                Some('n') => '\n',
                Some('t') => '\t',
                Some(other) => {
                    let message = format!("unknown escape `\\{}`", other.escape_debug());
                    let error = Diagnostic::new(message, at);
                    return Err(error.with_help(r#"the escapes are `\\`, `\"`, `\n` and `\t`"#));
                }
            });
        }
        Ok(text)
    }

    /// The error that `wanted` should have come next.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let (Token { kind, span }, text) = (self.ahead(0), self.next);
        let found = match kind {
            Kind::End => "the end of the program".to_owned(),
            Kind::Word if self.known.is_reserved => format!("the keyword `{text}`"),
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
