//! `let`, and the variables that it and other patterns declare.

use std::mem;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Pat};

use super::code::{Code, generated, hidden, shared};
use super::flow::{Event, VariableId};
use super::lowering::{Lowering, Scope};
use super::parse::{Binder, Block, Let, Source};
use super::pattern::{self, Binders, Immutable};
use super::shape::{bare, mentions_mut};
use super::variable::{Origin, Variable, variable_in};
use quote::ToTokens;
use syn::visit_mut::VisitMut;

impl Lowering {
    pub fn binding(&mut self, binding: Let, hoists: bool, scope: &mut Scope) -> Code {
        let Let {
            binder,
            mut value,
            otherwise,
            source,
        } = binding;
        let Binder {
            mut pattern,
            annotation,
        } = binder;
        let is_last = scope.destination.is_last();
        let else_suspends = self.suspends(otherwise.iter().any(|block| block.has_point(is_last)));
        let binders = Binders::of(&pattern);
        let hoists = hoists || else_suspends;
        let is_simple = matches!(&pattern, Pat::Ident(name) if name.subpat.is_none())
            && binders.0.len() == 1
            && !binders.borrows()
            && otherwise.is_none();
        let (origin, may_be_unique) = match source {
            Source::Written => (Origin::Let, mentions_mut(quote!(#annotation #value))),
            Source::Result => (Origin::Result, false),
            Source::Item { may_be_unique } => (Origin::Pattern, may_be_unique),
        };
        let mut model = Variable::new(&shared("model"), origin);
        (model.is_hoisted, model.may_be_unique) = (hoists, may_be_unique);

        let is_ignored = matches!(
            (&pattern, &annotation, &value),
            (
                Pat::Wild(_),
                None,
                Some(Expr::Call(_) | Expr::MethodCall(_))
            )
        );
        let mut code = Code::default();
        if let Some(value) = &mut value {
            let is_alias = source == Source::Written && variable_in(value).is_some();
            let is_extended = binders.borrows() || matches!(bare(value), Expr::Reference(_));
            if hoists && is_extended {
                code.push(self.spill(value, &mut scope.declarations));
            }
            model.is_spent_by_call = self.walk_value(value, pattern::usage([&pattern])) || is_alias;
        }
        if is_ignored {
            value = value.map(|call| Expr::Verbatim(self.ignored(&call)));
        }
        let mut diverted = Code::default();
        let otherwise =
            otherwise.map(|block| self.let_else(block, else_suspends, &mut diverted, scope));
        let ids = self.declare(&binders, &model);

        let annotation = annotation.map(|annotation| quote!(: #annotation));
        let initial = value.as_ref().map(|value| quote!(= #value));
        if !hoists {
            code.push(quote!(let #pattern #annotation #initial #otherwise;));
        } else if is_simple {
            let id = ids[0];
            scope.declarations.extend(
                self.holes
                    .add(move |plan| plan.declaration(id, annotation.as_ref())),
            );
            if let Some(value) = &value {
                code.push(self.assignment(ids.clone(), quote!(#value)));
            }
        } else {
            Immutable.visit_pat_mut(&mut pattern);
            scope.declarations.extend(self.declarations(&ids));
            if value.is_some() {
                let bound = bundle(&binders);
                let matched = quote!({ let #pattern #annotation #initial #otherwise; #bound });
                code.push(self.assignment(ids.clone(), matched));
            }
        }
        code.append(diverted);
        if value.is_some() {
            code.push(self.keep(ids, is_last));
        }
        code
    }

    /// Warns if `let _ = call` drops a computation, as rustc's advice for an unused result would make it.
    fn ignored(&self, call: &Expr) -> TokenStream {
        let (at, stack) = (call.span(), shared("stack"));
        let value = hidden("value", 0, at);
        let probe = self.support.call("probe", at, quote!(&#value));
        let dropped = Ident::new("dropped", at);
        quote_spanned!(generated(at)=> match #call { #value => #probe.sort().#dropped(#stack) })
    }

    /// The `else` of a `let`, which takes the place of the rest of the block. If it `suspends`, its code
    /// goes to `diverted`.
    fn let_else(
        &mut self,
        block: Block,
        suspends: bool,
        diverted: &mut Code,
        scope: &mut Scope,
    ) -> TokenStream {
        let matched = self.flow.here.clone();
        let mut code = self.block(block, &scope.destination);
        scope
            .early_ends
            .extend(mem::replace(&mut self.flow.here, matched));
        if scope.destination.is_last() {
            code.push(quote!(::core::unreachable!();));
        } else {
            let end = scope.end.clone().unwrap_or_else(|| self.fresh_label("end"));
            code.push(quote!(break #end;));
            scope.end = Some(end);
        }
        if !suspends {
            let code = code.nest(TokenStream::new());
            return quote!(else { #code });
        }
        let (failed, matched) = (self.fresh_label("failed"), self.fresh_label("matched"));
        diverted.push(quote!(break #matched;));
        diverted.target(failed.clone());
        diverted.append(code);
        diverted.target(matched);
        quote!(else { break #failed })
    }

    /// Declares a variable like `model` for each binder.
    pub fn declare(&mut self, binders: &Binders, model: &Variable) -> Vec<VariableId> {
        let mut ids = Vec::new();
        for binder in &binders.0 {
            let (is_ref, has_mut) = (binder.by_ref.is_some(), binder.mutability.is_some());
            let id = self.variables.declare(Variable {
                is_mut: has_mut && !is_ref,
                is_hoisted: model.is_hoisted,
                may_be_unique: model.may_be_unique || (has_mut && is_ref),
                is_spent_by_call: model.is_spent_by_call && !has_mut,
                nesting: self.nesting,
                ..Variable::new(&binder.ident, model.origin)
            });
            self.flow.add(Event::Define(id));
            ids.push(id);
        }
        ids
    }

    pub fn declarations(&mut self, ids: &[VariableId]) -> TokenStream {
        let ids = ids.to_vec();
        (self.holes).add(move |plan| ids.iter().map(|&id| plan.declaration(id, None)).collect())
    }

    /// Gives hoisted variables the values in a [`bundle`].
    pub fn assignment(&mut self, ids: Vec<VariableId>, values: TokenStream) -> TokenStream {
        (self.holes).around(values, Span::call_site(), move |plan, values| {
            plan.assignment(&ids, values)
        })
    }

    /// Makes new variables last to the end of their scope. `is_last` says that it ends the block.
    pub fn keep(&mut self, ids: Vec<VariableId>, is_last: bool) -> TokenStream {
        ids.iter()
            .for_each(|&id| self.variables.all[id].ends_block = is_last);
        (self.holes).add(move |plan| ids.iter().map(|&id| plan.keep(id, is_last)).collect())
    }
}

/// The values of `binders`: one alone, or a tuple.
pub fn bundle(binders: &Binders) -> TokenStream {
    match &binders.0[..] {
        [only] => only.ident.to_token_stream(),
        several => {
            let names = several.iter().map(|binder| &binder.ident);
            quote!((#(#names),*))
        }
    }
}
