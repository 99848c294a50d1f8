//! Temporaries that outlive a point: those of the subject of a `match`, an `if let` or a `for`, and those
//! that a `let` extends. They are given hoisted variables, since the statement that they are in ends sooner.

use std::mem;

use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{BinOp, Expr};

use super::lowering::Lowering;
use super::shape::bare;
use super::variable::{Usage, place_in};

/// Methods whose result borrows the receiver until it is dropped.
const LOCKING: &[&str] = &[
    "borrow",
    "borrow_mut",
    "try_borrow",
    "try_borrow_mut",
    "lock",
    "try_lock",
    "read",
    "write",
];

impl Lowering {
    /// Replaces the temporaries of `expr` by variables, and returns the code that makes them.
    pub fn spill(&mut self, expr: &mut Expr, declarations: &mut TokenStream) -> TokenStream {
        if is_constant(expr) {
            return TokenStream::new();
        }
        let mut code = match expr {
            Expr::Reference(inner) => return self.spill(&mut inner.expr, declarations),
            Expr::Paren(inner) => return self.spill(&mut inner.expr, declarations),
            Expr::Group(inner) => return self.spill(&mut inner.expr, declarations),
            Expr::Unary(inner) => return self.spill(&mut inner.expr, declarations),
            Expr::Cast(inner) => return self.spill(&mut inner.expr, declarations),
            Expr::Try(inner) => return self.spill(&mut inner.expr, declarations),
            Expr::Field(field) => return self.spill(&mut field.base, declarations),
            Expr::Index(index) => return self.spill(&mut index.expr, declarations),
            Expr::Binary(both) if !matches!(both.op, BinOp::And(_) | BinOp::Or(_)) => {
                return self.spill_operands([&mut *both.left, &mut *both.right], declarations);
            }
            Expr::Range(range) => {
                let ends = range.start.iter_mut().chain(&mut range.end);
                return self.spill_operands(ends.map(Box::as_mut), declarations);
            }
            Expr::MethodCall(call) => {
                if LOCKING.iter().any(|name| call.method == name) {
                    let root = place_in(&call.receiver);
                    self.locked
                        .extend(root.and_then(|(root, _)| self.variables.resolve(root)));
                }
                let mut code = self.spill(&mut call.receiver, declarations);
                if place_in(&call.receiver).is_some() || is_settled(&call.receiver) {
                    code.extend(self.spill_operands(&mut call.args, declarations));
                }
                code
            }
            Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => {
                self.spill_operands(&mut call.args, declarations)
            }
            Expr::Tuple(tuple) => self.spill_operands(&mut tuple.elems, declarations),
            Expr::Array(array) => self.spill_operands(&mut array.elems, declarations),
            Expr::Call(_) | Expr::Macro(_) | Expr::Struct(_) => TokenStream::new(),
            _ => return TokenStream::new(),
        };
        let temporary = self.fresh("temporary", expr.span());
        let mut value = mem::replace(expr, Expr::Verbatim(quote!(#temporary)));
        self.walk(&mut value, Usage::Move);
        declarations.extend(quote!(#[allow(unused_mut)] let mut #temporary;));
        code.extend(quote!(#temporary = #value;));
        code
    }

    /// Stops at the first operand that stays where it is, or later ones would be evaluated before it.
    fn spill_operands<'a>(
        &mut self,
        operands: impl IntoIterator<Item = &'a mut Expr>,
        declarations: &mut TokenStream,
    ) -> TokenStream {
        let mut code = TokenStream::new();
        for operand in operands {
            code.extend(self.spill(operand, declarations));
            if !is_settled(operand) {
                break;
            }
        }
        code
    }
}

/// Whether `expr` has the same value whenever it is evaluated.
fn is_settled(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Verbatim(_) => true,
        Expr::Reference(inner) => place_in(&inner.expr).is_some() || is_settled(&inner.expr),
        other => is_constant(other),
    }
}

/// Whether a reference to `expr` is promoted to a static one.
fn is_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_constant),
        Expr::Array(array) => array.elems.iter().all(is_constant),
        Expr::Struct(record) => record.fields.iter().all(|field| is_constant(&field.expr)),
        Expr::Unary(inner) => is_constant(&inner.expr),
        Expr::Reference(inner) => is_constant(&inner.expr),
        Expr::Lit(_) => true,
        Expr::Path(_) => place_in(expr).is_none(),
        _ => false,
    }
}
