//! Questions about names and types: hover, definition, references, highlights and symbols.

use gen_lsp_types::{
    BaseSymbolInformation, Contents, DefinitionParams, DocumentHighlight, DocumentHighlightParams,
    DocumentSymbolParams, Hover, HoverParams, Location, MarkupContent, MarkupKind, ReferenceParams,
    SymbolInformation, SymbolKind,
};

use super::document::{Document, places};
use crate::frontend::{Analysis, Name, Role};
use crate::syntax::{Span, TokenClass};

/// The type of the name under the cursor, or else of the smallest phrase around it.
pub fn hover(document: &Document<'_>, params: HoverParams) -> Option<Hover> {
    let cursor = params.text_document_position_params.position;
    let offset = document.text.offset(cursor);
    let name = document.name_at(cursor);
    let (at, value) = match name.filter(|(_, at)| at.range().contains(&offset)) {
        Some((name, _)) if name.declared_type.is_empty() => return None,
        Some((name, at)) => {
            let spelling = document.text.at(at);
            (at, format!("{spelling} : {}", name.declared_type))
        }
        None => phrase_at(document.analysis(), offset)?.clone(),
    };
    Some(Hover {
        contents: Contents::MarkupContent(MarkupContent {
            kind: MarkupKind::PlainText,
            value,
        }),
        range: Some(document.text.range(at)),
    })
}

/// Comments and white space are in no phrase.
fn phrase_at(analysis: &Analysis, offset: usize) -> Option<&(Span, String)> {
    let covers = |at: &Span| at.range().contains(&offset);
    let is_code = |(at, class): &(Span, TokenClass)| covers(at) && *class != TokenClass::Comment;
    if !analysis.tokens.is_empty() && !analysis.tokens.iter().any(is_code) {
        return None;
    }
    let around = analysis.types.iter().filter(|(at, _)| covers(at));
    around.min_by_key(|(at, _)| at.range().len())
}

pub fn definition(document: &Document<'_>, params: DefinitionParams) -> Option<Location> {
    let (name, _) = document.name_at(params.text_document_position_params.position)?;
    Some(document.location(name.declared))
}

pub fn references(document: &Document<'_>, params: ReferenceParams) -> Option<Vec<Location>> {
    let (name, _) = document.name_at(params.text_document_position_params.position)?;
    let wanted = places(name).skip(usize::from(!params.context.include_declaration));
    Some(wanted.map(|at| document.location(at)).collect())
}

pub fn highlights(
    document: &Document<'_>,
    params: DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let (name, _) = document.name_at(params.text_document_position_params.position)?;
    let highlight = |at| DocumentHighlight {
        range: document.text.range(at),
        kind: None,
    };
    Some(places(name).map(highlight).collect())
}

/// The variables and procedures. Parameters would crowd an outline.
pub fn symbols(document: &Document<'_>, _: DocumentSymbolParams) -> Vec<SymbolInformation> {
    let symbol = |name: &Name| {
        let kind = match name.role {
            Role::Variable => SymbolKind::Variable,
            Role::Procedure => SymbolKind::Function,
            Role::Parameter => return None,
        };
        #[expect(deprecated, reason = "the field `deprecated` has no default")]
        Some(SymbolInformation {
            deprecated: None,
            location: document.location(name.declared),
            base_symbol_information: BaseSymbolInformation {
                name: document.text.at(name.declared).to_owned(),
                kind,
                tags: None,
                container_name: None,
            },
        })
    };
    let names = &document.analysis().names;
    names.iter().filter_map(symbol).collect()
}
