//! Finds the variables that code uses, and clones those it would move while later code needs them.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Pat, Token, parse_quote_spanned};

/// Variables by name. A name that is only called may be a function, so it is kept apart.
#[derive(Clone, Default)]
pub struct Variables {
    used: BTreeMap<String, Ident>,
    called: BTreeMap<String, Ident>,
    /// Of variables that are used, those that may be changed: they are assigned, borrowed mutably, or
    /// have a method called. Of variables that are bound, those that are `mut`.
    changing: BTreeMap<String, Ident>,
}

impl Variables {
    pub fn of(expr: &Expr) -> Self {
        let mut free = Self::default();
        free.visit_expr(expr);
        free
    }

    pub fn bound_by(pattern: &Pat) -> Self {
        struct Binders(Variables);
        impl Visit<'_> for Binders {
            fn visit_pat_ident(&mut self, binder: &syn::PatIdent) {
                self.0
                    .used
                    .insert(binder.ident.to_string(), binder.ident.clone());
                if binder.mutability.is_some() && binder.by_ref.is_none() {
                    self.0
                        .changing
                        .insert(binder.ident.to_string(), binder.ident.clone());
                }
                visit::visit_pat_ident(self, binder);
            }
        }
        let mut binders = Binders(Self::default());
        binders.visit_pat(pattern);
        binders.0
    }

    /// What the `let`s in the test of an `if` bind.
    pub fn bound_by_test(test: &Expr) -> Self {
        match test {
            Expr::Let(binding) => Self::bound_by(&binding.pat),
            Expr::Binary(both) => {
                Self::bound_by_test(&both.left).with(Self::bound_by_test(&both.right))
            }
            _ => Self::default(),
        }
    }

    pub fn with(mut self, other: Self) -> Self {
        self.used.extend(other.used);
        self.called.extend(other.called);
        self.changing.extend(other.changing);
        self
    }

    pub fn without(mut self, bound: &Self) -> Self {
        self.used.retain(|name, _| !bound.used.contains_key(name));
        self.called.retain(|name, _| !bound.used.contains_key(name));
        self.changing
            .retain(|name, _| !bound.used.contains_key(name));
        self
    }

    pub fn contains(&self, name: &Ident) -> bool {
        let name = name.to_string();
        self.used.contains_key(&name) || self.called.contains_key(&name)
    }

    /// `code`, which moves these variables, given its own copies of those that are needed `later`.
    /// `locals` are the names known to be variables.
    pub fn copied_for(&self, code: TokenStream, later: &Self, locals: &Self) -> TokenStream {
        let mut moved = self.used.clone();
        moved.extend(
            self.called
                .clone()
                .into_iter()
                .filter(|(name, ident)| locals.contains(ident) || later.used.contains_key(name)),
        );
        let shared: Vec<_> = moved.values().filter(|name| later.contains(name)).collect();
        if shared.is_empty() {
            return code;
        }
        self.with_copies(&shared, code, locals)
    }

    /// `code`, which runs again from the same values on each turn of a loop, and so may not change them.
    pub fn repeated(&self, code: TokenStream, locals: &Self) -> TokenStream {
        let mutable_closures = self
            .called
            .iter()
            .filter(|(name, _)| locals.changing.contains_key(*name));
        let names: Vec<_> = self
            .changing
            .iter()
            .chain(mutable_closures)
            .map(|(_, name)| name)
            .collect();
        if names.is_empty() {
            return code;
        }
        let refusals = self.refusals(&names, locals);
        quote!({ #refusals #(let #names = #names;)* #code })
    }

    /// The same for the test of a `while`, which leaves the variables to the body.
    pub fn repeated_test(&self, code: TokenStream, locals: &Self) -> TokenStream {
        let names: Vec<_> = self.changing.values().collect();
        if names.is_empty() {
            code
        } else {
            self.with_copies(&names, code, locals)
        }
    }

    /// The copies are not `mut`, so the compiler refuses a change to one that `refusals` cannot see.
    fn with_copies(&self, names: &[&Ident], code: TokenStream, locals: &Self) -> TokenStream {
        let refusals = self.refusals(names, locals);
        quote!({ #refusals #(let #names = ::core::clone::Clone::clone(&#names);)* #code })
    }

    /// An error for each of the copied `names` that the block declares `mut` and this code may change.
    fn refusals(&self, names: &[&Ident], locals: &Self) -> TokenStream {
        let mutable = names
            .iter()
            .map(ToString::to_string)
            .filter(|name| locals.changing.contains_key(name));
        let changed =
            mutable.filter_map(|name| self.changing.get(&name).or(self.called.get(&name)));
        let refuse = |name: &Ident| {
            let message = format!(
                "this is a copy of `{name}`, so a change to it would be lost: keep it in a `State`, or use \
                 `fold` or `iter`. If it is only read here, first write `let {name} = {name};`"
            );
            syn::Error::new(name.span(), message).to_compile_error()
        };
        changed.map(refuse).collect()
    }

    fn scoped(&mut self, bound: &Self, visit: impl FnOnce(&mut Self)) {
        let mut inner = Self::default();
        visit(&mut inner);
        *self = std::mem::take(self).with(inner.without(bound));
    }

    fn note(&mut self, name: &Ident) {
        self.used.insert(name.to_string(), name.clone());
    }

    /// Notes that the variable at the root of `place` may be changed.
    fn note_change(&mut self, place: &Expr) {
        match place {
            Expr::Field(field) => self.note_change(&field.base),
            Expr::Index(index) => self.note_change(&index.expr),
            Expr::Paren(inner) => self.note_change(&inner.expr),
            Expr::Group(inner) => self.note_change(&inner.expr),
            Expr::Unary(inner) => self.note_change(&inner.expr),
            Expr::Tuple(places) => places
                .elems
                .iter()
                .for_each(|place| self.note_change(place)),
            _ => self
                .changing
                .extend(variable(place).map(|name| (name.to_string(), name.clone()))),
        }
    }

    /// Notes the `{name}`s of a format string.
    fn note_placeholders(&mut self, text: &syn::LitStr) {
        for piece in text.value().replace("{{", "").split('{').skip(1) {
            let name = piece.split(['}', ':']).next().unwrap_or_default();
            if let Ok(mut name) = syn::parse_str::<Ident>(name) {
                name.set_span(text.span());
                self.note(&name);
            }
        }
    }
}

/// The name, if `expr` is a lone identifier that is spelled like a variable.
pub fn variable(expr: &Expr) -> Option<&Ident> {
    let Expr::Path(path) = expr else { return None };
    let name = path.path.get_ident().filter(|_| path.qself.is_none())?;
    (name != "self" && !name.to_string().starts_with(char::is_uppercase)).then_some(name)
}

/// The place, if `expr` is an assignment or a compound one.
pub fn assigned(expr: &Expr) -> Option<&Expr> {
    use syn::BinOp::{Eq, Ge, Le, Ne};
    match expr {
        Expr::Assign(assignment) => Some(&assignment.left),
        Expr::Binary(syn::ExprBinary { left, op, .. })
            if !matches!(op, Eq(_) | Ne(_) | Le(_) | Ge(_)) =>
        {
            quote!(#op).to_string().ends_with('=').then_some(left)
        }
        _ => None,
    }
}

fn is_mdo(call: &syn::Macro) -> bool {
    call.path
        .segments
        .last()
        .is_some_and(|segment| segment.ident == "mdo")
}

fn is_formatting(call: &syn::Macro) -> bool {
    let name = call
        .path
        .segments
        .last()
        .map(|segment| segment.ident.to_string())
        .unwrap_or_default();
    ["format", "print", "write", "assert", "panic"]
        .iter()
        .any(|stem| name.contains(stem))
}

impl Visit<'_> for Variables {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::MethodCall(call) => self.note_change(&call.receiver),
            Expr::Reference(borrow) if borrow.mutability.is_some() => {
                self.note_change(&borrow.expr)
            }
            _ => assigned(expr)
                .into_iter()
                .for_each(|place| self.note_change(place)),
        }
        match expr {
            Expr::Path(_) => variable(expr).into_iter().for_each(|name| self.note(name)),
            Expr::Call(call) => {
                match variable(&call.func) {
                    Some(name) => drop(self.called.insert(name.to_string(), name.clone())),
                    None => self.visit_expr(&call.func),
                }
                call.args
                    .iter()
                    .for_each(|argument| self.visit_expr(argument));
            }
            Expr::Closure(closure) => {
                let bound = closure
                    .inputs
                    .iter()
                    .map(Self::bound_by)
                    .fold(Self::default(), Self::with);
                self.scoped(&bound, |inner| inner.visit_expr(&closure.body));
            }
            Expr::If(choice) => {
                self.visit_test(&choice.cond, |inner| inner.visit_block(&choice.then_branch));
                choice
                    .else_branch
                    .iter()
                    .for_each(|(_, otherwise)| self.visit_expr(otherwise));
            }
            Expr::While(repeat) => {
                self.visit_test(&repeat.cond, |inner| inner.visit_block(&repeat.body))
            }
            Expr::ForLoop(repeat) => {
                self.visit_expr(&repeat.expr);
                self.scoped(&Self::bound_by(&repeat.pat), |inner| {
                    inner.visit_block(&repeat.body)
                });
            }
            Expr::Binary(both) => {
                self.visit_test(&both.left, |inner| inner.visit_expr(&both.right))
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_arm(&mut self, arm: &syn::Arm) {
        self.scoped(&Self::bound_by(&arm.pat), |inner| match &arm.guard {
            Some((_, guard)) => inner.visit_test(guard, |inner| inner.visit_expr(&arm.body)),
            None => inner.visit_expr(&arm.body),
        });
    }

    fn visit_block(&mut self, block: &syn::Block) {
        let mut bound = Self::default();
        for statement in &block.stmts {
            self.scoped(&bound, |inner| inner.visit_stmt(statement));
            if let syn::Stmt::Local(local) = statement {
                bound = bound.with(Self::bound_by(&local.pat));
            }
        }
    }

    fn visit_item(&mut self, _: &syn::Item) {}

    fn visit_pat(&mut self, _: &Pat) {}

    fn visit_macro(&mut self, call: &syn::Macro) {
        if is_mdo(call) {
            if let Ok(block) = call.parse_body() {
                *self = std::mem::take(self).with(super::expand::free_variables(block));
            }
            return;
        }
        // The second argument of `matches!` is a pattern, which would pass for an expression.
        let tokens: TokenStream = if call.path.is_ident("matches") {
            let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ',');
            call.tokens
                .clone()
                .into_iter()
                .take_while(|token| !is_comma(token))
                .collect()
        } else {
            call.tokens.clone()
        };
        let list = syn::parse::Parser::parse2(
            Punctuated::<Expr, Token![,]>::parse_terminated,
            tokens.clone(),
        );
        let arguments: Vec<Expr> = match list {
            Ok(list) => list.into_iter().collect(),
            Err(_) => syn::parse2(quote!([#tokens])).into_iter().collect(),
        };
        if call.path.is_ident("write") || call.path.is_ident("writeln") {
            arguments
                .iter()
                .take(1)
                .for_each(|sink| self.note_change(sink));
        }
        let (mut named, mut placeholders) = (Self::default(), Self::default());
        for argument in &arguments {
            match argument {
                Expr::Lit(syn::ExprLit {
                    lit: syn::Lit::Str(text),
                    ..
                }) if is_formatting(call) => {
                    placeholders.note_placeholders(text);
                }
                Expr::Assign(assignment) => {
                    named.visit_expr(&assignment.left);
                    self.visit_expr(&assignment.right);
                }
                _ => self.visit_expr(argument),
            }
        }
        *self = std::mem::take(self).with(placeholders.without(&named));
    }
}

impl Variables {
    fn visit_test(&mut self, test: &Expr, guarded: impl FnOnce(&mut Self)) {
        self.visit_expr(test);
        self.scoped(&Self::bound_by_test(test), guarded);
    }
}

/// Makes `expr` clone each variable that it moves and that is needed `later`. Only moves that are
/// plain from the syntax count: arguments, fields of a constructor, `move` closures, nested blocks.
pub fn share(expr: &mut Expr, later: &Variables, locals: &Variables) {
    if let Some(name) = variable(expr) {
        if later.contains(name) {
            let span = Span::call_site().located_at(name.span());
            *expr = parse_quote_spanned!(span=> ::core::clone::Clone::clone(&#name));
        }
        return;
    }
    let operands: Vec<&mut Expr> = match expr {
        Expr::Call(call) => call.args.iter_mut().collect(),
        Expr::MethodCall(call) if variable(&call.receiver).is_some() => {
            call.args.iter_mut().collect()
        }
        Expr::MethodCall(call) => [&mut *call.receiver]
            .into_iter()
            .chain(&mut call.args)
            .collect(),
        Expr::Tuple(tuple) => tuple.elems.iter_mut().collect(),
        Expr::Array(array) => array.elems.iter_mut().collect(),
        Expr::Let(test) => vec![&mut test.expr],
        Expr::Binary(syn::ExprBinary {
            left,
            op: syn::BinOp::And(_),
            right,
            ..
        }) => vec![left, right],
        Expr::Paren(inner) => vec![&mut inner.expr],
        Expr::Group(inner) => vec![&mut inner.expr],
        Expr::Struct(record) => (record.fields.iter_mut())
            .map(|field| {
                if variable(&field.expr).is_some_and(|name| later.contains(name)) {
                    field.colon_token.get_or_insert_default();
                }
                &mut field.expr
            })
            .collect(),
        Expr::Closure(syn::ExprClosure {
            capture: Some(_), ..
        }) => {
            return copy_captures(expr, later, locals);
        }
        Expr::Macro(call) if is_mdo(&call.mac) => return copy_captures(expr, later, locals),
        Expr::Macro(call) if call.mac.path.is_ident("vec") => {
            return share_elements(&mut call.mac, later, locals);
        }
        Expr::Repeat(repeat) => vec![&mut repeat.expr],
        _ => return,
    };
    let mut later = later.clone();
    for operand in operands.into_iter().rev() {
        let uses = Variables::of(operand);
        share(operand, &later, locals);
        later = later.with(uses);
    }
}

/// The contents of a `vec!` are those of an array.
fn share_elements(call: &mut syn::Macro, later: &Variables, locals: &Variables) {
    let elements = &call.tokens;
    let Ok(mut array) = syn::parse2(quote!([#elements])) else {
        return;
    };
    share(&mut array, later, locals);
    if let Some(TokenTree::Group(shared)) = quote!(#array).into_iter().next() {
        call.tokens = shared.stream();
    }
}

fn copy_captures(expr: &mut Expr, later: &Variables, locals: &Variables) {
    *expr = Expr::Verbatim(Variables::of(expr).copied_for(quote!(#expr), later, locals));
}
