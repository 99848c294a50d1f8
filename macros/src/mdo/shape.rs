//! What the syntax alone tells of a statement or an expression.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, UnOp};

use super::known::Known;
use super::parse::{Block, Head, Statement, Term};

/// `expr` without parentheses, or the invisible ones around a macro's argument.
pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Paren(inner) => bare(&inner.expr),
        Expr::Group(inner) => bare(&inner.expr),
        _ => expr,
    }
}

pub fn is_comparison(operator: BinOp) -> bool {
    use BinOp::{Eq, Ge, Gt, Le, Lt, Ne};
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

pub fn is_compound_assignment(operator: BinOp) -> bool {
    !is_comparison(operator) && operator.to_token_stream().to_string().ends_with('=')
}

/// Whether control never comes out of `expr`.
pub fn leaves(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => true,
        Expr::Macro(call) => Known::of(&call.mac) == Some(Known::Panic),
        Expr::Try(attempt) => matches!(bare(&attempt.expr), Expr::Call(call)
            if matches!(&*call.func, Expr::Path(name) if name.path.is_ident("Err"))),
        _ => false,
    }
}

/// Whether `expr` is surely a Rust statement, and no computation.
pub fn is_plain(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Assign(_) => true,
        Expr::Binary(binary) => is_compound_assignment(binary.op),
        Expr::Macro(call) => matches!(
            Known::of(&call.mac),
            Some(Known::Print | Known::Assert | Known::Panic)
        ),
        Expr::Tuple(tuple) => tuple.elems.is_empty(),
        other => leaves(other),
    }
}

/// Whether the test of a `while` is surely a Rust condition.
pub fn is_condition(test: &Expr) -> bool {
    match bare(test) {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Not(_)),
        other => matches!(other, Expr::Binary(_) | Expr::Lit(_) | Expr::Let(_)),
    }
}

/// Whether `tokens` look as if they made a `&mut`, which is lent again and not cloned.
pub fn mentions_mut(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions_mut(group.stream()),
        TokenTree::Ident(word) => word.to_string().split('_').any(|part| part == "mut"),
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}

// A term has a point if it runs a computation that more of the block follows. `is_last` says that
// nothing follows the term itself.
impl Block {
    pub fn has_point(&self, is_last: bool) -> bool {
        self.statements
            .iter()
            .any(|statement| statement.has_point(is_last))
            || self
                .result
                .as_ref()
                .is_some_and(|result| result.has_point(is_last))
    }
}

impl Statement {
    pub fn has_point(&self, block_is_last: bool) -> bool {
        match self {
            Self::Run(_, term) => term.has_point(false),
            Self::Let(binding) => (binding.otherwise.as_ref())
                .is_some_and(|otherwise| otherwise.has_point(block_is_last)),
            Self::Discard(_) => false,
        }
    }
}

impl Term {
    pub fn has_point(&self, is_last: bool) -> bool {
        match self {
            Self::Expr(expr) => !is_last && !is_plain(expr),
            Self::Dynamic(_) => !is_last,
            Self::Block(_, block) => block.has_point(is_last),
            Self::If(_, then, otherwise) => {
                then.has_point(is_last) || otherwise.iter().any(|term| term.has_point(is_last))
            }
            Self::Match(_, arms) => arms.iter().any(|arm| arm.body.has_point(is_last)),
            Self::Loop(_, head, body) => head.has_point() || body.has_point(false),
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Expr(expr) | Self::If(expr, ..) | Self::Match(expr, _) => expr.span(),
            Self::Block(_, block) | Self::Loop(_, _, block) => block.span,
            Self::Dynamic(dynamic) => dynamic.block.span,
        }
    }
}

impl Head {
    pub fn has_point(&self) -> bool {
        match self {
            Self::Endless | Self::For(..) => false,
            Self::While(test) => !is_condition(test),
            Self::WhileBound(..) => true,
        }
    }
}
