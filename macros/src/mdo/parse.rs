//! The syntax tree of do-notation, and its parser.

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Expr, Ident, Item, Label, Lifetime, Pat, Token, Type, token};

syn::custom_keyword!(dynamic);

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Owned,
    Borrowing,
}

/// A block, after the `@setting(names)`s that its wrapper or an enclosing block puts first.
pub struct Input {
    pub form: Form,
    /// Variables that the block got a clone of, and so must not change.
    pub frozen: Vec<Ident>,
    /// Closures of which the block got a copy, and whose calls so must change nothing.
    pub copied: Vec<Ident>,
    /// If the block borrows from an enclosing one: the variables which that one needs afterwards.
    pub lent: Option<Vec<Ident>>,
    pub block: Block,
}

pub struct Block {
    pub items: Vec<Item>,
    pub statements: Vec<Statement>,
    /// Absent when the block ends with `;`, and then its value is `()`.
    pub result: Option<Box<Term>>,
    pub span: Span,
}

pub enum Statement {
    /// `pattern <- term;` or `term;`
    Run(Option<Binder>, Term),
    Let(Let),
    /// Drops the result of a computation that has been run.
    Discard(Expr),
}

pub struct Let {
    pub binder: Binder,
    pub value: Option<Expr>,
    pub otherwise: Option<Block>,
    pub source: Source,
}

/// Where the value of a [`Let`] comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Written,
    /// A computation returned it.
    Result,
    /// It is an item of a `for`.
    Item {
        may_be_unique: bool,
    },
}

pub struct Binder {
    pub pattern: Pat,
    pub annotation: Option<Box<Type>>,
}

/// Something that denotes a computation, or a plain Rust statement.
pub enum Term {
    Expr(Expr),
    Block(Option<Lifetime>, Block),
    Dynamic(Dynamic),
    If(Expr, Block, Option<Box<Term>>),
    Match(Expr, Vec<Arm>),
    Loop(Option<Lifetime>, Box<Head>, Block),
}

pub struct Dynamic {
    pub tokens: TokenStream,
    pub block: Block,
}

pub enum Head {
    Endless,
    For(Pat, Expr),
    /// A Rust condition, or a computation that returns one.
    While(Expr),
    /// `while pattern <- computation`
    WhileBound(Binder, Expr),
}

pub struct Arm {
    pub pattern: Pat,
    pub guard: Option<Expr>,
    pub body: Term,
}

impl Parse for Input {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let (mut form, mut frozen, mut lent) = (Form::Owned, Vec::new(), None);
        let mut copied = Vec::new();
        while input.parse::<Option<Token![@]>>()?.is_some() {
            let (setting, content): (Ident, _);
            setting = input.parse()?;
            syn::parenthesized!(content in input);
            let names = Punctuated::<Ident, Token![,]>::parse_terminated(&content)?;
            match setting.to_string().as_str() {
                "borrowing" => form = Form::Borrowing,
                "frozen" => frozen.extend(names),
                "copied" => copied.extend(names),
                "lent" => lent = Some(names.into_iter().collect()),
                _ => return Err(syn::Error::new(setting.span(), "expected a statement")),
            }
        }
        Ok(Self {
            form,
            frozen,
            copied,
            lent: lent.filter(|_| form == Form::Borrowing),
            block: input.parse()?,
        })
    }
}

impl Parse for Block {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut block = Block {
            items: Vec::new(),
            statements: Vec::new(),
            result: None,
            span: input.span(),
        };
        while !input.is_empty() {
            if input.parse::<Option<Token![;]>>()?.is_some() {
                continue;
            }
            if input.peek(Token![let]) {
                block.statements.push(Statement::Let(input.parse()?));
                continue;
            }
            if item_ahead(input)? {
                block.items.push(input.parse()?);
                continue;
            }
            if input.peek(Token![#]) {
                return Err(input.error("a statement of a block takes no attribute: put it on the code around the block"));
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
            if binder.is_some() || needs_separator(&term) {
                input.parse::<Token![;]>()?;
            }
            block.statements.push(Statement::Run(binder, term));
        }
        Ok(block)
    }
}

fn needs_separator(term: &Term) -> bool {
    matches!(term, Term::Expr(expr) if !matches!(expr, Expr::Unsafe(_)))
}

fn item_ahead(input: ParseStream) -> syn::Result<bool> {
    match input.fork().parse() {
        Ok(Item::Macro(item)) if item.ident.is_some() => {
            Err(input.error("define this macro outside the block"))
        }
        Ok(Item::Macro(_) | Item::Verbatim(_)) | Err(_) => Ok(false),
        Ok(_) => Ok(true),
    }
}

impl Parse for Let {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        input.parse::<Token![let]>()?;
        if arrow_ahead(input) {
            return Err(input.error("write `pattern <- computation;` without `let`"));
        }
        let binder = input.parse()?;
        let value = input.parse::<Option<Token![=]>>()?.map(|_| input.parse());
        let value = value.transpose()?;
        let otherwise = match value {
            Some(_) => input.parse::<Option<Token![else]>>()?,
            None => None,
        };
        let otherwise = otherwise.map(|_| braced(input)).transpose()?;
        input.parse::<Token![;]>()?;
        Ok(Let {
            binder,
            value,
            otherwise,
            source: Source::Written,
        })
    }
}

impl Parse for Binder {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let pattern = Pat::parse_multi(input)?;
        let annotation = input.parse::<Option<Token![:]>>()?.map(|_| input.parse());
        Ok(Binder {
            pattern,
            annotation: annotation.transpose()?,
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
        let label = input.parse::<Option<Label>>()?.map(|label| label.name);
        if input.peek(token::Brace) {
            Ok(Term::Block(label, braced(input)?))
        } else if let Some(head) = loop_head(input)? {
            Ok(Term::Loop(label, Box::new(head), braced(input)?))
        } else if label.is_some() {
            Err(input.error("expected a loop or a block after the label"))
        } else if input.peek(dynamic) && input.peek2(token::Brace) {
            input.parse::<dynamic>()?;
            let tokens = input.fork().parse::<proc_macro2::Group>()?.stream();
            let block = braced(input)?;
            Ok(Term::Dynamic(Dynamic { tokens, block }))
        } else if input.parse::<Option<Token![if]>>()?.is_some() {
            let (test, then) = (Expr::parse_without_eager_brace(input)?, braced(input)?);
            let otherwise = input.parse::<Option<Token![else]>>()?;
            let otherwise = otherwise.map(|_| input.parse()).transpose()?;
            Ok(Term::If(test, then, otherwise))
        } else if input.parse::<Option<Token![match]>>()?.is_some() {
            let subject = Expr::parse_without_eager_brace(input)?;
            Ok(Term::Match(subject, arms(input)?))
        } else {
            input.parse().map(Term::Expr)
        }
    }
}

fn loop_head(input: ParseStream) -> syn::Result<Option<Head>> {
    let head = if input.parse::<Option<Token![loop]>>()?.is_some() {
        Head::Endless
    } else if input.parse::<Option<Token![for]>>()?.is_some() {
        let pattern = Pat::parse_multi(input)?;
        input.parse::<Token![in]>()?;
        Head::For(pattern, Expr::parse_without_eager_brace(input)?)
    } else if input.parse::<Option<Token![while]>>()?.is_some() {
        let binder = binder_before_arrow(input)?;
        let test = Expr::parse_without_eager_brace(input)?;
        match binder {
            Some(binder) => Head::WhileBound(binder, test),
            None => Head::While(test),
        }
    } else {
        return Ok(None);
    };
    Ok(Some(head))
}

fn arms(input: ParseStream) -> syn::Result<Vec<Arm>> {
    let content;
    syn::braced!(content in input);
    let mut arms = Vec::new();
    while !content.is_empty() {
        let pattern = Pat::parse_multi_with_leading_vert(&content)?;
        let guard = content.parse::<Option<Token![if]>>()?;
        let guard = guard.map(|_| content.parse()).transpose()?;
        content.parse::<Token![=>]>()?;
        let body = content.parse()?;
        if content.peek(Token![,]) || (needs_separator(&body) && !content.is_empty()) {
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
