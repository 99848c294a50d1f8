//! DEC at the REPL. Items must come first in a program, so they are kept apart from the `let`s.

use super::script::Script;
use crate::frontend::{Frame, Options, Passage};
use crate::syntax::readable_tokens;
use crate::target::Sort;

/// Ends a `let`. With the phrase itself as its body, the translation could move the initialiser into it.
const BEFORE_BODY: &str = "in (); ";

pub(super) fn frames(kept: &[Passage], typed: &Passage) -> Vec<Frame> {
    let (items, lets): (Vec<Passage>, Vec<Passage>) = kept.iter().map(split_items).unzip();
    let (new_items, rest) = split_items(typed);
    let items = items.into_iter().fold(Passage::default(), Passage::then);
    // After `();` no item can follow, so a phrase is never taken for one.
    let before = items.then(&new_items).then("(); ");
    let before = lets.into_iter().fold(before, Passage::then);
    let phrase = match readable_tokens(rest.text()).next() {
        Some(_) => rest.clone(),
        None => rest.clone().then("()"),
    };
    let mut frame = Frame::phrase(&before, phrase, "");
    if !new_items.text().is_empty() {
        frame = frame.keeping(&new_items);
    }
    let names = outermost_lets(rest.text());
    if names.is_empty() {
        return vec![frame];
    }
    let declaration = rest.clone().then(BEFORE_BODY);
    let scope = before.clone().then(&declaration);
    let stand_ins = names.iter().map(|name| stand_in(name, scope.text()));
    let to_keep = new_items.then(&*stand_ins.collect::<String>());
    let declaring = Frame::declaration(before, declaration, "()", "");
    vec![frame, declaring.keeping(to_keep)]
}

/// A `let` with the type that `name` has after `scope`; the REPL restores its value. The initialiser is
/// not kept, since a function that it calls may be defined again, with another type.
fn stand_in(name: &str, scope: &str) -> String {
    let script = Script::load(&format!("{scope}{name}"), &Options::default());
    let literal = match script.ok().and_then(|script| script.interface().result) {
        Some(Sort::Boolean) => "false",
        Some(_) => "0",
        None => "()",
    };
    format!("let {name} = {literal} {BEFORE_BODY}")
}

/// The items that `typed` starts with, and the rest. The `;` after the last `state` may be left out.
fn split_items(typed: &Passage) -> (Passage, Passage) {
    let mut tokens = readable_tokens(typed.text());
    let mut items_end = 0;
    while let Some((_, keyword @ ("state" | "fun"), _)) = tokens.next() {
        let (closer, missing) = if keyword == "state" {
            (";", ";")
        } else {
            ("}", "")
        };
        let mut braces = 0;
        let last = tokens.find(|&(_, token, _)| {
            braces += i64::from(token == "{") - i64::from(token == "}");
            token == closer && braces <= 0
        });
        match last {
            Some((_, _, at)) => items_end = at.range().end,
            None => return (typed.clone().then(missing), Passage::default()),
        }
    }
    typed.split_at(items_end)
}

/// The names of the `let`s whose bodies reach the end of `text`.
fn outermost_lets(text: &str) -> Vec<&str> {
    let tokens: Vec<&str> = readable_tokens(text).map(|(_, token, _)| token).collect();
    let (mut names, mut depth) = (Vec::new(), 0_i64);
    for pair in tokens.windows(2) {
        if pair[0] == "let" && depth == 0 {
            names.push(pair[1]);
        }
        match pair[0] {
            "let" | "if" | "(" => depth += 1,
            "in" | "end" | ")" => depth -= 1,
            _ => {}
        }
    }
    names
}
