//! Follows the branches, loops and blocks of a plain Rust expression, which are left as they are.

use std::mem;

use syn::{Expr, Pat, Stmt};

use super::destination::Exit;
use super::flow::{Arrivals, Event};
use super::lowering::Lowering;
use super::pattern::{self, Binders};
use super::variable::Usage;

impl Lowering {
    /// Whether the flow of control is followed here. A `move` closure takes its variables at once.
    pub fn follows_flow(&self) -> bool {
        !self.is_in_move_closure()
    }

    /// Walks one of several paths that start from `start`, and adds its end to `ends`.
    pub fn path(&mut self, start: &Arrivals, ends: &mut Arrivals, walk: impl FnOnce(&mut Self)) {
        if self.follows_flow() {
            self.flow.here = start.clone();
        }
        walk(self);
        ends.extend(self.flow.here.clone());
    }

    pub fn rust_if(&mut self, choice: &mut syn::ExprIf) {
        let depth = self.variables.depth();
        self.walk(&mut choice.cond, Usage::Move);
        let (start, mut ends) = (self.flow.here.clone(), Arrivals::default());
        self.path(&start, &mut ends, |this| {
            this.rust_block(&mut choice.then_branch)
        });
        self.variables.close_to(depth);
        self.path(&start, &mut ends, |this| {
            (choice.else_branch.iter_mut())
                .for_each(|(_, otherwise)| this.walk(otherwise, Usage::Move));
        });
        self.flow.here = ends;
    }

    pub fn rust_match(&mut self, cases: &mut syn::ExprMatch) {
        self.walk(
            &mut cases.expr,
            pattern::usage(cases.arms.iter().map(|arm| &arm.pat)),
        );
        let (mut start, mut ends) = (self.flow.here.clone(), Arrivals::default());
        for arm in &mut cases.arms {
            let depth = self.variables.depth();
            self.variables.shadow(Binders::of(&arm.pat).names());
            if let Some((_, guard)) = &mut arm.guard {
                self.path(&start.clone(), &mut start, |this| {
                    this.walk(guard, Usage::Move)
                });
            }
            self.path(&start, &mut ends, |this| {
                this.walk(&mut arm.body, Usage::Move)
            });
            self.variables.close_to(depth);
        }
        self.flow.here = ends;
    }

    pub fn rust_loop(
        &mut self,
        label: Option<&syn::Label>,
        test: Option<&mut Expr>,
        item: Option<&Pat>,
        body: &mut syn::Block,
    ) {
        let (depth, top) = (self.variables.depth(), self.flow.add(Event::Pass));
        self.exits.push(Exit::of_rust(label, true));
        let may_end = test.is_some() || item.is_some();
        test.into_iter()
            .for_each(|test| self.walk(test, Usage::Move));
        if may_end {
            self.may_break();
        }
        self.variables
            .shadow(item.map(Binders::of).unwrap_or_default().names());
        self.rust_block(body);
        self.continue_exit();
        if self.follows_flow() {
            self.flow.jump_to(top);
        }
        self.close_exit();
        self.variables.close_to(depth);
    }

    pub fn rust_block(&mut self, block: &mut syn::Block) {
        let depth = self.variables.depth();
        for statement in &mut block.stmts {
            match statement {
                Stmt::Local(local) => {
                    let pattern = match &local.pat {
                        Pat::Type(typed) => &typed.pat,
                        untyped => untyped,
                    };
                    if let Some(initial) = &mut local.init {
                        self.walk(&mut initial.expr, pattern::usage([pattern]));
                        let matched = self.flow.here.clone();
                        (initial.diverge.iter_mut())
                            .for_each(|(_, otherwise)| self.walk(otherwise, Usage::Move));
                        self.flow.here.extend(matched);
                    }
                    self.variables.shadow(Binders::of(pattern).names());
                }
                Stmt::Expr(expr, _) => self.walk(expr, Usage::Move),
                Stmt::Macro(call) => {
                    let (attrs, mac) = (mem::take(&mut call.attrs), call.mac.clone());
                    let mut expr = Expr::Macro(syn::ExprMacro { attrs, mac });
                    self.walk(&mut expr, Usage::Move);
                    *statement = Stmt::Expr(expr, call.semi_token);
                }
                Stmt::Item(item) => self.variables.shadow(super::lower::names_of_item(item)),
            }
        }
        self.variables.close_to(depth);
    }
}
