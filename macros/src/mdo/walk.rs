//! Walks a Rust expression in the order of evaluation: records each use of a variable, leaves a hole in
//! its place.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Ident, Member, UnOp};

use super::code::generated;
use super::destination::{Destination, Exit};
use super::flow::{Event, VariableId};
use super::lowering::{Closure, Lowering};
use super::pattern::{self, Binders};
use super::point::Sort;
use super::shape::{is_comparison, is_compound_assignment};
use super::variable::{Mention, Site, SiteId, Usage, place_in};

impl Lowering {
    /// Records a use of the place. It has a site unless it is in a `move` closure.
    pub fn note(
        &mut self,
        root: &Ident,
        fields: Vec<Member>,
        usage: Usage,
    ) -> Option<(VariableId, Option<SiteId>)> {
        let variable = self.variables.resolve(root)?;
        let is_captured = self.closures.iter().any(|closure| closure.is_move);
        let is_whole = fields.is_empty();
        self.variables.all[variable].mentions.push(Mention {
            usage,
            is_whole,
            is_captured,
        });
        let site = self.site(variable, fields, usage, root.span());
        Some((variable, site.filter(|_| !is_captured)))
    }

    /// The site of a use, or that of its capture by the outermost `move` closure.
    pub fn site(
        &mut self,
        variable: VariableId,
        mut fields: Vec<Member>,
        mut usage: Usage,
        span: Span,
    ) -> Option<SiteId> {
        let number = self.variables.sites.len();
        let (mut inner_usage, inner_usages) = (usage, vec![usage]);
        for closure in self.closures.iter_mut().rev() {
            closure.uses.push((variable, inner_usage));
            if closure.is_move {
                inner_usage = Usage::Capture;
            }
        }
        if let Some(closure) = self.closures.iter_mut().find(|closure| closure.is_move) {
            if let Some((_, site)) = closure
                .captures
                .iter()
                .find(|(known, _)| *known == variable)
            {
                self.variables.sites[*site].inner_usages.push(usage);
                return Some(*site);
            }
            closure.captures.push((variable, number));
            (fields, usage) = (Vec::new(), Usage::Capture);
        }
        let node = self.flow.add(match usage {
            Usage::Assign => Event::Define(variable),
            _ => Event::Use(variable),
        });
        self.variables.sites.push(Site {
            variable,
            fields,
            usage,
            node,
            span,
            inner_usages,
        });
        Some(number)
    }

    pub fn is_in_closure(&self) -> bool {
        !self.closures.is_empty()
    }

    pub fn is_in_move_closure(&self) -> bool {
        self.closures.iter().any(|closure| closure.is_move)
    }

    /// Walks the value of a `let`, and says whether it is a closure that a call would use up: one that
    /// gives some variable away, and could keep a change in none.
    pub fn walk_value(&mut self, value: &mut Expr, usage: Usage) -> bool {
        if !matches!(value, Expr::Closure(_)) {
            self.walk(value, usage);
            return false;
        }
        let uses = self.closure(value);
        let gives_away = |usage: Usage| usage.moves() && usage != Usage::Operand;
        let is_given = |variable| {
            uses.iter()
                .any(|&(other, usage)| other == variable && gives_away(usage))
        };
        let may_keep = |&(variable, usage): &(VariableId, Usage)| {
            usage.may_change() && usage != Usage::Call && !is_given(variable)
        };
        uses.iter().any(|&(_, usage)| gives_away(usage)) && !uses.iter().any(may_keep)
    }

    pub fn walk(&mut self, expr: &mut Expr, usage: Usage) {
        if place_in(expr).is_some() {
            self.place(expr, usage);
            return;
        }
        // What is behind an index or a pointer is copied, not moved.
        let within = match usage {
            Usage::Assign | Usage::Change => Usage::Change,
            _ => Usage::Borrow,
        };
        match expr {
            Expr::Paren(inner) => self.walk(&mut inner.expr, usage),
            Expr::Group(inner) => self.walk(&mut inner.expr, usage),
            Expr::Field(field) => self.walk(&mut field.base, within),
            Expr::Index(index) => {
                self.walk(&mut index.index, Usage::Operand);
                self.walk(&mut index.expr, within);
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                // A `Box` can be moved out of.
                let usage = if usage.moves() {
                    Usage::Receive
                } else {
                    within
                };
                self.walk(&mut unary.expr, usage);
            }
            Expr::Unary(unary) => self.walk(&mut unary.expr, Usage::Operand),
            Expr::Cast(cast) => self.walk(&mut cast.expr, Usage::Operand),
            Expr::Reference(borrow) => match borrow.mutability {
                Some(_) => self.walk(&mut borrow.expr, Usage::Change),
                None => self.walk(&mut borrow.expr, Usage::Borrow),
            },
            Expr::RawAddr(address) => self.walk(&mut address.expr, Usage::Borrow),
            Expr::Assign(assignment) => {
                self.walk(&mut assignment.right, Usage::Move);
                self.assignee(&mut assignment.left);
            }
            Expr::Binary(binary) => self.binary(binary),
            Expr::Call(_) => self.call(expr),
            Expr::MethodCall(_) => self.method_call(expr),
            Expr::Struct(record) => {
                for field in &mut record.fields {
                    self.field_value(field, |this, value| this.walk(value, Usage::Move));
                }
                record
                    .rest
                    .iter_mut()
                    .for_each(|rest| self.walk(rest, Usage::Destructure));
            }
            Expr::Let(binding) => {
                self.walk(&mut binding.expr, pattern::usage([&*binding.pat]));
                self.variables.shadow(Binders::of(&binding.pat).names());
            }
            Expr::If(choice) => self.rust_if(choice),
            Expr::Match(cases) => self.rust_match(cases),
            Expr::Loop(repeat) => {
                self.rust_loop(repeat.label.as_ref(), None, None, &mut repeat.body)
            }
            Expr::While(repeat) => self.rust_loop(
                repeat.label.as_ref(),
                Some(&mut repeat.cond),
                None,
                &mut repeat.body,
            ),
            Expr::ForLoop(repeat) => {
                self.walk(&mut repeat.expr, Usage::Move);
                self.rust_loop(
                    repeat.label.as_ref(),
                    None,
                    Some(&repeat.pat),
                    &mut repeat.body,
                );
            }
            Expr::Block(block) => {
                self.exits.push(Exit::of_rust(block.label.as_ref(), false));
                self.rust_block(&mut block.block);
                self.close_exit();
            }
            Expr::Closure(_) | Expr::Async(_) => drop(self.closure(expr)),
            Expr::Break(_) | Expr::Continue(_) => self.jump(expr),
            Expr::Return(exit) if !self.is_in_closure() => {
                let at = exit.return_token.span;
                let code = match exit.expr.take() {
                    Some(value) => self.last_step(*value, Sort::Value, self.may_call_last()),
                    None => {
                        self.deliver(quote_spanned!(generated(at)=> ()), &Destination::RESULT, at)
                    }
                };
                *expr = Expr::Verbatim(quote!({ #code }));
            }
            Expr::Try(attempt) if !self.is_in_closure() => {
                self.walk(&mut attempt.expr, Usage::Move);
                *expr = Expr::Verbatim(self.propagated(&attempt.expr, attempt.question_token.span));
            }
            Expr::Macro(_) => self.invocation(expr),
            Expr::Const(_) | Expr::Verbatim(_) => {}
            _ => visit_mut::visit_expr_mut(&mut Operands(self), expr),
        }
    }

    /// Replaces a place by its hole, and returns its site.
    pub fn place(&mut self, expr: &mut Expr, usage: Usage) -> Option<SiteId> {
        let (root, fields) = place_in(expr)?;
        let usage = if usage == Usage::Assign && !fields.is_empty() {
            Usage::Change
        } else {
            usage
        };
        let (variable, site) = self.note(root, fields.clone(), usage)?;
        let root = root.clone();
        *expr = Expr::Verbatim(self.holes.around(
            TokenStream::new(),
            root.span(),
            move |plan, _| {
                let name = plan.name_at(variable, &root);
                let place = quote_spanned!(root.span()=> #name #(.#fields)*);
                match site {
                    Some(site) => plan.used(site, place),
                    None => place,
                }
            },
        ));
        site
    }

    fn field_value(
        &mut self,
        field: &mut syn::FieldValue,
        walk: impl FnOnce(&mut Self, &mut Expr),
    ) {
        let is_shorthand = field.colon_token.is_none();
        walk(self, &mut field.expr);
        if let (true, Member::Named(name), Expr::Verbatim(value)) =
            (is_shorthand, &field.member, &mut field.expr)
        {
            // The colon is generated, so that no lint asks for the shorthand.
            field.colon_token = Some(syn::Token![:](generated(name.span())));
            *value = quote_spanned!(generated(name.span())=> (#value));
        }
    }

    fn assignee(&mut self, target: &mut Expr) {
        match target {
            Expr::Tuple(tuple) => tuple.elems.iter_mut().for_each(|part| self.assignee(part)),
            Expr::Array(array) => array.elems.iter_mut().for_each(|part| self.assignee(part)),
            Expr::Call(call) => call.args.iter_mut().for_each(|part| self.assignee(part)),
            Expr::Struct(record) => {
                (record.fields.iter_mut())
                    .for_each(|field| self.field_value(field, Self::assignee));
            }
            _ => self.walk(target, Usage::Assign),
        }
    }

    fn binary(&mut self, binary: &mut syn::ExprBinary) {
        if is_compound_assignment(binary.op) {
            self.walk(&mut binary.right, Usage::Operand);
            return self.walk(&mut binary.left, Usage::Change);
        }
        let usage = if is_comparison(binary.op) {
            Usage::Read
        } else {
            Usage::Operand
        };
        self.walk(&mut binary.left, usage);
        let short = self.flow.here.clone();
        self.walk(&mut binary.right, usage);
        if matches!(binary.op, BinOp::And(_) | BinOp::Or(_)) {
            self.flow.here.extend(short);
        }
    }

    fn closure(&mut self, expr: &mut Expr) -> Vec<(VariableId, Usage)> {
        let (depth, skipped) = (self.variables.depth(), self.flow.here.clone());
        let is_move = matches!(
            expr,
            Expr::Closure(syn::ExprClosure {
                capture: Some(_),
                ..
            }) | Expr::Async(syn::ExprAsync {
                capture: Some(_),
                ..
            })
        );
        self.closures.push(Closure {
            is_move,
            uses: Vec::new(),
            captures: Vec::new(),
        });
        match expr {
            Expr::Closure(closure) => {
                for parameter in &closure.inputs {
                    self.variables.shadow(Binders::of(parameter).names());
                }
                self.walk(&mut closure.body, Usage::Move);
            }
            Expr::Async(block) => self.rust_block(&mut block.block),
            _ => {}
        }
        self.variables.close_to(depth);
        let Some(Closure { uses, captures, .. }) = self.closures.pop() else {
            return Vec::new();
        };
        self.flow.here.extend(skipped);
        if !captures.is_empty() {
            let sites: Vec<SiteId> = captures.into_iter().map(|(_, site)| site).collect();
            let hole = self
                .holes
                .around(quote!(#expr), expr.span(), move |plan, closure| {
                    plan.with_captures(&sites, closure)
                });
            *expr = Expr::Verbatim(hole);
        }
        uses
    }
}

/// Walks the parts of an expression that moves them all, from left to right.
struct Operands<'a>(&'a mut Lowering);

impl VisitMut for Operands<'_> {
    fn visit_expr_mut(&mut self, operand: &mut Expr) {
        self.0.walk(operand, Usage::Move);
    }

    fn visit_block_mut(&mut self, block: &mut syn::Block) {
        self.0.rust_block(block);
    }

    fn visit_expr_repeat_mut(&mut self, repeat: &mut syn::ExprRepeat) {
        self.0.walk(&mut repeat.expr, Usage::Move);
        self.0.walk(&mut repeat.len, Usage::Operand);
    }

    fn visit_path_mut(&mut self, _: &mut syn::Path) {}

    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}
