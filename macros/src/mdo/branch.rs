//! `if`, `match` and labelled blocks.
//!
//! An arm with no point stays where it is. Any other hands its bindings out and jumps to its code, which
//! follows the `match`, so that a resumed block can jump there too.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{Expr, Lifetime};

use super::binding::bundle;
use super::code::{Code, shared};
use super::destination::{Destination, Exit};
use super::flow::Arrivals;
use super::lowering::Lowering;
use super::parse::{Arm, Block, Term};
use super::pattern::{self, Binders, Immutable};
use super::shape::mentions_mut;
use super::variable::{Origin, Usage, Variable};

/// A choice that is being lowered.
pub struct Fork {
    /// Hoisted temporaries of the subject.
    pub declarations: TokenStream,
    pub may_be_unique: bool,
    /// The code of the arms that were moved out, each after its target.
    moved_out: Vec<(Lifetime, Code)>,
    ends: Arrivals,
    locked: usize,
}

impl Lowering {
    pub fn fork(&mut self, subject: &Expr) -> Fork {
        self.variables.shadowed_uses.clear();
        Fork {
            declarations: TokenStream::new(),
            may_be_unique: mentions_mut(subject.to_token_stream()),
            moved_out: Vec::new(),
            ends: Arrivals::default(),
            locked: self.locked.len(),
        }
    }

    /// The body of an arm in which `binders` are bound, as the block to put in its place.
    pub fn arm(
        &mut self,
        fork: &mut Fork,
        binders: &Binders,
        suspends: bool,
        is_last: bool,
        body: impl FnOnce(&mut Self) -> Code,
    ) -> TokenStream {
        let (depth, untaken) = (self.variables.depth(), self.flow.here.clone());
        self.nesting += 1;
        let mut model = Variable::new(&shared("model"), Origin::Pattern);
        (model.is_hoisted, model.may_be_unique) = (suspends, fork.may_be_unique);
        let ids = self.declare(binders, &model);
        for &id in &ids {
            let variable = &mut self.variables.all[id];
            variable.is_tested = self.variables.shadowed_uses.contains(&variable.name);
        }
        let mut code = Code::default();
        let handed = self.fresh("bound", Span::call_site());
        if suspends {
            fork.declarations.extend(quote!(let #handed;));
            code.push(self.assignment(ids.clone(), quote!(#handed)));
        }
        code.push(self.keep(ids.clone(), is_last));
        code.append(body(self));
        self.nesting -= 1;
        self.variables.close_to(depth);
        fork.ends.extend(mem::replace(&mut self.flow.here, untaken));
        if !suspends {
            let code = code.nest(TokenStream::new());
            return quote!({ #code });
        }
        code.end_scope(self.declarations(&ids));
        let (label, bound) = (self.fresh_label("arm"), bundle(binders));
        fork.moved_out.push((label.clone(), code));
        quote!({ #handed = #bound; break #label; })
    }

    /// `code`, which ends with the choice, and then the arms that were moved out of it.
    pub fn join(&mut self, fork: Fork, mut code: Code) -> Code {
        self.flow.here = fork.ends;
        self.locked.truncate(fork.locked);
        if !fork.moved_out.is_empty() {
            let end = self.fresh_label("join");
            for (label, arm) in fork.moved_out {
                code.push(quote!(break #end;));
                code.target(label);
                code.append(arm);
            }
            code.target(end);
        }
        code.end_scope(fork.declarations);
        code
    }

    pub fn choice(
        &mut self,
        test: Expr,
        then: Block,
        otherwise: Option<Box<Term>>,
        to: &Destination,
        suspends: bool,
    ) -> Code {
        let mut to = to.clone();
        to.allows_plain |= otherwise.is_none();
        let (is_last, at) = (to.is_last(), then.span);
        let then_suspends = suspends && then.has_point(is_last);
        let else_suspends = suspends && otherwise.iter().any(|term| term.has_point(is_last));
        self.conditional(
            test,
            is_last,
            (then_suspends, |this: &mut Self| this.block(then, &to)),
            (else_suspends, |this: &mut Self| match otherwise {
                Some(term) => this.term(*term, &to),
                None => this.deliver_unit(&to, at).into(),
            }),
        )
    }

    /// An `if`. Each side comes with whether it suspends.
    pub fn conditional(
        &mut self,
        mut test: Expr,
        is_last: bool,
        (then_suspends, then): (bool, impl FnOnce(&mut Self) -> Code),
        (else_suspends, otherwise): (bool, impl FnOnce(&mut Self) -> Code),
    ) -> Code {
        let (mut fork, mut code) = (self.fork(&test), Code::default());
        let binders = Binders::of_condition(&test);
        // The temporaries of the test are dropped before the `else`, so it is left for later.
        let outside =
            (then_suspends && matches!(test, Expr::Let(_))).then(|| self.fresh_label("else"));
        if let (Some(_), Expr::Let(binding)) = (&outside, &mut test) {
            code.push(self.spill(&mut binding.expr, &mut fork.declarations));
        }
        if then_suspends {
            Immutable.visit_expr_mut(&mut test);
        }
        let depth = self.variables.depth();
        self.walk(&mut test, Usage::Move);
        self.variables.close_to(depth);
        let yes = self.arm(&mut fork, &binders, then_suspends, is_last, then);
        let Some(outside) = outside else {
            let no = self.arm(
                &mut fork,
                &Binders::default(),
                else_suspends,
                is_last,
                otherwise,
            );
            code.push(quote!(if #test #yes else #no;));
            return self.join(fork, code);
        };
        code.push(quote!(if #test #yes else { break #outside };));
        let (untaken, end) = (self.flow.here.clone(), self.fresh_label("join"));
        let mut code = self.join(fork, code);
        let taken = mem::replace(&mut self.flow.here, untaken);
        code.push(quote!(break #end;));
        code.target(outside);
        self.nesting += 1;
        code.append(otherwise(self));
        self.nesting -= 1;
        code.target(end);
        self.flow.here.extend(taken);
        code
    }

    pub fn cases(
        &mut self,
        mut subject: Expr,
        arms: Vec<Arm>,
        to: &Destination,
        suspends: bool,
    ) -> Code {
        let (mut fork, mut code) = (self.fork(&subject), Code::default());
        if suspends {
            code.push(self.spill(&mut subject, &mut fork.declarations));
        }
        self.walk(
            &mut subject,
            pattern::usage(arms.iter().map(|arm| &arm.pattern)),
        );
        let mut listed = TokenStream::new();
        for Arm {
            mut pattern,
            mut guard,
            body,
        } in arms
        {
            let mut binders = Binders::of(&pattern);
            let suspends = suspends && body.has_point(to.is_last());
            if suspends {
                Immutable.visit_pat_mut(&mut pattern);
            }
            if let Some(guard) = &mut guard {
                let (depth, unmatched) = (self.variables.depth(), self.flow.here.clone());
                self.variables.shadow(binders.names());
                binders = binders.then(Binders::of_condition(guard));
                self.walk(guard, Usage::Move);
                self.variables.close_to(depth);
                self.flow.here.extend(unmatched);
            }
            let body = self.arm(&mut fork, &binders, suspends, to.is_last(), |this| {
                this.term(body, to)
            });
            let guard = guard.iter();
            listed.extend(quote!(#pattern #(if #guard)* => #body,));
        }
        code.push(quote!(match #subject { #listed };));
        self.join(fork, code)
    }

    pub fn labelled_block(&mut self, label: Lifetime, block: Block, to: &Destination) -> Code {
        let end = self.fresh_label("end");
        self.exits.push(Exit::of_block(label, end.clone(), to));
        let mut code = self.block(block, to);
        self.close_exit();
        code.target(end);
        code
    }
}
