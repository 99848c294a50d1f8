//! Where each shape of phrase breaks and indents.

use pretty::{Arena, DocAllocator};

use super::gap::{Document, Filled, Gap, fill, weightless};
use super::settings::Layout;
use crate::monad::deeper;
use crate::syntax::lexer::{Kind, would_fuse};
use crate::syntax::outline::{Phrase, Shape, Style};
use crate::syntax::{IMPLIES, Tokens};

pub(super) const INDENT: usize = 2;

/// Which tokens have white space between them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spacing {
    Usual,
    Everywhere,
}

/// A token or a part of a phrase.
#[derive(Clone, Copy)]
pub(super) struct Item<'a> {
    pub(super) first_token: usize,
    pub(super) part: Option<&'a Phrase>,
}

impl Item<'_> {
    pub(super) fn shape(self) -> Option<Shape> {
        self.part.map(|part| part.shape)
    }
}

/// What surrounds a phrase.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    indentation: usize,
    depth: usize,
    in_brackets: bool,
    pub(super) in_postfix: bool,
}

impl Place {
    pub(super) fn bracketed(self) -> Self {
        Self {
            in_brackets: true,
            ..self
        }
    }
}

pub(super) struct Printer<'a> {
    pub(super) arena: &'a Arena<'a>,
    pub(super) source: &'a Tokens<'a>,
    phrases: &'a [Phrase],
    layout: Layout,
    style: Style,
    spacing: Spacing,
}

/// The text of the last of `phrases`, which is the whole program.
pub(super) fn render(
    source: &Tokens<'_>,
    phrases: &[Phrase],
    layout: Layout,
    style: Style,
    spacing: Spacing,
) -> String {
    let arena = Arena::new();
    let printer = Printer {
        arena: &arena,
        source,
        phrases,
        layout,
        style,
        spacing,
    };
    let Some(program) = phrases.last() else {
        return source.text.to_owned();
    };
    let document = (printer.gap(0, Gap::Start).whole())
        .append(printer.item(
            Item {
                first_token: 0,
                part: Some(program),
            },
            Place::default(),
        ))
        .append(printer.gap(program.tokens.end, Gap::End).whole());
    document.pretty(layout.width).to_string()
}

impl<'a> Printer<'a> {
    pub(super) fn gap(&self, before: usize, gap: Gap) -> Filled<'a> {
        let Tokens {
            tokens,
            text,
            lexicon,
            ..
        } = self.source;
        let start = before
            .checked_sub(1)
            .map_or(0, |previous| tokens[previous].span.range().end);
        let end = if gap == Gap::End {
            text.len()
        } else {
            tokens[before].span.range().start
        };
        let fuses = || {
            let (left, right) = (tokens[before - 1], tokens[before]);
            let may_fuse =
                (left.kind, right.kind) == (Kind::Mark, Kind::Mark) || !lexicon.is_standard();
            self.spacing == Spacing::Everywhere
                || may_fuse && would_fuse(left.text(text), right.text(text), lexicon)
        };
        let gap = match gap {
            Gap::Nothing if fuses() => Gap::Space,
            Gap::TightBreak if fuses() => Gap::Break,
            other => other,
        };
        fill(self.arena, &text[start..end], gap, lexicon)
    }

    fn items(&self, phrase: &'a Phrase) -> impl Iterator<Item = Item<'a>> + use<'a> {
        let phrases = self.phrases;
        let mut parts = phrase
            .parts
            .iter()
            .map(move |&part| &phrases[part])
            .peekable();
        let mut next = phrase.tokens.start;
        std::iter::from_fn(move || {
            let item = Item {
                first_token: next,
                part: parts.next_if(|part| part.tokens.start == next),
            };
            next = item.part.map_or(next + 1, |part| part.tokens.end);
            (item.first_token < phrase.tokens.end).then_some(item)
        })
    }

    /// The item's text if it is a token, and otherwise nothing.
    pub(super) fn word(&self, item: Item<'a>) -> &'a str {
        if item.part.is_some() {
            ""
        } else {
            self.source.tokens[item.first_token].text(self.source.text)
        }
    }

    /// Lays out `inner` further in. Indentation stops at half the width, so output stays linear.
    pub(super) fn indented(
        &self,
        place: Place,
        by: usize,
        inner: impl FnOnce(Place) -> Document<'a>,
    ) -> Document<'a> {
        let by = if place.indentation + by > (self.layout.width / 2).max(4 * INDENT) {
            0
        } else {
            by
        };
        inner(Place {
            indentation: place.indentation + by,
            ..place
        })
        .nest(by as isize)
    }

    /// The gap before `item`, and then the item.
    pub(super) fn after(&self, gap: Gap, item: Item<'a>, place: Place) -> Document<'a> {
        self.gap(item.first_token, gap)
            .whole()
            .append(self.item(item, place))
    }

    pub(super) fn item(&self, item: Item<'a>, place: Place) -> Document<'a> {
        let Some(phrase) = item.part else {
            let token = self.source.tokens[item.first_token];
            let text = &self.source.text[token.span.range()];
            if token.kind == Kind::Literal && text.contains('\n') {
                return weightless(self.arena, text);
            }
            return self.arena.text(text);
        };
        let items: Vec<_> = self.items(phrase).collect();
        let inner = Place {
            depth: place.depth + 1,
            in_brackets: false,
            in_postfix: phrase.shape == Shape::Postfix,
            ..place
        };
        deeper(|| match phrase.shape {
            Shape::Statements | Shape::Body | Shape::Lines => self.statements(&items, place),
            Shape::Suffix => self.clinging(&items, place),
            _ if place.depth >= self.layout.detail => self.arena.text("..."),
            Shape::Form | Shape::Postfix if self.style == Style::Braces => {
                self.braced(&items, inner)
            }
            Shape::Form if self.is_list(&items) => self.list(&items, inner),
            Shape::Form | Shape::Postfix => self.form(&items, inner, place.in_brackets),
            Shape::Assertion => self.assertion(&items, inner),
            Shape::Chain => self.filled(&items, 2, inner),
            Shape::Words => self.filled(&items, 1, inner),
        })
    }

    fn statements(&self, items: &[Item<'a>], place: Place) -> Document<'a> {
        let between = if place.in_brackets {
            Gap::Break
        } else {
            Gap::Line
        };
        items[1..]
            .iter()
            .fold(self.item(items[0], place), |document, &item| {
                let is_attached = self.is_separator(item)
                    || self.word(item) == ","
                    || item.shape() == Some(Shape::Suffix);
                let gap = match self.word(item) {
                    _ if is_attached => Gap::Nothing,
                    IMPLIES => Gap::Space,
                    _ => between,
                };
                document.append(self.after(gap, item, place))
            })
    }

    /// Each pair of braces is two tokens.
    fn assertion(&self, items: &[Item<'a>], place: Place) -> Document<'a> {
        let rest = items.iter().enumerate().skip(1).map(|(index, &item)| {
            let is_second_brace = index == 1 || index + 1 == items.len();
            let gap = if is_second_brace {
                Gap::Nothing
            } else {
                Gap::Space
            };
            self.after(gap, item, place)
        });
        self.item(items[0], place).append(self.arena.concat(rest))
    }

    fn is_separator(&self, item: Item<'a>) -> bool {
        let word = self.word(item);
        word == ";"
            || !word.is_empty()
                && self.source.tokens[item.first_token].kind == Kind::Mark
                && self.source.lexicon.find(word).is_separator
    }

    fn clinging(&self, items: &[Item<'a>], place: Place) -> Document<'a> {
        let rest = items[1..].iter();
        let rest = rest.map(|&item| self.after(Gap::Nothing, item, place));
        self.item(items[0], place).append(self.arena.concat(rest))
    }

    /// The first item, then runs of `run` items, each on the current line if it fits there.
    fn filled(&self, items: &[Item<'a>], run: usize, place: Place) -> Document<'a> {
        self.item(items[0], place)
            .append(self.indented(place, 2 * INDENT, |place| {
                self.arena.concat(items[1..].chunks(run).map(|run| {
                    let gaps = [Gap::Break]
                        .into_iter()
                        .chain(std::iter::repeat(Gap::Space));
                    self.arena
                        .concat(
                            gaps.zip(run)
                                .map(|(gap, &item)| self.after(gap, item, place)),
                        )
                        .group()
                }))
            }))
    }

    /// Whether these are terms side by side in brackets, as in Lisp.
    fn is_list(&self, items: &[Item<'a>]) -> bool {
        let [first, inside @ .., last] = items else {
            return false;
        };
        let is_element = |&item: &Item<'a>| {
            !matches!(self.word(item), "," | ":")
                && !self.is_separator(item)
                && !matches!(item.shape(), Some(Shape::Statements | Shape::Body))
        };
        matches!(
            (self.word(*first), self.word(*last)),
            ("(", ")") | ("[", "]")
        ) && inside.len() > 1
            && inside.iter().all(is_element)
    }

    /// If the list does not fit on a line, each of its parts starts one. Tokens fill lines.
    fn list(&self, items: &[Item<'a>], place: Place) -> Document<'a> {
        let mut depth = 0_usize;
        let rest = self.indented(place, INDENT, |place| {
            self.arena.concat(items.windows(2).map(|pair| {
                let (previous, item) = (self.word(pair[0]), pair[1]);
                let follows_opener = matches!(previous, "(" | "[");
                let follows_closer = matches!(previous, ")" | "]");
                depth = (depth + usize::from(follows_opener)).saturating_sub(follows_closer.into());
                let is_among_tokens = pair.iter().all(|item| item.part.is_none());
                if follows_opener || matches!(self.word(item), ")" | "]") {
                    self.after(Gap::Nothing, item, place)
                } else if depth > 1 || is_among_tokens && !follows_closer {
                    self.after(Gap::Break, item, place).group()
                } else {
                    self.after(Gap::Break, item, place)
                }
            }))
        });
        self.item(items[0], place).append(rest).group()
    }

    /// The index of the `)` of a clause, as in `while (..) body` or `do body while (..)`, whose `(` is at
    /// `index`. The parentheses that end a call are not one.
    fn clause_end(&self, items: &[Item<'a>], index: usize) -> Option<usize> {
        let is_bracket = |&later: &usize| matches!(self.word(items[later]), "(" | ")");
        let opens = self.word(items[index]) == "(";
        let end = opens.then(|| (index + 1..items.len()).find(is_bracket))??;
        let follows_keyword =
            index > 1 && self.source.lexicon.reserves(self.word(items[index - 1]));
        (self.word(items[end]) == ")" && (end + 1 < items.len() || follows_keyword)).then_some(end)
    }

    fn form(&self, items: &[Item<'a>], place: Place, in_brackets: bool) -> Document<'a> {
        let (items, tail) = match items {
            [head @ .., tail] if !head.is_empty() && tail.shape() == Some(Shape::Statements) => {
                (head, Some(*tail))
            }
            _ => (items, None),
        };
        let mut next = 1;
        let rest = std::iter::from_fn(|| {
            let start = Some(next).filter(|&next| next < items.len())?;
            let end = self.clause_end(items, start);
            next = end.unwrap_or(start) + 1;
            let run = (start..next).map(|index| self.continuation(items, index, place));
            let run = self.arena.concat(run);
            // A clause breaks only if it is too long itself.
            Some(if end.is_some() { run.group() } else { run })
        });
        let head = self
            .item(items[0], place)
            .append(self.arena.concat(rest))
            .group();
        // After `var x = 1;` the rest of the scope reads as further statements.
        let last = items[items.len() - 1];
        let is_statement = !in_brackets && (self.is_separator(last) || self.word(last) == "}");
        let gap = if is_statement {
            Gap::Line
        } else {
            Gap::Paragraph
        };
        head.append(tail.map(|tail| self.after(gap, tail, place)))
            .group()
    }

    fn is_bracketed(&self, items: &[Item<'a>], index: usize) -> bool {
        let closes = |&next: &Item<'a>| matches!(self.word(next), ")" | "]" | ",");
        items[index].part.is_some()
            && matches!(self.word(items[index - 1]), "(" | "[" | ",")
            && items.get(index + 1).is_some_and(closes)
    }

    /// Whether the item gets lines of its own when its form does not fit on one.
    fn is_body(&self, items: &[Item<'a>], index: usize) -> bool {
        let Some(part) = items[index].part.filter(|_| index > 0) else {
            return false;
        };
        let is_test = || index == 1 && items.len() > 3 && self.items(part).nth(1).is_none();
        self.is_bracketed(items, index)
            || part.shape == Shape::Body
            || part.shape == Shape::Statements && !is_test()
    }

    /// An item of a form, with what leads up to it.
    fn continuation(&self, items: &[Item<'a>], index: usize, place: Place) -> Document<'a> {
        let (item, previous, word) = (
            items[index],
            self.word(items[index - 1]),
            self.word(items[index]),
        );
        let hanging =
            |gap, place| self.indented(place, INDENT, |place| self.after(gap, item, place));
        let soft = |tight| if tight { Gap::TightBreak } else { Gap::Break };
        if item.shape() == Some(Shape::Lines) {
            return hanging(Gap::Line, place);
        }
        if items[index - 1].shape() == Some(Shape::Lines) {
            return self.after(Gap::Line, item, place);
        }
        if self.is_body(items, index) {
            let in_brackets = self.is_bracketed(items, index);
            return hanging(
                soft(matches!(previous, "(" | "[")),
                Place {
                    in_brackets,
                    ..place
                },
            );
        }
        if self.is_body(items, index - 1) && !matches!(word, "," | ";") {
            let Filled {
                comments,
                separator,
                leads_token,
                ..
            } = self.gap(item.first_token, soft(matches!(word, ")" | "]")));
            let by = if leads_token { 0 } else { INDENT };
            return self
                .indented(place, by, |_| comments)
                .append(separator)
                .append(self.item(item, place));
        }
        if matches!(previous, ":=" | "::=" | ",") {
            return hanging(Gap::Break, place).group();
        }
        let gap = if self.is_tight(items, index)
            || place.in_postfix
                && index <= 2
                && self.source.tokens[items[1].first_token].kind == Kind::Mark
            || word == self.source.lexicon.separator && self.is_separator(item)
        {
            Gap::Nothing
        } else {
            Gap::Space
        };
        match self.gap(item.first_token, gap) {
            Filled {
                ends_line: true, ..
            } => hanging(gap, place),
            filled => filled.whole().append(self.item(item, place)),
        }
    }

    fn is_tight(&self, items: &[Item<'a>], index: usize) -> bool {
        let before = self.source.tokens[items[index].first_token - 1];
        match (self.word(items[index - 1]), self.word(items[index])) {
            (_, "," | ";" | ":" | ")" | "]") | ("(" | "[", _) | ("}", ">") => true,
            ("", _) => false,
            (name, "(" | "[") if before.kind == Kind::Word => {
                index == 1 && self.clause_end(items, index).is_none()
                    || !self.source.lexicon.reserves(name)
            }
            _ => index == 1 && before.kind == Kind::Mark,
        }
    }
}
