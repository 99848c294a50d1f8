//! Rejects Rust that would compile inside the expansion, but mean something else there.

use proc_macro2::Span;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Lifetime};

const LEAVE_EARLY: &str = "use `escape`, or put the rest in an `else`";
const LEAVE_LOOP: &str = "use `iter`, whose turns return `Break` or `Continue`, or `escape`";

/// `expr`, if no `return`, `?`, `break` or `continue` leaves it. One that did would leave only the
/// closure that `expr` is put in.
pub fn confined(expr: Expr) -> syn::Result<Expr> {
    let mut exits = Exits::default();
    exits.visit_expr(&expr);
    exits.first.map_or(Ok(expr), Err)
}

#[derive(Default)]
struct Exits {
    /// How many of Rust's own loops enclose this point, and the labels of those and of blocks.
    loops: usize,
    labels: Vec<Lifetime>,
    first: Option<syn::Error>,
}

impl Exits {
    fn refuse(&mut self, span: Span, what: &str, advice: &str) {
        self.first.get_or_insert(syn::Error::new(
            span,
            format!("`{what}` cannot leave an `mdo!`: {advice}"),
        ));
    }

    fn is_inside(&self, label: Option<&Lifetime>) -> bool {
        label.map_or(self.loops > 0, |label| self.labels.contains(label))
    }
}

impl Visit<'_> for Exits {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Closure(_) | Expr::Async(_) => return,
            Expr::Return(exit) => self.refuse(exit.return_token.span(), "return", LEAVE_EARLY),
            Expr::Try(exit) => self.refuse(
                exit.question_token.span(),
                "?",
                "write `value <- or_throw(result);`",
            ),
            Expr::Break(exit) if !self.is_inside(exit.label.as_ref()) => {
                self.refuse(exit.break_token.span(), "break", LEAVE_LOOP);
            }
            Expr::Continue(exit) if !self.is_inside(exit.label.as_ref()) => {
                self.refuse(exit.continue_token.span(), "continue", LEAVE_LOOP);
            }
            _ => {}
        }
        let outer = (self.loops, self.labels.len());
        self.loops += usize::from(matches!(
            expr,
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_)
        ));
        visit::visit_expr(self, expr);
        if matches!(
            expr,
            Expr::Loop(_) | Expr::While(_) | Expr::ForLoop(_) | Expr::Block(_)
        ) {
            self.loops = outer.0;
            self.labels.truncate(outer.1);
        }
    }

    fn visit_label(&mut self, label: &syn::Label) {
        self.labels.push(label.name.clone());
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}

/// The test of a `while`, unless it is plainly a Rust condition, which no turn could change.
pub fn loop_test(test: Expr) -> syn::Result<Expr> {
    let is_negation = matches!(&test, Expr::Unary(unary) if matches!(unary.op, syn::UnOp::Not(_)));
    if is_negation || matches!(test, Expr::Binary(_) | Expr::Lit(_)) {
        let message = "the test of `while` is a computation, run before each turn, such as `gets(|n: &u32| *n < 3)`";
        return Err(syn::Error::new_spanned(test, message));
    }
    confined(test)
}
