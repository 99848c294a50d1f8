//! Calls of methods and closures, which may move, change or only read what they are called on.
//!
//! When that is needed later, the expansion asks rustc whether the call moves it (`notation/receiver.rs` in
//! the library). That repeats the arguments, so they must be simple. Otherwise the method's name decides.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

use super::code::{generated, hidden};
use super::invocation::Arguments;
use super::lowering::Lowering;
use super::parse::Form;
use super::plan::Plan;
use super::shape::bare;
use super::variable::{SiteId, Usage, place_in, variable_in};

/// Methods of `Option`, `Result`, `Iterator` and this library that take `self` and a closure or the like.
/// Other types have methods of these names that do not, so a clone that is made for one is never changed.
const CONSUMING: &[&str] = &[
    "and_then",
    "bind",
    "chain",
    "filter",
    "filter_map",
    "flat_map",
    "fold",
    "for_each",
    "interp",
    "is_none_or",
    "is_ok_and",
    "is_some_and",
    "map",
    "map_err",
    "map_or",
    "map_or_else",
    "ok_or",
    "ok_or_else",
    "or_else",
    "resume",
    "unwrap_or",
    "unwrap_or_else",
    "zip",
];

/// Methods that most often change their receiver. They make for a clearer error if it is a clone.
const MUTATING: &[&str] = &[
    "borrow_mut",
    "clear",
    "extend",
    "insert",
    "next",
    "pop",
    "push",
    "push_str",
    "remove",
    "replace",
    "retain",
    "set",
    "sort",
    "take",
    "truncate",
    "update",
];

/// Common names that are not worth the question, which takes time to compile.
const NEVER_MOVING: &[&str] = &[
    "borrow",
    "borrow_mut",
    "choose",
    "clone",
    "guard",
    "is_empty",
    "iter",
    "len",
    "pure",
    "push",
    "put",
    "tell",
    "throw",
    "to_owned",
    "to_string",
];

impl Lowering {
    pub fn call(&mut self, expr: &mut Expr) {
        let Expr::Call(call) = expr else { return };
        let name = variable_in(&call.func).cloned();
        let callee = name.as_ref().and_then(|name| self.variables.resolve(name));
        let callee = callee.map(|id| &self.variables.all[id]);
        let is_nested =
            callee.is_some_and(|callee| self.nesting > callee.nesting || !callee.is_outer());
        let asks =
            is_nested && name.is_some_and(|name| self.can_ask(&name.to_string(), &call.args));
        let is_spent = !asks && callee.is_some_and(|callee| callee.is_spent_by_call);
        let usage = if is_constructor(&call.func) {
            Usage::Move
        } else {
            Usage::Pass
        };
        let site = match callee {
            Some(_) if is_spent => self.place(&mut call.func, Usage::Consume),
            Some(_) => self.place(&mut call.func, Usage::Call),
            None => {
                self.walk(&mut call.func, Usage::Receive);
                None
            }
        };
        call.args
            .iter_mut()
            .for_each(|argument| self.walk(argument, usage));
        match site {
            Some(site) if asks => {
                let arguments = call.args.clone();
                self.ask(expr, site, TokenStream::new(), &arguments);
            }
            _ => self.with_copy(expr, site.filter(|_| is_spent)),
        }
    }

    pub fn method_call(&mut self, expr: &mut Expr) {
        let Expr::MethodCall(call) = expr else { return };
        let method = call.method.to_string();
        let root = place_in(&call.receiver).and_then(|(root, _)| self.variables.resolve(root));
        let asks = self.can_ask(&method, &call.args);
        let is_consumed = root
            .map(|id| &self.variables.all[id])
            .is_some_and(|variable| {
                let is_nested = self.nesting > variable.nesting && self.support.form == Form::Owned;
                let is_fixed = !variable.is_mut && !variable.may_be_unique;
                !asks && is_nested && is_fixed && CONSUMING.contains(&method.as_str())
            });
        let usage = if is_consumed {
            Usage::Consume
        } else if MUTATING.contains(&method.as_str()) {
            Usage::Mutate
        } else {
            Usage::Receive
        };
        let site = match root {
            Some(_) => self.place(&mut call.receiver, usage),
            None => {
                self.walk(&mut call.receiver, usage);
                None
            }
        };
        (call.args.iter_mut()).for_each(|argument| self.walk(argument, Usage::PassToMethod));
        match site {
            Some(site) if asks => {
                let (dot, name, types) = (call.dot_token, &call.method, &call.turbofish);
                let (method, arguments) = (quote!(#dot #name #types), call.args.clone());
                self.ask(expr, site, method, &arguments);
            }
            _ => self.with_copy(expr, site.filter(|_| is_consumed)),
        }
    }

    /// A closure would capture the receiver by value for the branch that is ruled out.
    fn can_ask(&self, name: &str, arguments: &Arguments) -> bool {
        !self.is_in_closure() && !NEVER_MOVING.contains(&name) && arguments.iter().all(is_simple)
    }

    fn ask(&mut self, call: &mut Expr, site: SiteId, method: TokenStream, arguments: &Arguments) {
        let (count, arguments) = (arguments.len(), arguments.to_token_stream());
        let hole =
            self.holes
                .around_with_holes(quote!(#call), call.span(), move |holes, plan, call| {
                    if !plan.outlives(site) {
                        return call;
                    }
                    let arguments = holes.fill(plan, arguments.clone());
                    plan.asking(site, call, &method, arguments, count)
                });
        *call = Expr::Verbatim(hole);
    }

    /// Binds the clone that a call at `site` may need, around the call.
    fn with_copy(&mut self, call: &mut Expr, site: Option<SiteId>) {
        if let Some(site) = site {
            let hole = self
                .holes
                .around(quote!(#call), call.span(), move |plan, call| {
                    plan.with_copy(site, call)
                });
            *call = Expr::Verbatim(hole);
        }
    }
}

impl Plan<'_> {
    /// The call, on a clone if it would move its receiver.
    fn asking(
        &self,
        number: SiteId,
        in_place: TokenStream,
        method: &TokenStream,
        arguments: TokenStream,
        count: usize,
    ) -> TokenStream {
        let site = self.site(number);
        let (at, fields) = (site.span, &site.fields);
        let mut name = self.name(site.variable);
        name.set_span(name.span().located_at(at));
        let place = quote_spanned!(at=> #name #(.#fields)*);
        let [question, stand_in, trial] =
            ["question", "stand_in", "trial"].map(|stem| hidden(stem, number, at));
        let parameters: Vec<_> = (0..count)
            .map(|index| hidden("argument", index, at))
            .collect();
        let asked = self.block.support.call("receiver", at, quote!(&#place));
        let spare = syn::Ident::new("spare", at);
        // With the callee's own span, rustc prints an error that both calls have only once.
        let spared = quote_spanned!(at=> (#question.#spare(&#place)));
        let callee = match method.is_empty() {
            true => quote!((#stand_in.0)),
            false => quote!(#stand_in.0 #method),
        };
        quote_spanned!(generated(at)=> (match #asked {
            #question if !#question.is_moved() => {
                #question.enter_in_place();
                #in_place
            }
            #question if true => {
                #question.enter_moving();
                #spared #method(#arguments)
            }
            #[allow(unused_mut, unused_variables, unused_must_use, clippy::empty_loop)]
            #question => {
                loop {}
                let mut #stand_in = #question.stand_in();
                let mut #trial = |#(#parameters),*| {
                    loop {}
                    ::core::convert::identity(&#stand_in);
                    #callee(#(#parameters),*)
                };
                #question.judge_by(&#trial);
                #trial(#arguments)
            }
        }))
    }
}

fn is_constructor(function: &Expr) -> bool {
    let Expr::Path(path) = bare(function) else {
        return false;
    };
    let is_one = |name: String| name == "pure" || name.starts_with(char::is_uppercase);
    path.path
        .segments
        .last()
        .is_some_and(|last| is_one(last.ident.to_string()))
}

/// Whether `argument` has the same type each time that it is written, and no temporary that is borrowed.
fn is_simple(argument: &Expr) -> bool {
    let is_place =
        |expr: &Expr| place_in(expr).is_some() || matches!(expr, Expr::Verbatim(_) | Expr::Lit(_));
    match bare(argument) {
        Expr::Lit(_) | Expr::Path(_) | Expr::Verbatim(_) => true,
        Expr::Field(field) => is_simple(&field.base),
        Expr::Reference(inner) => is_place(&inner.expr),
        Expr::Unary(inner) => is_simple(&inner.expr),
        Expr::Cast(inner) => is_simple(&inner.expr),
        Expr::Binary(both) => is_simple(&both.left) && is_simple(&both.right),
        Expr::Index(index) => is_place(&index.expr) && is_simple(&index.index),
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_simple),
        Expr::Call(call) => is_constructor(&call.func) && call.args.iter().all(is_simple),
        Expr::MethodCall(call) => {
            let is_cheap =
                NEVER_MOVING.iter().any(|name| call.method == name) && call.args.is_empty();
            is_cheap && !call.method.to_string().starts_with("borrow") && is_place(&call.receiver)
        }
        _ => false,
    }
}
