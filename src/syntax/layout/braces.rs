//! Where a form breaks and indents in a language that is written as C is.

use pretty::DocAllocator;

use super::gap::{Document, Filled, Gap};
use super::phrase::{INDENT, Item, Place, Printer};
use crate::syntax::lexer::Kind;
use crate::syntax::outline::Shape;

impl<'a> Printer<'a> {
    pub(super) fn braced(&self, items: &[Item<'a>], place: Place) -> Document<'a> {
        let (mut form, mut index) = (self.item(items[0], place), 1);
        while index < items.len() {
            let mut next = self.braced_item(items, index, place);
            if items[index].shape() == Some(Shape::Body) && index + 1 < items.len() {
                // A list breaks only if it is too long itself.
                index += 1;
                next = next.append(self.closer(items[index], Gap::TightBreak, place));
                next = next.group();
            }
            (form, index) = (form.append(next), index + 1);
        }
        form
    }

    /// An item of a form, with what leads up to it.
    fn braced_item(&self, items: &[Item<'a>], index: usize, place: Place) -> Document<'a> {
        let (before, item) = (items[index - 1], items[index]);
        let hanging =
            |gap, place| self.indented(place, INDENT, |place| self.after(gap, item, place));
        match (before.shape(), item.shape()) {
            (_, Some(Shape::Statements)) => return hanging(Gap::Line, place),
            (Some(Shape::Statements), _) => return self.closer(item, Gap::Line, place),
            (_, Some(Shape::Body)) => {
                return hanging(Gap::TightBreak, place.bracketed());
            }
            _ => {}
        }
        let (previous, word) = (self.word(before), self.word(item));
        if matches!((previous, word), ("{", "}") | ("(", ")") | ("[", "]")) {
            return self.closer(item, Gap::Nothing, place);
        }
        let first = self.token(item.first_token);
        if self.is_statement(item) && before.part.is_none() && previous != "(" {
            // As in `else if`.
            let is_chained = previous != ")" && first == self.word(items[0]);
            if first == "{" || is_chained {
                return self.after(Gap::Space, item, place);
            }
            return hanging(Gap::Break, place).group();
        }
        let leads_statement = items
            .get(index + 1)
            .is_some_and(|&it| self.is_statement(it));
        if self.is_statement(before) && self.is_keyword(item) && leads_statement {
            let follows_block = self.token(before.first_token) == "{";
            let gap = if follows_block { Gap::Space } else { Gap::Line };
            return self.after(gap, item, place);
        }
        let follows_mark = self.source.tokens[before.first_token].kind == Kind::Mark;
        let is_tight = match (previous, word) {
            (_, "," | ";" | ")" | "]" | ".") | ("(" | "[" | ".", _) => true,
            (_, "(" | "[") => place.in_postfix || !self.is_keyword(before),
            _ => index == 1 && (place.in_postfix || before.part.is_none() && follows_mark),
        };
        let gap = if is_tight { Gap::Nothing } else { Gap::Space };
        match self.gap(item.first_token, gap) {
            filled if filled.ends_line && word != "{" => hanging(gap, place),
            filled => filled.whole().append(self.item(item, place)),
        }
    }

    /// A closing bracket. The comments before it are indented with what it closes.
    fn closer(&self, item: Item<'a>, gap: Gap, place: Place) -> Document<'a> {
        let Filled {
            comments,
            separator,
            leads_token,
            ..
        } = self.gap(item.first_token, gap);
        let comments = self.indented(place, if leads_token { 0 } else { INDENT }, |_| comments);
        self.arena
            .concat([comments, separator, self.item(item, place)])
    }

    fn token(&self, index: usize) -> &'a str {
        self.source.tokens[index].text(self.source.text)
    }

    fn is_statement(&self, item: Item<'a>) -> bool {
        item.part
            .is_some_and(|part| matches!(self.token(part.tokens.end - 1), ";" | "}"))
    }

    fn is_keyword(&self, item: Item<'a>) -> bool {
        self.source.tokens[item.first_token].kind == Kind::Word
            && self.source.lexicon.reserves(self.word(item))
    }
}
