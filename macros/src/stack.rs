//! `stack!`: a struct with a field for each layer that holds something, and its trait impls.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Attribute, Generics, Ident, Token, Type, Visibility};

pub const REPEATED_LAYER: &str =
    "this layer is already in the stack: tell the two apart with `name!`";

/// A layer's name, as it was written.
pub fn spelling(kind: &Type) -> String {
    kind.to_token_stream().to_string().replace(' ', "")
}

pub struct Stack {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub generics: Generics,
    pub layers: Vec<Layer>,
}

pub struct Layer {
    pub attributes: Vec<Attribute>,
    pub field: Option<Ident>,
    pub kind: Type,
}

impl Parse for Layer {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let attributes = Attribute::parse_outer(input)?;
        let mut field = None;
        if input.peek2(Token![:]) && !input.peek2(Token![::]) {
            field = Some(input.parse()?);
            input.parse::<Token![:]>()?;
        }
        Ok(Layer {
            attributes,
            field,
            kind: input.parse()?,
        })
    }
}

impl Parse for Stack {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let attributes = Attribute::parse_outer(input)?;
        let visibility = input.parse()?;
        input.parse::<Token![struct]>()?;
        let name = input.parse()?;
        let mut generics: Generics = input.parse()?;
        generics.where_clause = input.parse()?;
        let content;
        syn::braced!(content in input);
        let layers = content
            .parse_terminated(Layer::parse, Token![,])?
            .into_iter()
            .collect();
        Ok(Stack {
            attributes,
            visibility,
            name,
            generics,
            layers,
        })
    }
}

impl Stack {
    pub fn is_repeat(&self, index: usize) -> bool {
        let spelling = |layer: &Layer| layer.kind.to_token_stream().to_string();
        self.layers[..index]
            .iter()
            .any(|earlier| spelling(earlier) == spelling(&self.layers[index]))
    }

    pub fn mistake(&self, index: usize) -> Option<syn::Error> {
        let layer = &self.layers[index];
        if self.is_repeat(index) {
            return Some(syn::Error::new_spanned(&layer.kind, REPEATED_LAYER));
        }
        let field = layer
            .field
            .as_ref()
            .filter(|field| *field == "value" || *field == "layers")?;
        Some(syn::Error::new_spanned(
            field,
            format!("the result of `run` has its own `{field}`: choose another name"),
        ))
    }
}

pub fn expand(root: &TokenStream, stack: &Stack) -> TokenStream {
    let Stack {
        attributes,
        visibility,
        name,
        generics,
        layers,
    } = stack;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let monad = quote!(#root::monad);
    let fields = layers.iter().filter_map(
        |Layer {
             attributes,
             field,
             kind,
         }| {
            let field = field.as_ref()?;
            Some(quote!(#(#attributes)* #visibility #field: <#kind as #monad::Layer>::Slot))
        },
    );
    let kinds: Vec<&Type> = layers.iter().map(|layer| &layer.kind).collect();
    let spellings = kinds.iter().copied().map(spelling);
    let (mut answer, mut handled) = (quote!(Returned), quote!(body));
    for kind in &kinds {
        answer = quote!(<#kind as #monad::Layer>::Answer<#answer>);
        handled = quote!(<#kind as #monad::Layer>::handle::<Self, _>(#handled));
    }
    let mistakes = (0..layers.len())
        .filter_map(|index| stack.mistake(index))
        .map(|error| error.to_compile_error());
    let access = (0..layers.len())
        .filter(|&index| !stack.is_repeat(index))
        .map(|index| access(root, stack, index));
    let pauses = layers.last().map(|Layer { kind, .. }| {
        quote! {
            const PAUSES: bool = <#kind as #monad::Layer>::PAUSES;
            fn between_turns(context: &mut #monad::Context<Self>) -> #monad::Interrupt {
                <#kind as #monad::Layer>::between_turns(context)
            }
        }
    });
    let copies = copies(&monad, layers);
    let bases_are_last = kinds.iter().rev().skip(1).map(|kind| {
        let is_base = quote!(<#kind as #monad::Layer>::BASE);
        quote_spanned!(kind.span()=> ::core::assert!(!#is_base, "this layer is a base: list it last");)
    });
    // A free constant is checked even if the stack is never run, but cannot name its parameters or `Self`.
    let checks = quote!(#(#bases_are_last)*);
    let is_closed = generics.params.is_empty()
        && !kinds
            .iter()
            .any(|kind| mentions_self(kind.to_token_stream()));
    let captures = quote!(false #(|| <#kinds as #monad::Layer>::CAPTURES)*);
    // Nor can a constant in a type, so such a stack is taken to capture.
    let may_capture = if is_closed { &captures } else { &quote!(true) };
    let (now, when_used) = if generics.params.is_empty() && !mentions_self(checks.clone()) {
        (checks, quote!())
    } else {
        (quote!(), checks)
    };
    quote! {
        #(#mistakes)*
        const _: () = { #now };
        #(#attributes)*
        #visibility struct #name #generics #bounds { #(#fields,)* }

        impl #parameters #monad::Monad for #name #arguments #bounds {
            const CAPTURES: bool = { #when_used #captures };
            const __INTERRUPTS: bool = false #(|| <#kinds as #monad::Layer>::__INTERRUPTS)*;
            type Suspension =
                <#root::__support::Captures<{ #may_capture }> as #root::__support::Suspends>::Suspension;
            #pauses
            #copies
            const LAYERS: &[&str] = &[#(#spellings),*];
            type Answer<Returned: #monad::Value> = #answer;
            #[inline]
            fn handle<Returned: #monad::Value>(
                body: impl #monad::Comp<Self, Returned>,
            ) -> impl #monad::Comp<Self, Self::Answer<Returned>> {
                #handled
            }
        }
        #(#access)*
    }
}

fn mentions_self(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions_self(group.stream()),
        TokenTree::Ident(name) => name == "Self",
        TokenTree::Punct(_) | TokenTree::Literal(_) => false,
    })
}

/// The items of the `Monad` impl that copy the environments, or all the slots.
fn copies(monad: &TokenStream, layers: &[Layer]) -> TokenStream {
    let (fields, kinds): (Vec<_>, Vec<_>) = layers
        .iter()
        .filter_map(|layer| Some((layer.field.as_ref()?, &layer.kind)))
        .unzip();
    let rules: Vec<_> = kinds
        .iter()
        .map(|kind| quote!(<<#kind as #monad::Layer>::Rollback as #monad::Rollback>))
        .collect();
    let parts = (0..fields.len()).map(syn::Index::from);
    quote! {
        type SavedEnvironments = (#(#rules::Kept<<#kinds as #monad::Layer>::Slot>,)*);
        #[inline]
        #[allow(clippy::unused_unit)]
        fn save_environments(&self) -> Self::SavedEnvironments { (#(#rules::keep(&self.#fields),)*) }
        #[inline]
        fn restore_environments(&mut self, _saved: Self::SavedEnvironments) {
            #(#rules::restore(&mut self.#fields, _saved.#parts);)*
        }
        #[inline]
        fn clone_layers(&self) -> Self { Self { #(#fields: ::core::clone::Clone::clone(&self.#fields),)* } }
    }
}

/// The `Has` impl of one layer: its slot, and what its control effects roll back.
fn access(root: &TokenStream, stack: &Stack, index: usize) -> TokenStream {
    let (monad, support) = (quote!(#root::monad), quote!(#root::__support));
    let Stack {
        name,
        generics,
        layers,
        ..
    } = stack;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let kind = &layers[index].kind;
    let slot = match &layers[index].field {
        Some(field) => quote!(&mut self.#field),
        None => quote_spanned!(kind.span()=> #support::empty_slot()),
    };
    let (mut types, mut saves, mut restores) = (vec![], vec![], vec![]);
    for (position, Layer { field, kind, .. }) in layers.iter().enumerate() {
        let own_rule = quote!(<<#kind as #monad::Layer>::Rollback as #monad::Rollback>);
        if position < index {
            let part = syn::Index::from(types.len());
            types.push(quote!(#own_rule::Pending));
            saves.push(quote!(#own_rule::keep_pending(_choices)));
            restores.push(quote!(#own_rule::restore_pending(_choices, _saved.#part);));
        }
        let Some(field) = field.as_ref().filter(|_| position != index) else {
            continue;
        };
        let rule = if position < index {
            &quote!(<#monad::Always as #monad::Rollback>)
        } else {
            &own_rule
        };
        let part = syn::Index::from(types.len());
        types.push(quote!(#rule::Kept<<#kind as #monad::Layer>::Slot>));
        saves.push(quote!(#rule::keep(&self.#field)));
        restores.push(quote!(#rule::restore(&mut self.#field, _saved.#part);));
    }
    let below = layers[index + 1..].iter().map(|layer| &layer.kind);
    quote! {
        impl #parameters #monad::Has<#kind> for #name #arguments #bounds {
            type Saved = (#(#types,)*);
            #[inline]
            fn slot(&mut self) -> &mut <#kind as #monad::Layer>::Slot { #slot }
            #[inline]
            #[allow(clippy::unused_unit)]
            fn save(&self, _choices: &#support::Choices) -> Self::Saved { (#(#saves,)*) }
            #[inline]
            fn restore(&mut self, _choices: &mut #support::Choices, _saved: Self::Saved) { #(#restores)* }
            #[inline]
            fn is_above(&self, _layer: ::core::any::TypeId) -> bool {
                false #(|| _layer == ::core::any::TypeId::of::<#below>())*
            }
        }
    }
}
