//! The syntax tree of do-notation, and its parser.

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::{Expr, Pat, Token, Type, token};

use super::check::{confined, loop_test};
use super::sharing::assigned;

syn::custom_keyword!(dynamic);

/// Standard macros that are Rust statements, not computations.
const STATEMENT_MACROS: &[&str] = &[
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
    "print",
    "println",
    "eprint",
    "eprintln",
];

pub struct Block {
    pub statements: Vec<Statement>,
    /// Absent when the block ends with `;`, and then its value is `()`.
    pub result: Option<Box<Term>>,
    pub span: Span,
}

pub enum Statement {
    /// `pattern <- term;` or `term;`
    Run(Option<Binder>, Term),
    /// `let pattern = value;`, with an optional `else { block }`.
    Let(Binder, Expr, Option<Block>),
    /// An assignment, or a call of one of [`STATEMENT_MACROS`].
    Rust(Expr),
}

pub struct Binder {
    pub pattern: Pat,
    pub annotation: Option<Type>,
}

/// Something that denotes a computation.
pub enum Term {
    Expr(Expr),
    Block(Block),
    Dynamic(Block),
    If(Expr, Block, Option<Box<Term>>),
    Match(Expr, Vec<Arm>),
    For(Box<Pat>, Expr, Block),
    While(Option<Box<Pat>>, Expr, Block),
}

pub struct Arm {
    pub pattern: Pat,
    pub guard: Option<Expr>,
    pub body: Term,
}

impl Parse for Block {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut block = Block {
            statements: Vec::new(),
            result: None,
            span: input.span(),
        };
        while !input.is_empty() {
            if input.peek(Token![let]) {
                block.statements.push(let_statement(input)?);
                continue;
            }
            let binder = binder_before_arrow(input)?;
            let term: Term = input.parse()?;
            if input.is_empty() && binder.is_none() {
                block.result = Some(Box::new(term));
                break;
            }
            if input.is_empty() {
                let binder = binder.map(|binder| binder.pattern);
                let message = "a block cannot end with `<-`: follow it with a computation, such as `pure(..)`";
                return Err(syn::Error::new_spanned(binder, message));
            }
            if binder.is_some() || matches!(term, Term::Expr(_)) || input.peek(Token![;]) {
                input.parse::<Token![;]>()?;
            }
            block.statements.push(match (binder, term) {
                (None, Term::Expr(expr)) if is_rust_statement(&expr) => Statement::Rust(expr),
                (binder, term) => Statement::Run(binder, term),
            });
        }
        Ok(block)
    }
}

fn is_rust_statement(expr: &Expr) -> bool {
    assigned(expr).is_some()
        || matches!(expr, Expr::Macro(call) if STATEMENT_MACROS.iter().any(|name| call.mac.path.is_ident(name)))
}

fn let_statement(input: ParseStream) -> syn::Result<Statement> {
    input.parse::<Token![let]>()?;
    if arrow_ahead(input) {
        return Err(input.error("write `pattern <- computation;` without `let`"));
    }
    let binder = input.parse()?;
    input.parse::<Token![=]>()?;
    let value = confined(input.parse()?)?;
    let otherwise = input
        .parse::<Option<Token![else]>>()?
        .map(|_| braced(input))
        .transpose()?;
    input.parse::<Token![;]>()?;
    Ok(Statement::Let(binder, value, otherwise))
}

impl Parse for Binder {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let pattern = Pat::parse_multi(input)?;
        let annotation = input
            .parse::<Option<Token![:]>>()?
            .map(|_| input.parse())
            .transpose()?;
        Ok(Binder {
            pattern,
            annotation,
        })
    }
}

/// Takes the tokens before a `<-`. They are cut out first because `x: T <- m` would otherwise read
/// as the start of `T<..>`.
fn tokens_before_arrow(input: ParseStream) -> Option<TokenStream> {
    let mut tokens = TokenStream::new();
    while !input.peek(Token![<-]) {
        if input.peek(Token![;]) {
            return None;
        }
        tokens.extend([input.parse::<TokenTree>().ok()?]);
    }
    Some(tokens)
}

fn arrow_ahead(input: ParseStream) -> bool {
    tokens_before_arrow(&input.fork()).is_some_and(|tokens| syn::parse2::<Binder>(tokens).is_ok())
}

fn binder_before_arrow(input: ParseStream) -> syn::Result<Option<Binder>> {
    if !arrow_ahead(input) {
        return Ok(None);
    }
    let binder = tokens_before_arrow(input).map(syn::parse2).transpose()?;
    input.parse::<Token![<-]>()?;
    Ok(binder)
}

fn braced(input: ParseStream) -> syn::Result<Block> {
    let content;
    let braces = syn::braced!(content in input);
    Ok(Block {
        span: braces.span.join(),
        ..content.parse()?
    })
}

impl Parse for Term {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let head = |input| confined(Expr::parse_without_eager_brace(input)?);
        if input.peek(token::Brace) {
            braced(input).map(Term::Block)
        } else if input.peek(dynamic) && input.peek2(token::Brace) {
            input.parse::<dynamic>()?;
            braced(input).map(Term::Dynamic)
        } else if input.parse::<Option<Token![if]>>()?.is_some() {
            let (test, then) = (head(input)?, braced(input)?);
            let otherwise = input
                .parse::<Option<Token![else]>>()?
                .map(|_| input.parse());
            Ok(Term::If(test, then, otherwise.transpose()?))
        } else if input.parse::<Option<Token![match]>>()?.is_some() {
            Ok(Term::Match(head(input)?, arms(input)?))
        } else if input.parse::<Option<Token![for]>>()?.is_some() {
            let pattern = Box::new(Pat::parse_multi(input)?);
            input.parse::<Token![in]>()?;
            Ok(Term::For(pattern, head(input)?, braced(input)?))
        } else if input.parse::<Option<Token![while]>>()?.is_some() {
            if input.peek(Token![let]) {
                return Err(input.error(
                    "write `while pattern <- computation { .. }`, or `for` over an iterator",
                ));
            }
            let pattern = binder_before_arrow(input)?.map(|binder| Box::new(binder.pattern));
            Ok(Term::While(
                pattern,
                loop_test(Expr::parse_without_eager_brace(input)?)?,
                braced(input)?,
            ))
        } else if input.peek(Token![loop]) {
            Err(input.error("`mdo!` has no `loop`: use `iter`, or `while pure(true) { .. }`"))
        } else {
            confined(input.parse()?).map(Term::Expr)
        }
    }
}

fn arms(input: ParseStream) -> syn::Result<Vec<Arm>> {
    let content;
    syn::braced!(content in input);
    let mut arms = Vec::new();
    while !content.is_empty() {
        let pattern = Pat::parse_multi_with_leading_vert(&content)?;
        let guard = content
            .parse::<Option<Token![if]>>()?
            .map(|_| confined(content.parse()?))
            .transpose()?;
        content.parse::<Token![=>]>()?;
        let body = content.parse()?;
        if content.peek(Token![,]) || (matches!(body, Term::Expr(_)) && !content.is_empty()) {
            content.parse::<Token![,]>()?;
        }
        arms.push(Arm {
            pattern,
            guard,
            body,
        });
    }
    Ok(arms)
}
