//! Loops.
//!
//! A block is resumed inside a loop in two jumps: to the loop, and then from the top of its body.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Lifetime, Pat};

use super::code::{Code, generated, shared};
use super::destination::{Destination, Exit};
use super::flow::Event;
use super::lowering::Lowering;
use super::parse::{Binder, Block, Head, Let, Source, Statement};
use super::point::Sort;
use super::record::Loop;
use super::shape::{bare, is_condition, mentions_mut};
use super::variable::{Origin, Usage, Variable};

impl Lowering {
    pub fn repeat(
        &mut self,
        label: Option<Lifetime>,
        mut head: Head,
        body: Block,
        to: &Destination,
        at: Span,
    ) -> Code {
        let suspends = self.suspends(head.has_point() || body.has_point(false));
        let (depth, locked) = (self.variables.depth(), self.locked.len());
        let (mut code, mut declarations) = (Code::default(), TokenStream::new());
        let mut may_be_unique = false;
        if let Head::For(_, source) = &mut head {
            may_be_unique = mentions_mut(quote!(#source));
            code = self.start_iterator(source, suspends, &mut declarations);
        }

        let (end, next) = (self.fresh_label("loop"), self.fresh_label("turn"));
        let gives_value = matches!(head, Head::Endless);
        let (top, number, first_point) = (
            self.flow.add(Event::Pass),
            self.loops.len(),
            self.points.len(),
        );
        if suspends {
            let (entry, in_scope) = (self.fresh_label("entry"), self.variables.in_scope());
            self.loops.push(Loop {
                nodes: top..top,
                entry,
                in_scope,
            });
            self.open_loops.push(number);
        }
        self.exits.push(Exit::of_loop(
            label,
            end.clone(),
            next.clone(),
            gives_value.then_some(to),
        ));
        self.nesting += 1;
        let mut turn = self.turn(head, body, may_be_unique, &end);
        self.nesting -= 1;
        turn.target(next);
        self.continue_exit();
        if suspends {
            turn.append(self.pause(first_point, at));
        }
        self.flow.jump_to(top);
        self.close_exit();

        if suspends {
            self.open_loops.pop();
            self.loops[number].nodes.end = self.flow.next_node();
            let hand_on = self.holes.add(move |plan| plan.hand_on(number));
            let turn = turn.nest(self.holes.add(move |plan| plan.loop_top(number)));
            declarations.extend(self.holes.add(move |plan| plan.relays(number)));
            code.push(hand_on.clone());
            code.target(self.loops[number].entry.clone());
            code.push(quote!(#end: loop { #turn #hand_on };));
        } else {
            let turn = turn.nest(TokenStream::new());
            code.push(quote!(#end: loop { #turn };));
        }
        code.end_scope(declarations);
        self.variables.close_to(depth);
        self.locked.truncate(locked);
        if !gives_value {
            code.push(self.deliver_unit(to, at));
        }
        code
    }

    /// Makes the iterator of a `for`, and leaves in `source` the call for its next item.
    fn start_iterator(
        &mut self,
        source: &mut Expr,
        suspends: bool,
        declarations: &mut TokenStream,
    ) -> Code {
        let at = source.span();
        let is_range = matches!(bare(source), Expr::Range(_));
        let mut code = Code::from(self.spill(source, declarations));
        self.walk(source, Usage::Move);
        let name = self.fresh("items", at);
        let mut items =
            quote_spanned!(generated(at)=> ::core::iter::IntoIterator::into_iter(#source));
        if suspends && !is_range {
            let probe = self.support.call("probe_items", at, quote!(&#name));
            items =
                quote_spanned!(generated(at)=> match #items { #name => #probe.resumable(#name) });
        }
        let id = self.variables.declare(Variable {
            is_mut: true,
            is_hoisted: true,
            ..Variable::new(&name, Origin::Iterator)
        });
        self.flow.add(Event::Define(id));
        declarations.extend(quote!(let mut #name;));
        code.push(quote!(#name = #items;));
        *source =
            syn::parse_quote_spanned!(generated(at)=> ::core::iter::Iterator::next(&mut #name));
        code
    }

    /// The test and the body.
    fn turn(&mut self, head: Head, mut body: Block, may_be_unique: bool, end: &Lifetime) -> Code {
        let (mut code, test) = match head {
            Head::Endless => (Code::default(), None),
            Head::For(pattern, mut next) => {
                let item = self.fresh("item", pattern.span());
                self.walk(&mut next, Usage::Move);
                self.may_break();
                let binding = Let {
                    binder: Binder {
                        pattern,
                        annotation: None,
                    },
                    value: Some(Expr::Verbatim(quote!(#item))),
                    otherwise: None,
                    source: Source::Item { may_be_unique },
                };
                body.statements.insert(0, Statement::Let(binding));
                let next =
                    quote!(let ::core::option::Option::Some(#item) = #next else { break #end };);
                (next.into(), None)
            }
            Head::While(test) if is_condition(&test) => (Code::default(), Some(test)),
            Head::While(test) => {
                let (code, value) = self.run_expr(test, Sort::Value);
                (code, Some(Expr::Verbatim(quote!(#value))))
            }
            Head::WhileBound(
                Binder {
                    pattern,
                    annotation,
                },
                test,
            ) => {
                let (mut code, value) = self.run_expr(test, Sort::Computation);
                let annotation = annotation.iter();
                code.push(quote!(let #value #(: #annotation)* = #value;));
                (code, Some(matched(pattern, quote!(#value))))
            }
        };
        let Some(test) = test else {
            code.append(self.body(body));
            return code;
        };
        let leave = |this: &mut Self| {
            this.may_break();
            this.flow.leave();
            quote!(break #end;).into()
        };
        let suspends = self.suspends(body.has_point(false));
        code.append(self.conditional(
            test,
            false,
            (suspends, |this: &mut Self| this.body(body)),
            (false, leave),
        ));
        code
    }

    fn body(&mut self, body: Block) -> Code {
        let value = self.fresh("value", body.span);
        let suspends = self.suspends(body.has_point(false));
        let to = Destination {
            variable: Some(value.clone()),
            allows_plain: true,
        };
        let mut code = self.block(body, &to);
        code.end_scope(quote!(let #value: ();));
        if suspends { code } else { code.sealed() }
    }

    /// Lets a base that wants to see each turn suspend the loop, if any of its statements could.
    fn pause(&mut self, first_point: usize, at: Span) -> Code {
        let (stack, context) = (shared("stack"), shared("context"));
        let inner: Vec<_> = self.points[first_point..]
            .iter()
            .map(|point| point.witness.clone())
            .collect();
        let (witness, tied) = if inner.contains(&stack) {
            (stack, TokenStream::new())
        } else {
            let (witness, first, others) = (self.fresh_witness(at), &inner[0], &inner[1..]);
            let tied = quote!(#witness.tie(#first #(.or(#others))*););
            (witness, tied)
        };
        let (mut code, value) = self.point(quote!({ #tied #witness.pause(#context) }), witness, at);
        code.push(quote!(let () = #value;));
        code
    }
}

/// The condition `let pattern = value`.
fn matched(pattern: Pat, value: TokenStream) -> Expr {
    Expr::Let(syn::ExprLet {
        attrs: Vec::new(),
        let_token: Default::default(),
        pat: Box::new(pattern),
        eq_token: Default::default(),
        expr: Box::new(Expr::Verbatim(value)),
    })
}
