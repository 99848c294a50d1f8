//! Turns do-notation into calls of `bind`, `iter` and `Either`.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Pat};

use super::parse::{Arm, Binder, Block, Statement, Term};
use super::sharing::{self, Variables};

/// How many statements one `zip` may join; more would only deepen the types.
const LONGEST_ZIP: usize = 4;

/// How many binds may nest before the type of the rest is hidden. While it is being inferred, the type
/// of a bind holds that of its rest twice, so the compiler's work doubles with each.
const LONGEST_CHAIN: usize = 4;

pub fn expand(root: &TokenStream, block: Block) -> TokenStream {
    Expander {
        root,
        locals: Variables::default(),
        copies: true,
        binds: 0,
    }
    .delayed(block)
    .code
}

pub fn free_variables(block: Block) -> Variables {
    Expander {
        root: &TokenStream::new(),
        locals: Variables::default(),
        copies: false,
        binds: 0,
    }
    .block(block)
    .free
}

/// Code that moves its `free` variables.
struct Expanded {
    code: TokenStream,
    free: Variables,
}

#[derive(Clone)]
struct Expander<'a> {
    root: &'a TokenStream,
    /// The variables that enclosing statements bind.
    locals: Variables,
    /// Off when only the free variables are wanted, which keeps nested `mdo!`s from being analysed
    /// twice at every level.
    copies: bool,
    /// How many binds enclose this code.
    binds: usize,
}

impl Expander<'_> {
    fn binding(&self, bound: &Variables) -> Self {
        Self {
            locals: self.locals.clone().without(bound).with(bound.clone()),
            ..*self
        }
    }

    /// The path of a support item, placed at the user's code so that errors point there.
    fn support(&self, name: &str, span: Span) -> TokenStream {
        let span = Span::call_site().located_at(span);
        let root = self.root.clone().into_iter().map(|mut token| {
            token.set_span(token.span().located_at(span));
            token
        });
        let name = Ident::new(name, span);
        quote_spanned!(span=> #(#root)*::__support::#name)
    }

    fn call(&self, name: &str, span: Span, arguments: TokenStream) -> TokenStream {
        let function = self.support(name, span);
        quote_spanned!(Span::call_site().located_at(span)=> #function(#arguments))
    }

    /// A block that evaluates nothing until it runs, so that recursion through it is safe.
    fn delayed(&self, block: Block) -> Expanded {
        let span = block.span;
        let inert = block
            .statements
            .first()
            .is_some_and(|first| runs_variable(first).is_some());
        let Expanded { code, free } = self.block(block);
        let code = if inert {
            code
        } else {
            self.call("defer", span, quote!(move || #code))
        };
        Expanded { code, free }
    }

    fn block(&self, block: Block) -> Expanded {
        let mut ends_in_effect = block.result.is_none()
            && matches!(
                block.statements.last(),
                Some(Statement::Run(None, Term::Expr(_)))
            );
        let mut scope = self.clone();
        let mut groups = Vec::new();
        for group in independent_runs(block.statements) {
            let bound = group
                .iter()
                .map(bound_by)
                .fold(Variables::default(), Variables::with);
            let mut inner = scope.binding(&bound);
            inner.binds += usize::from(matches!(group[0], Statement::Run(..)));
            groups.push((scope, group, bound));
            scope = inner;
        }
        let mut rest = match block.result {
            Some(term) => scope.term(*term, &Variables::default()),
            None => self.unit(block.span),
        };
        for (scope, group, bound) in groups.into_iter().rev() {
            rest = scope.group(
                group,
                rest.code,
                rest.free.without(&bound),
                std::mem::take(&mut ends_in_effect),
            );
        }
        rest
    }

    fn unit(&self, span: Span) -> Expanded {
        Expanded {
            code: self.call("pure", span, quote!(())),
            free: Variables::default(),
        }
    }

    fn group(
        &self,
        group: Vec<Statement>,
        mut rest: TokenStream,
        mut later: Variables,
        mut is_last: bool,
    ) -> Expanded {
        let mut operands = Vec::new();
        for (index, statement) in group.into_iter().enumerate().rev() {
            let (binder, term) = match statement {
                Statement::Run(binder, term) => (binder, term),
                Statement::Let(binder, value, otherwise) => {
                    return self.let_in(&binder, value, otherwise, rest, later);
                }
                Statement::Rust(expr) => {
                    return Expanded {
                        free: later.with(Variables::of(&expr)),
                        code: quote!({ #expr; #rest }),
                    };
                }
            };
            let span = span_of(&term);
            let value = format_ident!("value{index}", span = Span::mixed_site().located_at(span));
            let value = if let Some(binder) = binder {
                let binder = binder_tokens(&binder);
                rest = quote!({ let #binder = #value; #rest });
                quote!(#value)
            } else if std::mem::take(&mut is_last) {
                // `throw(e);` may return any type. Meeting `!` here gives inference one to fall back on.
                rest =
                    quote!({ let _ = if false { ::core::unreachable!() } else { #value }; #rest });
                quote!(#value)
            } else {
                quote!(_)
            };
            let operand = self.term(term, &later);
            later = later.with(operand.free);
            operands.push((value, operand.code, span));
        }
        let zipped =
            operands
                .into_iter()
                .rev()
                .reduce(|(left, first, span), (right, second, at)| {
                    (
                        quote!((#left, #right)),
                        self.call("zip", at, quote!(#first, #second)),
                        span,
                    )
                });
        let code = match zipped {
            Some((values, operand, span)) => {
                let rest = if self.binds % LONGEST_CHAIN == LONGEST_CHAIN - 1 {
                    self.hidden(span, rest)
                } else {
                    rest
                };
                self.call("bind", span, quote!(#operand, move |#values| #rest))
            }
            None => rest,
        };
        Expanded { code, free: later }
    }

    /// The same computation, with a type that does not mention that of `code`.
    fn hidden(&self, span: Span, code: TokenStream) -> TokenStream {
        let context = Ident::new("context", Span::mixed_site());
        let step = self.call("step_built", span, quote!(move || #code, #context));
        self.call("primitive", span, quote!(move |#context| #step))
    }

    fn let_in(
        &self,
        binder: &Binder,
        value: Expr,
        otherwise: Option<Block>,
        rest: TokenStream,
        later: Variables,
    ) -> Expanded {
        let Some(otherwise) = otherwise else {
            let Expanded { code: value, free } = self.expr(value, &later);
            let binder = binder_tokens(binder);
            return Expanded {
                code: quote!({ let #binder = #value; #rest }),
                free: later.with(free),
            };
        };
        let (span, otherwise) = (otherwise.span, self.block(otherwise));
        let later = later.with(otherwise.free);
        let Expanded { code: value, free } = self.expr(value, &later);
        let (yes, no) = (
            self.side(0, 2, span, rest),
            self.side(1, 2, span, otherwise.code),
        );
        let pattern = &binder.pattern;
        let value = match &binder.annotation {
            Some(annotation) => quote!(::core::convert::identity::<#annotation>(#value)),
            None => value,
        };
        Expanded {
            code: quote!(match #value { #pattern => #yes, _ => #no }),
            free: later.with(free),
        }
    }

    fn expr(&self, mut expr: Expr, later: &Variables) -> Expanded {
        let free = Variables::of(&expr);
        if self.copies {
            sharing::share(&mut expr, later, &self.locals);
        }
        Expanded {
            code: quote!(#expr),
            free,
        }
    }

    fn term(&self, term: Term, later: &Variables) -> Expanded {
        let span = span_of(&term);
        let Expanded { code, free } = match term {
            Term::Expr(expr) => return self.expr(expr, later),
            Term::If(test, then, otherwise) => return self.choice(test, then, otherwise, later),
            Term::Match(subject, arms) => return self.cases(subject, arms, later),
            Term::For(pattern, items, body) => return self.for_each(&pattern, items, body, later),
            Term::Block(block) => self.block(block),
            Term::While(pattern, test, body) => self.repeat(pattern.as_deref(), test, body),
            Term::Dynamic(block) => {
                // A lone expression only builds a computation, so it is built once, statically.
                let lone = block.statements.is_empty()
                    && matches!(block.result.as_deref(), Some(Term::Expr(_)));
                let Expanded { code, free } = if lone {
                    self.block(block)
                } else {
                    self.delayed(block)
                };
                Expanded {
                    code: self.call("dynamic", span, code),
                    free,
                }
            }
        };
        Expanded {
            code: free.copied_for(code, later, &self.locals),
            free,
        }
    }

    /// A block under a pattern, with its own copies of what is needed `later`.
    fn under(&self, bound: &Variables, body: Term, later: &Variables) -> Expanded {
        let Expanded { code, free } = self
            .binding(bound)
            .term(body, &later.clone().without(bound));
        Expanded {
            code,
            free: free.without(bound),
        }
    }

    /// Injects the `index`th of `count` alternatives into a balanced tree of `Either`s.
    fn side(&self, index: usize, count: usize, span: Span, code: TokenStream) -> TokenStream {
        let half = count / 2;
        match count {
            0 | 1 => code,
            _ if index < half => self.call("Left", span, self.side(index, half, span, code)),
            _ => self.call(
                "Right",
                span,
                self.side(index - half, count - half, span, code),
            ),
        }
    }

    fn choice(
        &self,
        test: Expr,
        then: Block,
        otherwise: Option<Box<Term>>,
        later: &Variables,
    ) -> Expanded {
        let span = then.span;
        let then = self.under(&Variables::bound_by_test(&test), Term::Block(then), later);
        let otherwise = otherwise.map_or_else(|| self.unit(span), |term| self.term(*term, later));
        let (yes, no) = (
            self.side(0, 2, span, then.code),
            self.side(1, 2, span, otherwise.code),
        );
        let free = then.free.with(otherwise.free);
        let Expanded {
            code: test,
            free: used,
        } = self.expr(test, &later.clone().with(free.clone()));
        Expanded {
            code: quote!(if #test { #yes } else { #no }),
            free: free.with(used),
        }
    }

    fn cases(&self, subject: Expr, arms: Vec<Arm>, later: &Variables) -> Expanded {
        let count = arms.len();
        let (mut code, mut free) = (TokenStream::new(), Variables::default());
        for (
            index,
            Arm {
                pattern,
                guard,
                body,
            },
        ) in arms.into_iter().enumerate()
        {
            let mut bound = Variables::bound_by(&pattern);
            if let Some(guard) = &guard {
                free = free.with(Variables::of(guard).without(&bound));
                bound = bound.with(Variables::bound_by_test(guard));
            }
            let span = span_of(&body);
            let body = self.under(&bound, body, later);
            free = free.with(body.free);
            let (guard, body) = (guard.into_iter(), self.side(index, count, span, body.code));
            code.extend(quote!(#pattern #(if #guard)* => #body,));
        }
        let Expanded {
            code: subject,
            free: used,
        } = self.expr(subject, &later.clone().with(free.clone()));
        Expanded {
            code: quote!(match #subject { #code }),
            free: free.with(used),
        }
    }

    fn for_each(&self, pattern: &Pat, items: Expr, body: Block, later: &Variables) -> Expanded {
        let span = items.span();
        let Expanded { code: body, free } = self.under(
            &Variables::bound_by(pattern),
            Term::Block(body),
            &Variables::default(),
        );
        let body = free.repeated(body, &self.locals);
        let body = free.copied_for(quote!(move |#pattern| #body), later, &self.locals);
        let Expanded {
            code: items,
            free: used,
        } = self.expr(items, &later.clone().with(free.clone()));
        Expanded {
            code: self.call("for_each", span, quote!(#items, #body)),
            free: free.with(used),
        }
    }

    fn repeat(&self, pattern: Option<&Pat>, test: Expr, body: Block) -> Expanded {
        let span = test.span();
        let bound = pattern.map(Variables::bound_by).unwrap_or_default();
        let Expanded { code: body, free } =
            self.under(&bound, Term::Block(body), &Variables::default());
        let Expanded {
            code: test,
            free: used,
        } = self.expr(test, &free);
        let (test, body) = (
            used.repeated_test(test, &self.locals),
            free.repeated(body, &self.locals),
        );
        let pattern = pattern.map_or(quote!(true), |pattern| quote!(#pattern));
        let tested = Ident::new("tested", Span::mixed_site());
        let next = quote!(move |#tested| match #tested {
            #pattern => ::core::option::Option::Some(#body),
            _ => ::core::option::Option::None,
        });
        Expanded {
            code: self.call("while_some", span, quote!(#test, #next)),
            free: free.with(used),
        }
    }
}

fn binder_tokens(
    Binder {
        pattern,
        annotation,
    }: &Binder,
) -> TokenStream {
    let annotation = annotation.iter();
    quote!(#pattern #(: #annotation)*)
}

fn bound_by(statement: &Statement) -> Variables {
    match statement {
        Statement::Run(Some(binder), _) | Statement::Let(binder, ..) => {
            Variables::bound_by(&binder.pattern)
        }
        Statement::Run(None, _) | Statement::Rust(_) => Variables::default(),
    }
}

fn runs_variable(statement: &Statement) -> Option<&Ident> {
    match statement {
        Statement::Run(_, Term::Expr(expr)) => sharing::variable(expr),
        _ => None,
    }
}

/// Groups a statement with those after it that only run an outer variable. A group is zipped, not
/// bound, so a shared computation runs its operands by reference instead of cloning them.
fn independent_runs(statements: Vec<Statement>) -> Vec<Vec<Statement>> {
    let mut groups: Vec<Vec<Statement>> = Vec::new();
    for statement in statements {
        let independent = |group: &[Statement], name| {
            group.len() < LONGEST_ZIP
                && group.iter().all(|earlier| {
                    matches!(earlier, Statement::Run(..)) && !bound_by(earlier).contains(name)
                })
        };
        match (groups.last_mut(), runs_variable(&statement)) {
            (Some(group), Some(name)) if independent(group, name) => group.push(statement),
            _ => groups.push(vec![statement]),
        }
    }
    groups
}

fn span_of(term: &Term) -> Span {
    match term {
        Term::Expr(expr)
        | Term::If(expr, ..)
        | Term::Match(expr, _)
        | Term::For(_, expr, _)
        | Term::While(_, expr, _) => expr.span(),
        Term::Block(block) | Term::Dynamic(block) => block.span,
    }
}
