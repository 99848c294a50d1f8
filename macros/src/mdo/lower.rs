//! Blocks and statements to code, recording the flow of control and the uses of variables on the way.

use std::ops::Range;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Ident, Item, Lifetime};

use super::code::{Code, Holes, Support, generated, hidden};
use super::exit::Exit;
use super::flow::{Arrivals, Event, Flow, Node};
use super::parse::{Block, Dynamic, Form, Input, Let, Source, Statement, Term};
use super::point::{Point, Sort};
use super::shape::{bare, is_plain, leaves};
use super::variable::{Name, Usage, VariableId, Variables};
use super::walk::Closure;

/// Where the value of a term goes.
#[derive(Clone)]
pub struct Destination {
    /// `None` for the result of the whole block.
    pub variable: Option<Ident>,
    /// Whether a plain Rust expression may stand for a computation that returns `()`.
    pub allows_plain: bool,
}

impl Destination {
    pub const RESULT: Self = Self {
        variable: None,
        allows_plain: false,
    };

    pub fn is_last(&self) -> bool {
        self.variable.is_none()
    }

    pub fn deliver(&self, value: TokenStream, at: Span) -> TokenStream {
        match &self.variable {
            Some(variable) => quote_spanned!(generated(at)=> #variable = #value;),
            None => quote_spanned!(generated(at)=> return ::core::result::Result::Ok(#value);),
        }
    }
}

/// A loop with points in it.
pub struct Loop {
    /// From its head to its end.
    pub nodes: Range<Node>,
    pub entry: Lifetime,
    pub in_scope: Vec<VariableId>,
}

/// A block that is being lowered.
pub struct Scope {
    pub declarations: TokenStream,
    pub destination: Destination,
    /// Where the `else` of a `let` goes on, and from which nodes.
    pub end: Option<Lifetime>,
    pub early_ends: Arrivals,
}

pub struct Lowering {
    pub support: Support,
    pub frozen: Vec<Name>,
    pub copied: Vec<Name>,
    pub is_lent: bool,
    pub variables: Variables,
    pub flow: Flow,
    pub holes: Holes,
    pub points: Vec<Point>,
    pub loops: Vec<Loop>,
    pub witnesses: Vec<Ident>,
    pub open_loops: Vec<usize>,
    pub exits: Vec<Exit>,
    pub closures: Vec<Closure>,
    pub locked: Vec<VariableId>,
    /// How many branches and loops enclose this code.
    pub nesting: usize,
    names_made: usize,
}

impl Lowering {
    pub fn run(support: Support, input: Input) -> (Self, Code) {
        let mut lowering = Self {
            support,
            frozen: input.frozen.iter().map(Name::of).collect(),
            copied: input.copied.iter().map(Name::of).collect(),
            is_lent: input.lent.is_some(),
            variables: Variables::default(),
            flow: Flow::default(),
            holes: Holes::default(),
            points: Vec::new(),
            loops: Vec::new(),
            witnesses: Vec::new(),
            open_loops: Vec::new(),
            exits: Vec::new(),
            closures: Vec::new(),
            locked: Vec::new(),
            nesting: 0,
            names_made: 0,
        };
        lowering.flow.add(Event::Pass);
        lowering.exits.push(Exit::of_whole_block());
        let code = lowering.block(input.block, &Destination::RESULT);
        lowering.flow.here.extend(lowering.exits.remove(0).breaks);
        for needed in input.lent.iter().flatten() {
            lowering.note(needed, Vec::new(), Usage::Read);
        }
        (lowering, code)
    }

    pub fn fresh(&mut self, stem: &str, at: Span) -> Ident {
        self.names_made += 1;
        hidden(stem, self.names_made, at)
    }

    pub fn fresh_label(&mut self, stem: &str) -> Lifetime {
        let name = self.fresh(stem, Span::call_site());
        Lifetime::new(&format!("'{name}"), name.span())
    }

    /// Whether code can be suspended, given whether it has a point.
    pub fn suspends(&self, has_point: bool) -> bool {
        has_point && self.support.form == Form::Owned
    }

    /// Ends the path through the block.
    pub fn finish(&mut self) {
        let arrivals = self.flow.leave();
        self.exits[0].breaks.extend(arrivals);
    }

    pub fn deliver(&mut self, value: TokenStream, to: &Destination, at: Span) -> TokenStream {
        if to.is_last() {
            self.finish();
        }
        to.deliver(value, at)
    }

    /// Gives `()`, unless control cannot get here, where any type may be wanted.
    pub fn deliver_unit(&mut self, to: &Destination, at: Span) -> TokenStream {
        if !self.flow.is_reached() {
            return quote!(::core::unreachable!(););
        }
        self.deliver(quote_spanned!(generated(at)=> ()), to, at)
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
