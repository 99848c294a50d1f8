//! Macro calls in a block. The standard ones and nested blocks are read for what they are. Any other is
//! taken to use, in any way, every name that it spells.

use proc_macro2::{Group, Spacing, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Expr, Ident, LitStr, Macro, Pat, Token};

use super::flow::VariableId;
use super::known::Known;
use super::lowering::Lowering;
use super::parse::{Form, Input};
use super::pattern::Binders;
use super::variable::{Mention, SiteId, Usage, is_spelled_as_variable, variable_in};

pub type Arguments = Punctuated<Expr, Token![,]>;

/// A variable of the enclosing block that a nested one names.
pub struct Taken {
    pub variable: VariableId,
    pub written: Ident,
    pub site: SiteId,
    /// Whether the nested block takes it itself, and not a `move` closure around that.
    pub is_direct: bool,
}

impl Lowering {
    pub fn invocation(&mut self, expr: &mut Expr) {
        let Expr::Macro(syn::ExprMacro { mac: call, .. }) = expr else {
            return;
        };
        let known = Known::of(call);
        let read = match known {
            Some(Known::Block) => {
                if let Ok(input) = call.parse_body() {
                    *expr = Expr::Verbatim(self.nested_block(call.clone(), input));
                }
                return;
            }
            Some(Known::Vec) => self.elements(call),
            Some(Known::Matches) => self.matches(call),
            Some(known) => self.formatting(call, known),
            None => None,
        };
        match read {
            Some(tokens) => call.tokens = tokens,
            None => *expr = Expr::Verbatim(self.unknown(call.clone())),
        }
        if known == Some(Known::Panic) && !self.is_in_closure() {
            self.flow.leave();
        }
    }

    /// The contents of a `vec!` are those of an array.
    fn elements(&mut self, call: &Macro) -> Option<TokenStream> {
        let elements = &call.tokens;
        let mut array: Expr = syn::parse2(quote!([#elements])).ok()?;
        self.walk(&mut array, Usage::Move);
        syn::parse2(quote!(#array))
            .ok()
            .map(|array: Group| array.stream())
    }

    fn matches(&mut self, call: &Macro) -> Option<TokenStream> {
        let parser = |input: ParseStream| {
            let (subject, _): (Expr, Token![,]) = (input.parse()?, input.parse()?);
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            let guard = input
                .parse::<Option<Token![if]>>()?
                .map(|_| input.parse::<Expr>());
            let guard = guard.transpose()?;
            input.parse::<Option<Token![,]>>()?;
            Ok((subject, pattern, guard))
        };
        let (mut subject, pattern, mut guard) = call.parse_body_with(parser).ok()?;
        self.walk(&mut subject, super::pattern::usage([&pattern]));
        let depth = self.variables.depth();
        self.variables.shadow(Binders::of(&pattern).names());
        guard
            .iter_mut()
            .for_each(|guard| self.walk(guard, Usage::Move));
        self.variables.close_to(depth);
        let guard = guard.iter();
        Some(quote!(#subject, #pattern #(if #guard)*))
    }

    fn formatting(&mut self, call: &Macro, known: Known) -> Option<TokenStream> {
        let arguments = call.parse_body_with(Arguments::parse_terminated).ok()?;
        let mut arguments: Vec<Expr> = arguments.into_iter().collect();
        let name = call.path.segments.last()?.ident.to_string();
        let before_text = match known {
            Known::Assert if name.ends_with("assert") => 1,
            Known::Assert => 2,
            Known::Write => 1,
            _ => 0,
        };
        if before_text == 1 && known == Known::Assert && arguments.len() == 1 {
            // The message would quote the expansion.
            let (test, at) = (&call.tokens, call.span());
            let message = quote!(#test).to_string();
            arguments.push(syn::parse_quote_spanned!(at=> "assertion failed: {}"));
            arguments.push(syn::parse_quote_spanned!(at=> #message));
        }
        let text = arguments
            .get(before_text)
            .and_then(|text| syn::parse2(quote!(#text)).ok());
        let mut implicit = text.iter().flat_map(placeholders).collect::<Vec<_>>();
        for (index, argument) in arguments.iter_mut().enumerate() {
            match argument {
                Expr::Assign(named) if index > before_text => {
                    implicit.retain(|name| Some(name) != variable_in(&named.left));
                    self.walk(&mut named.right, Usage::Read);
                }
                _ if known == Known::Write && index == 0 => self.walk(argument, Usage::Borrow),
                _ => self.walk(argument, Usage::Read),
            }
        }
        let implicit = self.note_all(implicit, Usage::Read);
        let renamed = self.holes.add(move |plan| {
            let named = plan
                .renamed_among(&implicit)
                .map(|(written, name)| quote!(, #written = #name));
            named.collect()
        });
        Some(quote!(#(#arguments),* #renamed))
    }

    fn note_all(&mut self, names: Vec<Ident>, usage: Usage) -> Vec<(VariableId, Ident)> {
        let noted = names
            .into_iter()
            .filter_map(|name| Some((self.note(&name, Vec::new(), usage)?.0, name)));
        noted.collect()
    }

    fn unknown(&mut self, mut call: Macro) -> TokenStream {
        let is_like_call = Arguments::parse_terminated
            .parse2(call.tokens.clone())
            .is_ok();
        let usage = if is_like_call {
            Usage::MacroArgument
        } else {
            Usage::MacroWord
        };
        let mut in_strings = Vec::new();
        call.tokens = self.words(call.tokens, usage, &mut in_strings);
        let mut in_strings = self.note_all(in_strings, Usage::MacroWord);
        in_strings.sort_by_key(|(variable, _)| *variable);
        in_strings.dedup_by_key(|(variable, _)| *variable);
        // The string may be no format string, so it is the name that is put back.
        self.holes.around(quote!(#call), call.span(), move |plan, call| {
            let (written, names): (Vec<_>, Vec<_>) = plan.renamed_among(&in_strings).unzip();
            if written.is_empty() {
                return call;
            }
            quote!((match (#(&#names,)*) { #[allow(unused_variables)] (#(#written,)*) => #call }))
        })
    }

    /// Notes each word of `tokens` that could be a variable, and collects those in placeholders.
    fn words(
        &mut self,
        tokens: TokenStream,
        usage: Usage,
        in_strings: &mut Vec<Ident>,
    ) -> TokenStream {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let mut rewritten = TokenStream::new();
        for (index, token) in tokens.iter().enumerate() {
            match token {
                TokenTree::Group(group) => {
                    let inner = self.words(group.stream(), usage, in_strings);
                    rewritten.extend([regrouped(group, inner)]);
                    continue;
                }
                TokenTree::Literal(_) => {
                    in_strings.extend(syn::parse2(quote!(#token)).iter().flat_map(placeholders));
                }
                TokenTree::Ident(word)
                    if could_be_variable(word, &tokens[..index], &tokens[index + 1..]) =>
                {
                    let usage = match tokens.get(index + 1) {
                        Some(TokenTree::Group(_)) => Usage::MacroWord,
                        _ => usage,
                    };
                    if let Some((variable, _)) = self.note(word, Vec::new(), usage) {
                        rewritten.extend(self.name_hole(variable, word.clone()));
                        continue;
                    }
                }
                TokenTree::Ident(_) | TokenTree::Punct(_) => {}
            }
            rewritten.extend([token.clone()]);
        }
        rewritten
    }

    fn name_hole(&mut self, variable: VariableId, written: Ident) -> TokenStream {
        self.holes.add(move |plan| {
            let name = plan.name_at(variable, &written);
            quote!(#name)
        })
    }

    /// An owned block moves its variables, as a `move` closure does. A borrowing one borrows them,
    /// unless it is in a closure, which it may outlive.
    fn nested_block(&mut self, mut call: Macro, mut input: Input) -> TokenStream {
        input.form = self.support.form;
        let borrows = input.form == Form::Borrowing && !self.is_in_closure();
        let (inner, ..) = Lowering::run(self.support.clone(), input);
        let mut taken = Vec::new();
        for free in inner
            .variables
            .all
            .into_iter()
            .filter(|free| free.is_outer())
        {
            let Some(variable) = self.variables.resolve(&free.ident) else {
                continue;
            };
            let captured = |mention: Mention| Mention {
                is_captured: true,
                ..mention
            };
            self.variables.all[variable]
                .mentions
                .extend(free.mentions.iter().copied().map(captured));
            let usage = if borrows {
                Usage::Receive
            } else {
                Usage::Capture
            };
            let site = self.site(variable, Vec::new(), usage, free.ident.span());
            if let Some(site) = site {
                let usages = free.mentions.iter().map(|mention| mention.usage);
                self.variables.sites[site].inner_usages.extend(usages);
            }
            if free.ident == "self" {
                call.tokens = self.self_holes(call.tokens, variable);
            }
            let is_direct = !self.is_in_move_closure();
            taken.extend(site.map(|site| Taken {
                variable,
                written: free.ident,
                site,
                is_direct,
            }));
        }
        let (at, tokens) = (call.span(), std::mem::take(&mut call.tokens));
        self.holes.around(tokens, at, move |plan, tokens| {
            plan.nested_block(&call, tokens, &taken, borrows)
        })
    }

    /// No other variable can be called `self`, so if it is renamed, it is renamed in nested blocks too.
    fn self_holes(&mut self, tokens: TokenStream, variable: VariableId) -> TokenStream {
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let rewritten = tokens.iter().enumerate().map(|(index, token)| match token {
            TokenTree::Group(group) => {
                regrouped(group, self.self_holes(group.stream(), variable)).into()
            }
            TokenTree::Ident(word)
                if word == "self" && could_be_variable(word, &[], &tokens[index + 1..]) =>
            {
                self.name_hole(variable, word.clone())
            }
            other => other.clone().into(),
        });
        rewritten.collect()
    }
}

fn regrouped(group: &Group, contents: TokenStream) -> TokenTree {
    let mut copy = Group::new(group.delimiter(), contents);
    copy.set_span(group.span());
    copy.into()
}

/// Whether `word` is no keyword, field, method, lifetime, macro or part of a path.
fn could_be_variable(word: &Ident, before: &[TokenTree], after: &[TokenTree]) -> bool {
    let mark = |token: Option<&TokenTree>| match token {
        Some(TokenTree::Punct(mark)) => Some((mark.as_char(), mark.spacing() == Spacing::Joint)),
        _ => None,
    };
    let mut earlier = before.iter().rev();
    let is_qualified = match (mark(earlier.next()), mark(earlier.next())) {
        (Some(('.', _)), Some(('.', true))) => false,
        (Some(('.' | '\'' | '$', _)), _) | (Some((':', _)), Some((':', true))) => true,
        _ => false,
    };
    let qualifies = matches!(mark(after.first()), Some((':', _) | ('!', false)));
    let is_name = word == "self" || syn::parse2::<Ident>(quote!(#word)).is_ok();
    is_name && is_spelled_as_variable(word) && !is_qualified && !qualifies
}

/// The variables that a format string names, as `{x}` or as a width or precision `x$`.
fn placeholders(text: &LitStr) -> Vec<Ident> {
    let mut names: Vec<Ident> = Vec::new();
    for piece in text.value().replace("{{", "").split('{').skip(1) {
        let Some((inside, _)) = piece.split_once('}') else {
            continue;
        };
        let (argument, format) = inside.split_once(':').unwrap_or((inside, ""));
        let counts = format.split_inclusive('$').filter_map(|part| {
            let is_mark = |letter: char| !letter.is_alphanumeric() && letter != '_';
            let word = part.strip_suffix('$')?.rsplit(is_mark).next()?;
            Some(word.trim_start_matches(|letter: char| letter.is_ascii_digit()))
        });
        for word in counts.chain([argument.trim_end()]) {
            let name = match word {
                "self" => Some(Ident::new(word, text.span())),
                _ => syn::parse_str::<Ident>(word).ok(),
            };
            if let Some(mut name) =
                name.filter(|name| is_spelled_as_variable(name) && !names.contains(name))
            {
                name.set_span(text.span());
                names.push(name);
            }
        }
    }
    names
}
