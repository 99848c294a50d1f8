//! Blocks and statements to code, recording the flow of control and the uses of variables on the way.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Item};

use super::code::{Code, Support, generated};
use super::destination::{Destination, Exit};
use super::flow::{Arrivals, Event};
use super::holes::Holes;
use super::lowering::{Lowering, Scope};
use super::parse::{Block, Dynamic, Input, Let, Source, Statement, Term};
use super::point::Sort;
use super::record::Record;
use super::shape::{bare, is_plain, leaves};
use super::variable::{Name, Usage};

impl Lowering {
    pub fn run(support: Support, input: Input) -> (Record, Holes, Code) {
        let mut lowering = Self::new(support, &input);
        lowering.flow.add(Event::Pass);
        lowering.exits.push(Exit::of_whole_block());
        let code = lowering.block(input.block, &Destination::RESULT);
        lowering.flow.here.extend(lowering.exits.remove(0).breaks);
        for needed in input.lent.iter().flatten() {
            lowering.note(needed, Vec::new(), Usage::Read);
        }
        let (record, holes) = lowering.into_results();
        (record, holes, code)
    }

    pub fn block(&mut self, block: Block, to: &Destination) -> Code {
        let is_last = to.is_last();
        let has_point = |statement: &Statement| statement.has_point(is_last);
        let last_point = match &block.result {
            Some(result) if result.has_point(is_last) => Some(block.statements.len()),
            _ => block.statements.iter().rposition(has_point),
        };
        let last_point = last_point.filter(|_| self.suspends(true));
        let depth = self.variables.depth();
        self.variables
            .shadow(block.items.iter().flat_map(names_of_item));
        let mut scope = Scope {
            declarations: block.items.iter().map(Item::to_token_stream).collect(),
            destination: to.clone(),
            end: None,
            early_ends: Arrivals::default(),
        };
        let mut code = Code::default();
        for (index, statement) in block.statements.into_iter().enumerate() {
            let hoists = last_point.is_some_and(|last| index < last);
            code.append(self.statement(statement, hoists, &mut scope));
        }
        match block.result {
            Some(result) => code.append(self.term(*result, to)),
            None => code.push(self.deliver_unit(to, block.span)),
        }
        self.flow.here.extend(scope.early_ends);
        scope.end.into_iter().for_each(|end| code.target(end));
        code.end_scope(scope.declarations);
        self.variables.close_to(depth);
        if last_point.is_some() {
            code
        } else {
            code.sealed()
        }
    }

    fn statement(&mut self, statement: Statement, hoists: bool, scope: &mut Scope) -> Code {
        match statement {
            Statement::Let(binding) => self.binding(binding, hoists, scope),
            Statement::Discard(mut value) => {
                let at = value.span();
                self.walk(&mut value, Usage::Move);
                self.discard(quote!(#value), at).into()
            }
            Statement::Run(None, Term::Expr(expr)) if is_plain(&expr) => self.plain(expr).into(),
            Statement::Run(binder, term) => {
                let at = term.span();
                let (mut code, value) = self.evaluate(term, binder.is_none(), scope);
                match binder {
                    None => code.push(self.discard(quote!(#value), at)),
                    Some(binder) => {
                        let binding = Let {
                            binder,
                            value: Some(Expr::Verbatim(quote_spanned!(generated(at)=> { #value }))),
                            otherwise: None,
                            source: Source::Result,
                        };
                        code.append(self.binding(binding, hoists, scope));
                    }
                }
                code
            }
        }
    }

    fn plain(&mut self, mut statement: Expr) -> TokenStream {
        if matches!(&statement, Expr::Tuple(unit) if unit.elems.is_empty()) {
            return TokenStream::new();
        }
        let always_throws = matches!(bare(&statement), Expr::Try(_));
        self.walk(&mut statement, Usage::Move);
        if always_throws {
            self.flow.leave();
            return quote!(let () = #statement; ::core::unreachable!(););
        }
        quote!(#statement;)
    }

    /// Drops `value` with rustc's usual warnings. `throw(e)` may return any type, and meeting `!` here
    /// gives inference one to fall back on.
    fn discard(&self, value: TokenStream, at: Span) -> TokenStream {
        let value = quote!(if false { ::core::unreachable!() } else { #value });
        self.support.dropped(value, at)
    }

    /// Code for `term`, and the name of its value.
    fn evaluate(&mut self, term: Term, allows_plain: bool, scope: &mut Scope) -> (Code, Ident) {
        let sort = if allows_plain {
            Sort::Statement
        } else {
            Sort::Computation
        };
        let term = match term {
            Term::Expr(expr) if !is_plain(&expr) => return self.run_expr(expr, sort),
            other => other,
        };
        let (mut code, value) = (Code::default(), self.fresh("value", term.span()));
        if self.suspends(term.has_point(false)) {
            scope.declarations.extend(quote!(let #value;));
        } else {
            code.push(quote!(let #value;));
        }
        let to = Destination {
            variable: Some(value.clone()),
            allows_plain,
        };
        code.append(self.term(term, &to));
        if !self.flow.is_reached() && allows_plain {
            code.push(quote!(#value = ();));
        }
        (code, value)
    }

    pub fn term(&mut self, term: Term, to: &Destination) -> Code {
        let (at, suspends) = (term.span(), self.suspends(term.has_point(to.is_last())));
        let code = match term {
            Term::Expr(expr) => self.computation(expr, to),
            Term::Dynamic(dynamic) => self.computation(self.staged(dynamic), to),
            Term::Block(None, block) => self.block(block, to),
            Term::Block(Some(label), block) => self.labelled_block(label, block, to),
            Term::If(test, then, otherwise) => self.choice(test, then, otherwise, to, suspends),
            Term::Match(subject, arms) => self.cases(subject, arms, to, suspends),
            Term::Loop(label, head, body) => self.repeat(label, *head, body, to, at),
        };
        if suspends { code } else { code.sealed() }
    }

    /// `dynamic { .. }` as a call. A lone expression only builds a computation, so it is built once,
    /// statically.
    fn staged(&self, Dynamic { tokens, block }: Dynamic) -> Expr {
        let (at, root) = (block.span, self.support.root(block.span));
        let code = match block.result.map(|result| *result) {
            Some(Term::Expr(lone)) if block.statements.is_empty() && block.items.is_empty() => lone,
            _ => Expr::Macro(syn::parse_quote_spanned!(generated(at)=> #root::mdo! { #tokens })),
        };
        let function = self.support.path("dynamic", at);
        let mut call: syn::ExprCall = syn::parse_quote_spanned!(generated(at)=> function());
        *call.func = Expr::Verbatim(function);
        call.args.push(code);
        Expr::Call(call)
    }

    fn computation(&mut self, expr: Expr, to: &Destination) -> Code {
        let at = expr.span();
        if is_plain(&expr) {
            let goes_on = !leaves(&expr);
            let mut code = Code::from(self.plain(expr));
            if goes_on {
                code.push(self.deliver_unit(to, at));
            }
            return code;
        }
        let sort = if to.allows_plain {
            Sort::Statement
        } else {
            Sort::Computation
        };
        if to.is_last() {
            return self.last_step(expr, sort, true).into();
        }
        let (mut code, value) = self.run_expr(expr, sort);
        code.push(to.deliver(quote!(#value), at));
        code
    }
}

pub fn names_of_item(item: &Item) -> Vec<Name> {
    fn imported(tree: &syn::UseTree) -> Vec<Name> {
        match tree {
            syn::UseTree::Path(path) => imported(&path.tree),
            syn::UseTree::Name(leaf) => vec![Name::of(&leaf.ident)],
            syn::UseTree::Rename(leaf) => vec![Name::of(&leaf.rename)],
            syn::UseTree::Group(group) => group.items.iter().flat_map(imported).collect(),
            syn::UseTree::Glob(_) => Vec::new(),
        }
    }
    match item {
        Item::Fn(function) => vec![Name::of(&function.sig.ident)],
        Item::Use(import) => imported(&import.tree),
        _ => Vec::new(),
    }
}
