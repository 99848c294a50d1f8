//! Generated code: pieces that nest around all that precedes them, and the names that it uses.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use syn::{Ident, Lifetime};

use super::parse::Form;

/// A name that the user's code cannot see, placed so that errors point `at` that code.
pub fn hidden(stem: &str, number: usize, at: Span) -> Ident {
    format_ident!("{stem}{number}", span = Span::mixed_site().located_at(at))
}

/// One of the names that every part of the closure shares.
pub fn shared(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

/// The span of generated code that stands for the user's.
pub fn generated(at: Span) -> Span {
    Span::call_site().located_at(at)
}

/// Names the library's items.
#[derive(Clone)]
pub struct Support {
    root: TokenStream,
    pub form: Form,
}

impl Support {
    pub fn new(root: &TokenStream, form: Form) -> Self {
        let root = root.clone();
        Self { root, form }
    }

    pub fn root(&self, at: Span) -> TokenStream {
        let placed = |mut token: TokenTree| {
            token.set_span(token.span().located_at(at));
            token
        };
        self.root.clone().into_iter().map(placed).collect()
    }

    pub fn path(&self, name: &str, at: Span) -> TokenStream {
        let (root, span) = (self.root(at), generated(at));
        let module = match self.form {
            Form::Owned => "owned",
            Form::Borrowing => "borrowing",
        };
        let (module, name) = (Ident::new(module, span), Ident::new(name, span));
        quote_spanned!(span=> #root::__support::#module::#name)
    }

    pub fn call(&self, name: &str, at: Span, arguments: TokenStream) -> TokenStream {
        let function = self.path(name, at);
        quote_spanned!(generated(at)=> #function(#arguments))
    }

    /// Drops `value` by a statement that is wholly the user's, so that a warning points at it.
    pub fn dropped(&self, value: TokenStream, at: Span) -> TokenStream {
        let (function, name) = (self.path("unused", at), Ident::new("__unused", at));
        let statement = quote_spanned!(at=> #name(#value););
        quote!({ let #name = #function; #[allow(clippy::unit_arg)] #statement })
    }
}

enum Piece {
    Statements(TokenStream),
    /// The end of a labelled block, whose value gets the name, if there is one.
    Target(Lifetime, Option<Ident>),
    /// The end of a scope, with its declarations.
    ScopeEnd(TokenStream),
}

/// Every labelled block and scope starts at the very start, so the first code can jump to any target and
/// assign any variable. A declaration without a value does nothing, so only a scope's end matters.
#[derive(Default)]
pub struct Code(Vec<Piece>);

impl Code {
    pub fn push(&mut self, statements: TokenStream) {
        self.0.push(Piece::Statements(statements));
    }

    pub fn append(&mut self, later: Self) {
        self.0.extend(later.0);
    }

    pub fn target(&mut self, label: Lifetime) {
        self.0.push(Piece::Target(label, None));
    }

    pub fn target_with_value(&mut self, label: Lifetime, value: Ident) {
        self.0.push(Piece::Target(label, Some(value)));
    }

    pub fn end_scope(&mut self, declarations: TokenStream) {
        self.0.push(Piece::ScopeEnd(declarations));
    }

    /// The statements, with `first` innermost.
    pub fn nest(self, first: TokenStream) -> TokenStream {
        self.0
            .into_iter()
            .fold(first, |mut code, piece| match piece {
                Piece::Statements(statements) => {
                    code.extend(statements);
                    code
                }
                Piece::Target(label, None) => quote!(#label: { #code };),
                Piece::Target(label, Some(value)) => quote!(let #value = #label: { #code };),
                Piece::ScopeEnd(declarations) => quote!({ #declarations #code };),
            })
    }

    /// The same code, which nothing can jump into, and whose blocks enclose nothing else.
    pub fn sealed(self) -> Self {
        Self::from(self.nest(TokenStream::new()))
    }
}

impl From<TokenStream> for Code {
    fn from(statements: TokenStream) -> Self {
        Self(vec![Piece::Statements(statements)])
    }
}
