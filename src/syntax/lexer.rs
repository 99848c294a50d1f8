//! Splits text into the tokens that all the languages are written in.

use std::sync::LazyLock;

use logos::{Lexer, Logos};

use super::lexicon::{Comment, Known, Lexicon};
use super::{Diagnostic, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    #[regex("[A-Za-z_]", rest_of_word)]
    #[regex(r"[^\x00-\x7f]", rest_of_unicode_word, priority = 0)]
    Word,
    #[regex("[0-9]", rest_of_integer)]
    Integer,
    /// A string, with its quotes.
    #[token("\"", rest_of_string)]
    Text,
    #[regex(r":=|<=|>=|<>|->|=>|&&|\|\||==|!=|[-+*/%<>=(),;:~!{}\[\]|&?.^@#$]")]
    #[regex("[≤≥≠¬×−→]", priority = 3)]
    Mark,
    Comment,
    /// One of the language's own literals.
    Literal,
    /// A character that starts no token, or a string or a comment that is not closed.
    Unreadable,
    /// After the last token.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

// A large program has millions of them.
const _: () = assert!(size_of::<Token>() <= 12);

impl Token {
    /// As written in `source`, except that `≤` and its kin are in their ASCII forms.
    #[inline]
    pub(crate) fn text(self, source: &str) -> &str {
        let written = &source[self.span.range()];
        if self.kind == Kind::Mark && written.len() > 1 && !written.as_bytes()[0].is_ascii() {
            ascii_form(written)
        } else {
            written
        }
    }
}

/// No-break spaces are white space; zero-width ones come with text pasted from web pages.
fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}')
}

/// The length of the start of `text` that `accept` takes. `ascii` is the same test on a byte, which needs
/// no decoding.
#[inline]
fn run_length(text: &str, ascii: impl Fn(u8) -> bool, accept: impl Fn(char) -> bool) -> usize {
    let bytes = text.as_bytes();
    let mut length = 0;
    while length < bytes.len() && ascii(bytes[length]) {
        length += 1;
    }
    if bytes.get(length).is_none_or(u8::is_ascii) {
        return length;
    }
    text.len() - text[length..].trim_start_matches(accept).len()
}

fn rest_of_integer(lexer: &mut Lexer<Kind>) {
    let digits = lexer.remainder().bytes().take_while(u8::is_ascii_digit);
    lexer.bump(digits.count());
}

fn rest_of_word(lexer: &mut Lexer<Kind>) {
    lexer.bump(run_length(
        lexer.remainder(),
        |next| next.is_ascii_alphanumeric() || matches!(next, b'_' | b'\''),
        |next| next == '\'' || unicode_ident::is_xid_continue(next),
    ));
}

fn rest_of_unicode_word(lexer: &mut Lexer<Kind>) -> bool {
    let starts_word = lexer.slice().starts_with(unicode_ident::is_xid_start);
    if starts_word {
        rest_of_word(lexer);
    }
    starts_word
}

fn rest_of_string(lexer: &mut Lexer<Kind>) -> bool {
    let mut characters = lexer.remainder().char_indices();
    while let Some((offset, character)) = characters.next() {
        match character {
            '"' => {
                lexer.bump(offset + 1);
                return true;
            }
            '\n' => break,
            '\\' if characters
                .next()
                .is_some_and(|(_, escaped)| escaped == '\n') =>
            {
                break;
            }
            _ => {}
        }
    }
    false
}

/// `¬` stays, because its ASCII form depends on the language.
#[cold]
fn ascii_form(mark: &str) -> &str {
    match mark {
        "≤" => "<=",
        "≥" => ">=",
        "≠" => "<>",
        "×" => "*",
        "−" => "-",
        "→" => "->",
        other => other,
    }
}

/// Whether a grammar's token is a mark of its own, such as `**`, which only it can read.
fn is_own_mark(token: &str) -> bool {
    let first = Kind::lexer(token).spanned().next();
    !token.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first))
        && first.is_some_and(|(kind, bytes)| kind.is_err() || bytes.len() < token.len())
}

impl<'a> Lexicon<'a> {
    /// What is known of `token`, which is reserved if it is new.
    pub(crate) fn learn(&mut self, token: &'a str) -> &mut Known {
        self.entry(token, is_own_mark)
    }
}

/// The kind and the length of the token that `text` starts with. The longest wins.
#[inline(always)]
fn first_token(text: &str, lexicon: &Lexicon<'_>) -> Option<(Kind, usize)> {
    if let Some(own) = &lexicon.own_tokens {
        return own.first_token(text, lexicon);
    }
    if let Some(comment) = lexicon.comment_at(text) {
        let closed = comment.length(text).map(|length| (Kind::Comment, length));
        return closed.or(Some((Kind::Unreadable, text.len())));
    }
    let mut lexer = Kind::lexer(text);
    let (mut kind, mut length) = (lexer.next()?.unwrap_or(Kind::Unreadable), lexer.span().end);
    if matches!(kind, Kind::Mark | Kind::Unreadable) {
        let fits =
            |mark: &&&str| mark.as_bytes()[0] == text.as_bytes()[0] && text.starts_with(**mark);
        let fitting = lexicon.own_marks.iter().filter(fits);
        if let Some(longest) = fitting.map(|mark| mark.len()).max() {
            (kind, length) = (Kind::Mark, longest);
        }
    }
    if !lexicon.literals.is_empty()
        && let Some((_, own)) = lexicon.literal_at(text)
        && (kind == Kind::Unreadable || own >= length && !lexicon.reserves(&text[..own]))
    {
        return Some((Kind::Literal, own));
    }
    if kind == Kind::Unreadable {
        length = if text.starts_with('"') {
            text.find('\n').unwrap_or(text.len())
        } else {
            text.ceil_char_boundary(1)
        };
    }
    Some((kind, length))
}

/// Each token and comment of `text` from `offset`.
pub(super) fn scan<'a>(
    text: &'a str,
    mut offset: usize,
    lexicon: &'a Lexicon<'a>,
) -> impl Iterator<Item = Token> + 'a {
    std::iter::from_fn(move || {
        // Unoptimised, the lexer's own skipping takes a stack frame for each character.
        let rest = &text[offset..];
        let rest = match lexicon.own_tokens {
            None => {
                &rest[run_length(rest, |next| matches!(next, b' ' | b'\t'..=b'\r'), is_space)..]
            }
            Some(_) => rest.trim_start_matches([' ', '\t', '\r', '\n']),
        };
        let (kind, length) = first_token(rest, lexicon)?;
        let start = text.len() - rest.len();
        offset = start + length;
        let span = Span::new(start..offset);
        Some(Token { kind, span })
    })
}

/// The tokens of a text that may be in another language, up to its first unclosed comment or string.
pub(crate) fn readable_tokens(text: &str) -> impl Iterator<Item = (Kind, &str, Span)> {
    static COMMON: LazyLock<Lexicon<'static>> = LazyLock::new(Lexicon::default);
    let is_unclosed =
        |token: &Token| token.kind == Kind::Unreadable && token.text(text).starts_with(['(', '"']);
    scan(text, COMMON.interpreter_line(text), &COMMON)
        .take_while(move |token| !is_unclosed(token))
        .filter(|token| !matches!(token.kind, Kind::Comment | Kind::Unreadable))
        .map(|token| (token.kind, token.text(text), token.span))
}

/// What to do with text that starts no token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unreadable {
    Refuse,
    /// Make it a token, which no rule takes.
    Keep,
}

/// The tokens of `text`, without its comments, and then [`Kind::End`].
pub(super) fn lex(
    text: &str,
    lexicon: &Lexicon<'_>,
    policy: Unreadable,
) -> Result<Vec<Token>, Diagnostic> {
    if u32::try_from(text.len()).is_err() {
        return Err(Diagnostic::unplaced(
            "the text is larger than the limit of 4 GiB",
        ));
    }
    let (start, mut tokens) = (lexicon.interpreter_line(text), Vec::<Token>::new());
    for mut token in scan(text, start, lexicon) {
        if matches!(token.kind, Kind::Text | Kind::Literal)
            && token.text(text).contains(char::REPLACEMENT_CHARACTER)
        {
            token.kind = Kind::Unreadable;
        }
        match (token.kind, tokens.last_mut()) {
            (Kind::Comment, _) => {}
            (Kind::Unreadable, _) if policy == Unreadable::Refuse => {
                return Err(unreadable(text, token, lexicon));
            }
            // A file that is not text at all then takes little memory.
            (Kind::Unreadable, Some(last))
                if last.kind == Kind::Unreadable
                    && last.span.range().end == token.span.range().start =>
            {
                last.span = last.span.to(token.span);
            }
            _ => tokens.push(token),
        }
    }
    let end = tokens.last().map_or(start, |token| token.span.range().end);
    tokens.push(Token {
        kind: Kind::End,
        span: Span::new(end..end),
    });
    tokens.shrink_to_fit();
    Ok(tokens)
}

/// Whether two tokens would read as something else with no space between them.
pub(super) fn would_fuse(left: &str, right: &str, lexicon: &Lexicon<'_>) -> bool {
    let joined = [left, right].concat();
    let starts_mark = |mark: &&str| {
        mark.len() > left.len() && (mark.starts_with(&joined) || joined.starts_with(mark))
    };
    lexicon.own_marks.iter().any(starts_mark)
        || first_token(&joined, lexicon).is_none_or(|(_, length)| length != left.len())
}

fn unclosed_comment_hint(Comment { close, nests, .. }: Comment) -> String {
    let nesting = if nests { "; comments nest" } else { "" };
    format!("end it with `{}`{nesting}", close.unwrap_or_default())
}

/// Why `token` cannot be read.
pub(super) fn unreadable(text: &str, token: Token, lexicon: &Lexicon<'_>) -> Diagnostic {
    let (mut offset, written) = (token.span.range().start, token.text(text));
    let comment = lexicon.comment_at(written);
    if first_token(written, lexicon).is_some_and(|(kind, _)| kind != Kind::Unreadable) {
        offset += written.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    }
    let character = text[offset..].chars().next().unwrap_or_default();
    let here =
        |message: &str| Diagnostic::new(message, Span::new(offset..offset + character.len_utf8()));
    let unexpected = || {
        here(&format!(
            "unexpected character `{}` (U+{:04X})",
            character.escape_debug(),
            u32::from(character)
        ))
    };
    if let Some(comment) = comment {
        let error = Diagnostic {
            is_open_comment: true,
            ..here("this comment is never closed")
        };
        return error.with_help(unclosed_comment_hint(comment));
    }
    match character {
        '"' => here("this string is not closed on its line"),
        char::REPLACEMENT_CHARACTER => here("this is not UTF-8 text")
            .with_help("the file may be in Latin-1 or another legacy encoding: save it as UTF-8"),
        '\0' => here("a NUL byte: this is not a text file").with_help("save the program as UTF-8"),
        '“' | '”' | '„' | '‘' | '’'
            if !text[..offset].ends_with(unicode_ident::is_xid_continue) =>
        {
            unexpected().with_help("use straight quotes: \"")
        }
        '’' => unexpected().with_help("a prime in a name is written `'`"),
        '\u{1b}' => unexpected().with_help("this is a terminal's colour code: remove each one"),
        '–' | '—' | '‐' | '‑' => unexpected().with_help("write `-` for minus"),
        _ => unexpected(),
    }
}
