//! little at the REPL: declarations, instructions and expressions, each without the rest of a program.

use crate::frontend::{Frame, Passage};
use crate::syntax::readable_tokens;
use crate::target::Sort;

pub(super) fn frames(kept: &[Passage], typed: &Passage) -> Vec<Frame> {
    // A program needs a declaration, and an expression needs an assignment to stand in.
    let spare = unused_name(kept, typed);
    let declarations = |spare_type: &str| {
        let first = format!("declarations variable {spare} : {spare_type}");
        kept.iter().fold(Passage::from(&*first), Passage::then)
    };
    let (integer, boolean) = ("integer = 0", "boolean = false");
    if let Some(declaration) = declaration(typed) {
        let before = declarations(integer).then(&declaration).then(" in ");
        return vec![Frame::phrase(before, "begin end", "").keeping(declaration)];
    }
    let assignment = format!(" in {spare} := ");
    let expression = |spare_type: &str, sort: Sort| {
        Frame::phrase(declarations(spare_type).then(&*assignment), typed, "").showing(sort)
    };
    vec![
        expression(integer, Sort::Integer),
        expression(boolean, Sort::Boolean),
        Frame::phrase(declarations(integer).then(" in "), typed, ""),
        Frame::phrase(declarations(integer).then(" in begin "), typed, "end"),
    ]
}

/// If `typed` declares variables, the text that adds them to a list. It may end with a `;`.
fn declaration(typed: &Passage) -> Option<Passage> {
    let tokens: Vec<_> = readable_tokens(typed.text()).collect();
    let declared = match tokens[..] {
        [(_, "variable", _), .., (_, ";", last)] => {
            // What follows is kept, in case it is not only comments.
            let (declared, rest) = typed.split_at(last.range().start);
            declared.then(" ").then(rest.split_at(1).1)
        }
        [(_, "variable", _), ..] => typed.clone(),
        _ => return None,
    };
    Some(Passage::from("; ").then(declared))
}

fn unused_name(kept: &[Passage], typed: &Passage) -> String {
    let mut name = String::from("shown'");
    let passages = kept.iter().chain([typed]);
    while passages.clone().any(|each| each.text().contains(&name)) {
        name = name.repeat(2);
    }
    name
}
