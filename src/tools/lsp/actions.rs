//! Code actions: a language's rewrite rules, where they apply.

use gen_lsp_types::{CodeAction, CodeActionKind, CodeActionParams};

use super::document::Document;
use crate::syntax::MAX_SOURCE_BYTES;

pub fn code_actions(document: &Document<'_>, params: CodeActionParams) -> Vec<CodeAction> {
    let text = &document.text;
    let is_wanted = (params.context.only).is_none_or(|kinds| kinds.iter().any(includes_rewrites));
    if !is_wanted || text.source().len() > MAX_SOURCE_BYTES {
        return Vec::new();
    }
    let mut actions = Vec::new();
    for rule in document.language.rewrite_rules() {
        let edits = rule.edits(text.source(), text.span(params.range));
        for (at, new) in &edits {
            let mut title = format!("Rewrite by '{}'", rule.name());
            if edits.len() > 1 {
                let start = text.range(*at).start;
                title += &format!(" at {}:{}", start.line + 1, start.character + 1);
            }
            actions.push(CodeAction {
                title,
                kind: Some(CodeActionKind::RefactorRewrite),
                edit: Some(document.replacing(&[*at], new)),
                ..CodeAction::default()
            });
        }
    }
    actions
}

fn includes_rewrites(kind: &CodeActionKind) -> bool {
    matches!(
        kind,
        CodeActionKind::Empty | CodeActionKind::Refactor | CodeActionKind::RefactorRewrite
    )
}
