//! The procedural macros behind `metacomp`'s `mdo!`, `stack!` and `language!`.
//!
//! `metacomp` wraps each in a `macro_rules!` that passes `[$crate]` first, so they work under any
//! name the crate is given. They are documented there.

mod borrowing_stack;
mod language;
mod mdo;
mod stack;

use proc_macro2::TokenStream;
use syn::parse::{Parse, ParseStream};

/// The path of the `metacomp` crate, then the user's input.
struct Invocation<T> {
    root: TokenStream,
    input: T,
}

impl<T: Parse> Parse for Invocation<T> {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let root;
        syn::bracketed!(root in input);
        Ok(Self {
            root: root.parse()?,
            input: input.parse()?,
        })
    }
}

#[doc(hidden)]
#[proc_macro]
pub fn mdo(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let Invocation { root, input } = syn::parse_macro_input!(tokens);
    mdo::expand(&root, input).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn stack(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let Invocation { root, input } = syn::parse_macro_input!(tokens);
    stack::expand(&root, &input).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn language(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let Invocation { root, input } = syn::parse_macro_input!(tokens);
    language::expand(&root, &input).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn borrowing_stack(tokens: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let Invocation { root, input } = syn::parse_macro_input!(tokens);
    borrowing_stack::expand(&root, input).into()
}
