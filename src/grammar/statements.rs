//! Lists of statements and the words that close them, which is where parsing goes on after an error.

use smallvec::SmallVec;

use super::cursor::{Cursor, Parsed};
use super::pratt::Pratt;
use super::recovery::{Recovery, Start};
use crate::syntax::{Diagnostic, Kind};

/// A broken statement with more tokens than this is not searched to see whether it is simple.
const LONGEST_SIMPLE: usize = 64;

/// Most lists are the one phrase in a test or a branch.
type List<T> = SmallVec<[T; 2]>;

/// In a pass that stops at the first error, each of these only reads.
pub(crate) trait Statements<'a>: Pratt<'a> {
    /// One `item`, and another for as long as `more` says so, which takes any separator. In recovery the
    /// broken ones are left out, so there may be none.
    #[inline]
    fn statements<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Parsed<T>,
        more: impl Fn(&mut Self) -> bool,
    ) -> Parsed<List<T>> {
        if self.cursor().is_recovering() {
            return recovering_list(self, &item, &more);
        }
        let mut items = List::new();
        loop {
            items.push(item(self)?);
            if !more(self) {
                return Ok(items);
            }
        }
    }

    /// Takes `closer`. In recovery, a form also ends where an outer one could.
    #[inline]
    fn close(&mut self, closer: &str, error: impl Fn(&Self) -> Diagnostic) -> Parsed<()> {
        if self.cursor_mut().eat(closer) {
            self.cursor_mut().anchor();
            return Ok(());
        }
        if self.cursor().is_recovering() && self.at_closer() && fail(self, &error) {
            let position = self.cursor().position();
            recovery(self.cursor_mut()).doubt(position);
            recovery(self.cursor_mut()).is_adrift = true;
            return Ok(());
        }
        Err(error(self))
    }

    /// Checks that the text has ended. In recovery, [`salvage`](Self::salvage) reads what is left.
    fn finish(&mut self, error: impl Fn(&Self) -> Diagnostic) -> Parsed<()> {
        if self.cursor().kind() == Kind::End || fail(self, &error) {
            return Ok(());
        }
        Err(error(self))
    }

    /// In recovery, the `program` if it was read, and each `piece` of the text that is left after it.
    fn salvage<Program, T>(
        &mut self,
        program: Parsed<Program>,
        piece: impl Fn(&mut Self) -> Parsed<T>,
    ) -> (Option<Program>, Vec<T>) {
        let program = program.map_err(|error| fail(self, &|_| error.clone()));
        let (mut pieces, mut start) = (Vec::new(), 0);
        while self.cursor().is_recovering() && skip(self, start, Reach::Text) {
            loop {
                start = self.cursor().position();
                begin_statement(self.cursor_mut()).is_adrift = false;
                match piece(self) {
                    Ok(piece) => pieces.push(piece),
                    Err(error) => {
                        fail(self, &|_| error.clone());
                        break;
                    }
                }
                let cursor = self.cursor_mut();
                let is_ended = cursor.eat_separator() || ends_statement(cursor);
                if self.at_closer() && !(is_ended && self.at_declaration()) {
                    break;
                }
                if !is_ended {
                    fail(self, &|parser| unseparated(parser.cursor()));
                    break;
                }
            }
        }
        (program.ok(), pieces)
    }
}

impl<'a, P: Pratt<'a>> Statements<'a> for P {}

/// Whether the last token ends a statement by itself.
pub(super) fn ends_statement(cursor: &Cursor<'_>) -> bool {
    cursor.last() == "}" || cursor.lexicon().find(cursor.last()).is_separator
}

fn unseparated(cursor: &Cursor<'_>) -> Diagnostic {
    let separator = cursor.lexicon().separator;
    if !cursor.lexicon().find(separator).is_separator {
        return cursor.expected("an operator");
    }
    cursor.after_statement(cursor.expected(&format!("`{separator}`")))
}

fn recovery<'c>(cursor: &'c mut Cursor<'_>) -> &'c mut Recovery {
    cursor.recovery.as_mut().expect("a pass that recovers")
}

fn begin_statement<'c>(cursor: &'c mut Cursor<'_>) -> &'c mut Recovery {
    cursor.anchor();
    recovery(cursor).statement = cursor.position();
    recovery(cursor)
}

/// Notes a failure at the next token, and says whether to go on. The `error` is made only if it is news.
#[cold]
fn fail<'a, P: Pratt<'a>>(parser: &mut P, error: &dyn Fn(&P) -> Diagnostic) -> bool {
    let cursor = parser.cursor();
    let Some(state) = &cursor.recovery else {
        return false;
    };
    let (position, nesting, at_closer) = (cursor.position(), cursor.nesting, parser.at_closer());
    let is_news = state.is_news(position, || !at_closer && cursor.starts_line(position));
    let error = is_news.then(|| match cursor.unclosed {
        Some(opening) => cursor.inside(opening, error(parser)),
        None => error(parser),
    });
    let state = recovery(parser.cursor_mut());
    match error {
        Some(error) => state.errors.push(error),
        None => state.doubt(position),
    }
    if !at_closer {
        state.junk.push(position);
    }
    state.survives(position, nesting)
}

#[cold]
fn recovering_list<'a, P: Pratt<'a>, T>(
    parser: &mut P,
    item: &dyn Fn(&mut P) -> Parsed<T>,
    more: &dyn Fn(&mut P) -> bool,
) -> Parsed<List<T>> {
    let (mut items, outer) = (List::new(), recovery(parser.cursor_mut()).statement);
    parser.cursor_mut().anchor();
    if !parser.at_closer() {
        let position = parser.cursor().position();
        recovery(parser.cursor_mut()).open_list(position);
    }
    loop {
        let start = begin_statement(parser.cursor_mut()).statement;
        match item(parser) {
            Ok(item) => {
                items.push(item);
                if more(parser) {
                    continue;
                }
                let position = parser.cursor().position();
                if !recovery(parser.cursor_mut()).skipped.contains(&position) {
                    break;
                }
            }
            Err(error) if !fail(parser, &|_| error.clone()) => return Err(error),
            Err(_) => {}
        }
        let failure = parser.cursor().position();
        let goes_on = skip(parser, start, Reach::List);
        if !(goes_on && failure > start && is_simple(parser, start)) {
            recovery(parser.cursor_mut()).doubt(failure);
        }
        if !goes_on {
            break;
        }
    }
    let at_closer = parser.at_closer();
    let state = recovery(parser.cursor_mut());
    state.statement = outer;
    state.is_adrift |= at_closer && state.is_in_doubt();
    Ok(items)
}

/// Whether the tokens from `start` neither open nor close a form, so that their error puts none in doubt.
fn is_simple<'a>(parser: &impl Pratt<'a>, start: usize) -> bool {
    let cursor = parser.cursor();
    let tokens = &cursor.all()[start..cursor.position()];
    tokens.len() <= LONGEST_SIMPLE
        && tokens.iter().all(|token| {
            let text = token.text(cursor.source());
            let known = cursor.lexicon().find(text);
            match token.kind {
                Kind::Unreadable => false,
                Kind::Word => known.row == 0 || parser.table().row(known).infix.is_some(),
                _ => !matches!(text, "(" | ")" | "[" | "]" | "{" | "}"),
            }
        })
}

/// How far to look for the next statement.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    /// Up to a word that may close the list.
    List,
    /// To the end, since no form is open.
    Text,
}

/// Skips the rest of the statement at `start`, and says whether another starts there.
fn skip<'a>(parser: &mut impl Pratt<'a>, start: usize, reach: Reach) -> bool {
    let (failure, mut follows_closer) = (parser.cursor().position(), false);
    while parser.cursor().kind() != Kind::End {
        let (position, at_closer) = (parser.cursor().position(), parser.at_closer());
        let found = if position <= start {
            None
        } else if reach == Reach::Text && parser.at_declaration() {
            (position > failure || parser.cursor().starts_line(position)).then_some(Start::Likely)
        } else if at_closer {
            None
        } else {
            statement_start(parser, follows_closer)
        };
        let state = recovery(parser.cursor_mut());
        if let Some(found) = found {
            state.resume(position, found);
            return true;
        }
        if at_closer && reach == Reach::Text {
            state.strays.push(position);
        } else if at_closer && !state.skipped.contains(&position) {
            return false;
        }
        follows_closer = at_closer;
        parser.cursor_mut().advance();
    }
    false
}

/// Whether a statement starts at the next token, as far as the one before it and its line show.
fn statement_start<'a>(parser: &impl Pratt<'a>, follows_closer: bool) -> Option<Start> {
    let cursor = parser.cursor();
    let starts_line = || cursor.starts_line(cursor.position());
    let before = cursor.lexicon().find(cursor.last());
    if before.is_separator || before.leads_statement {
        return Some(match (starts_line(), before.is_separator) {
            (true, _) => Start::Certain,
            (false, true) => Start::Separated,
            (false, false) => Start::Likely,
        });
    }
    if parser.is_terminated() && cursor.last() == "}" {
        let is_operator = parser.listed_infix().is_some() || cursor.known().is_separator;
        return (!is_operator).then_some(Start::Likely);
    }
    let may_start = cursor.kind() == Kind::Word && parser.row().starts_form()
        || cursor.at_name() && !follows_closer;
    (may_start && starts_line() || follows_closer && cursor.last() == ",").then_some(Start::Likely)
}
