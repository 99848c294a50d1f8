//! Splits text into the tokens that all the languages are written in.

use logos::{Lexer, Logos};

use super::{Diagnostic, Span};

/// Unicode's line ends, each of which ends a `//` comment.
pub(super) const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    #[regex("[A-Za-z_]", rest_of_word)]
    #[regex(r"[^\x00-\x7f]", rest_of_word, priority = 0)]
    Word,
    #[regex("[0-9]", |lexer| skip_while(lexer, |next| next.is_ascii_digit()))]
    Integer,
    /// A string, with its quotes.
    #[token("\"", rest_of_string)]
    Text,
    #[regex(r":=|<=|>=|<>|->|=>|&&|\|\||==|!=|[-+*/%<>=(),;:~!{}\[\]|&?.^@#$]")]
    #[regex("[≤≥≠¬×−→]", priority = 3)]
    Mark,
    #[token("//", |lexer| skip_while(lexer, |next| !LINE_ENDS.contains(&next)))]
    #[token("(*", rest_of_comment)]
    Comment,
    /// After the last token.
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

// A large program has millions of them.
const _: () = assert!(size_of::<Token>() <= 12);

impl Token {
    /// As written in `source`, except that `≤` and its kin are in their ASCII forms.
    pub(super) fn text(self, source: &str) -> &str {
        let written = &source[self.span.range()];
        if self.kind == Kind::Mark && written.len() > 1 {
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

fn skip_while(lexer: &mut Lexer<Kind>, accept: impl Fn(char) -> bool) {
    let rest = lexer.remainder();
    lexer.bump(rest.find(|next| !accept(next)).unwrap_or(rest.len()));
}

fn rest_of_word(lexer: &mut Lexer<Kind>) -> bool {
    let starts_word = lexer
        .slice()
        .starts_with(|first| first == '_' || unicode_ident::is_xid_start(first));
    if starts_word {
        skip_while(lexer, |next| {
            next == '\'' || unicode_ident::is_xid_continue(next)
        });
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

fn rest_of_comment(lexer: &mut Lexer<Kind>) -> bool {
    let length = comment_length(lexer.remainder().as_bytes());
    length.map(|length| lexer.bump(length)).is_some()
}

/// From after a `(*` to after its `*)`, if it has one.
pub(super) fn comment_length(inside: &[u8]) -> Option<usize> {
    let (mut offset, mut depth) = (0, 1_usize);
    while depth > 0 {
        match inside.get(offset..offset + 2)? {
            b"(*" => (offset, depth) = (offset + 2, depth + 1),
            b"*)" => (offset, depth) = (offset + 2, depth - 1),
            _ => offset += 1,
        }
    }
    Some(offset)
}

/// `¬` stays, because its ASCII form depends on the language.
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
pub(super) fn is_own_mark(token: &str) -> bool {
    let first = Kind::lexer(token).spanned().next();
    !token.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first))
        && first.is_some_and(|(kind, bytes)| kind.is_err() || bytes.len() < token.len())
}

/// Each token and comment of `text` from `start`, or the offset of what starts none. The longest mark wins.
pub(super) fn scan<'a>(
    text: &'a str,
    start: usize,
    own_marks: &'a [&str],
) -> impl Iterator<Item = Result<Token, usize>> + 'a {
    let mut lexer = Kind::lexer(text);
    lexer.bump(start);
    std::iter::from_fn(move || {
        // Unoptimised, the lexer's own skipping takes a stack frame for each character.
        skip_while(&mut lexer, is_space);
        let (mut kind, mut bytes) = (lexer.next()?, lexer.span());
        if matches!(kind, Ok(Kind::Mark) | Err(())) {
            let rest = &text.as_bytes()[bytes.start..];
            let fitting = own_marks
                .iter()
                .filter(|mark| mark.as_bytes()[0] == rest[0] && rest.starts_with(mark.as_bytes()));
            if let Some(length) = fitting.map(|mark| mark.len()).max() {
                (kind, bytes) = (Ok(Kind::Mark), bytes.start..bytes.start + length);
                lexer = Kind::lexer(text);
                lexer.bump(bytes.end);
            }
        }
        let (start, span) = (bytes.start, Span::new(bytes));
        Some(kind.map(|kind| Token { kind, span }).map_err(|()| start))
    })
}

/// The length of a first line that starts with `#!`, without its line end; 0 if there is none.
pub(super) fn interpreter_line(text: &str) -> usize {
    if text.starts_with("#!") {
        text.find(LINE_ENDS).unwrap_or(text.len())
    } else {
        0
    }
}

/// The tokens of a text that may be in another language, up to its first unclosed comment or string.
pub(crate) fn readable_tokens(text: &str) -> impl Iterator<Item = (Kind, &str, Span)> {
    // Going on from there would search to the end once for each.
    let is_unclosed = |offset: usize| text[offset..].starts_with(['(', '"']);
    scan(text, interpreter_line(text), &[])
        .take_while(move |token| !token.is_err_and(is_unclosed))
        .flatten()
        .filter(|token| token.kind != Kind::Comment)
        .map(|token| (token.kind, token.text(text), token.span))
}

/// The tokens of `text` from `start`, without its comments, and then [`Kind::End`].
pub(super) fn lex(text: &str, start: usize, own_marks: &[&str]) -> Result<Vec<Token>, Diagnostic> {
    if u32::try_from(text.len()).is_err() {
        return Err(Diagnostic::unplaced(
            "the text is larger than the limit of 4 GiB",
        ));
    }
    let mut tokens = Vec::new();
    for token in scan(text, start, own_marks) {
        let token = token.map_err(|offset| unreadable(text, offset))?;
        if token.kind == Kind::Text
            && let Some(offset) = token.text(text).find(char::REPLACEMENT_CHARACTER)
        {
            return Err(unreadable(text, token.span.range().start + offset));
        }
        if token.kind != Kind::Comment {
            tokens.push(token);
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

/// Whether two marks would read as something else with no space between them.
pub(super) fn would_fuse(left: &str, right: &str, own_marks: &[&str]) -> bool {
    let joined = [left, right].concat();
    let starts_mark = |mark: &&str| {
        mark.len() > left.len() && (mark.starts_with(&joined) || joined.starts_with(mark))
    };
    own_marks.iter().any(starts_mark)
        || !lex(&joined, 0, own_marks).is_ok_and(|tokens| tokens[0].text(&joined) == left)
}

fn unreadable(text: &str, offset: usize) -> Diagnostic {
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
    match character {
        '(' => here("this comment is never closed").with_help("end it with `*)`; comments nest"),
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
