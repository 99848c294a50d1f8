//! Where the value of a term goes, and where a jump does.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use syn::{Ident, Lifetime};

use super::code::generated;
use super::flow::Arrivals;

/// Where the value of a term goes.
#[derive(Clone)]
pub struct Destination {
    /// `None` for the result of the whole block.
    pub variable: Option<Ident>,
    /// Whether a plain Rust expression may stand for a computation that returns `()`.
    pub allows_plain: bool,
}

impl Destination {
    pub const RESULT: Self = Self {
        variable: None,
        allows_plain: false,
    };

    pub fn is_last(&self) -> bool {
        self.variable.is_none()
    }

    pub fn deliver(&self, value: TokenStream, at: Span) -> TokenStream {
        match &self.variable {
            Some(variable) => quote_spanned!(generated(at)=> #variable = #value;),
            None => quote_spanned!(generated(at)=> return ::core::result::Result::Ok(#value);),
        }
    }
}

/// What a `break` can leave.
#[derive(Default)]
pub struct Exit {
    pub label: Option<Lifetime>,
    pub is_loop: bool,
    /// Where `break` and `continue` go, unless this is a loop or block of plain Rust.
    pub end: Option<Lifetime>,
    pub next_turn: Option<Lifetime>,
    pub destination: Option<Destination>,
    pub breaks: Arrivals,
    pub continues: Arrivals,
}

impl Exit {
    pub fn of_whole_block() -> Self {
        Self::default()
    }

    pub fn of_block(label: Lifetime, end: Lifetime, to: &Destination) -> Self {
        Self {
            label: Some(label),
            end: Some(end),
            destination: Some(to.clone()),
            ..Self::default()
        }
    }

    pub fn of_loop(
        label: Option<Lifetime>,
        end: Lifetime,
        next_turn: Lifetime,
        to: Option<&Destination>,
    ) -> Self {
        Self {
            label,
            is_loop: true,
            end: Some(end),
            next_turn: Some(next_turn),
            destination: to.cloned(),
            ..Self::default()
        }
    }

    pub fn of_rust(label: Option<&syn::Label>, is_loop: bool) -> Self {
        Self {
            label: label.map(|label| label.name.clone()),
            is_loop,
            ..Self::default()
        }
    }
}
