//! `stack!`: a struct with a field for each layer that holds something, and its trait impls.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::parse::{Parse, ParseStream};
use syn::spanned::Spanned;
use syn::{Attribute, Generics, Ident, Token, Type, Visibility};

pub struct Stack {
    attributes: Vec<Attribute>,
    visibility: Visibility,
    name: Ident,
    generics: Generics,
    layers: Vec<Layer>,
}

struct Layer {
    attributes: Vec<Attribute>,
    field: Option<Ident>,
    kind: Type,
}

impl Parse for Layer {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let attributes = Attribute::parse_outer(input)?;
        let mut field = None;
        if input.peek2(Token![:]) && !input.peek2(Token![::]) {
            field = Some(input.parse()?);
            input.parse::<Token![:]>()?;
        }
        Ok(Layer { attributes, field, kind: input.parse()? })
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
        let layers = content.parse_terminated(Layer::parse, Token![,])?.into_iter().collect();
        Ok(Stack { attributes, visibility, name, generics, layers })
    }
}

impl Stack {
    fn is_repeat(&self, index: usize) -> bool {
        let spelling = |layer: &Layer| layer.kind.to_token_stream().to_string();
        self.layers[..index].iter().any(|earlier| spelling(earlier) == spelling(&self.layers[index]))
    }

    fn mistake(&self, index: usize) -> Option<syn::Error> {
        let layer = &self.layers[index];
        if self.is_repeat(index) {
            let message = "this layer is already in the stack: tell the two apart with `name!`";
            return Some(syn::Error::new_spanned(&layer.kind, message));
        }
        let field = layer.field.as_ref().filter(|field| *field == "value" || *field == "layers")?;
        Some(syn::Error::new_spanned(
            field,
            format!("the result of `run` has its own `{field}`: choose another name"),
        ))
    }
}

pub fn expand(root: &TokenStream, stack: &Stack) -> TokenStream {
    let Stack { attributes, visibility, name, generics, layers } = stack;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let monad = quote!(#root::monad);
    let fields = layers.iter().filter_map(|Layer { attributes, field, kind }| {
        let field = field.as_ref()?;
        Some(quote!(#(#attributes)* #visibility #field: <#kind as #monad::Layer>::Slot))
    });
    let kinds = layers.iter().map(|layer| &layer.kind);
    let (mut answer, mut handled) = (quote!(Returned), quote!(body));
    for kind in kinds.clone() {
        answer = quote!(<#kind as #monad::Layer>::Answer<#answer>);
        handled = quote!(<#kind as #monad::Layer>::handle::<Self, _>(#handled));
    }
    let mistakes =
        (0..layers.len()).filter_map(|index| stack.mistake(index)).map(|error| error.to_compile_error());
    let access =
        (0..layers.len()).filter(|&index| !stack.is_repeat(index)).map(|index| access(&monad, stack, index));
    quote! {
        #(#mistakes)*
        #(#attributes)*
        #visibility struct #name #generics #bounds { #(#fields,)* }

        impl #parameters #monad::Monad for #name #arguments #bounds {
            const CAPTURES: bool = false #(|| <#kinds as #monad::Layer>::CAPTURES)*;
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

/// The `Has` impl of one layer: its slot, and what its control effects roll back.
fn access(monad: &TokenStream, stack: &Stack, index: usize) -> TokenStream {
    let Stack { name, generics, layers, .. } = stack;
    let (parameters, arguments, bounds) = generics.split_for_impl();
    let kind = &layers[index].kind;
    let slot = match &layers[index].field {
        Some(field) => quote!(&mut self.#field),
        None => quote_spanned!(kind.span()=> #monad::empty_slot()),
    };
    let (mut types, mut saves, mut restores) = (Vec::new(), Vec::new(), Vec::new());
    for (position, Layer { field, kind, .. }) in layers.iter().enumerate() {
        let Some(field) = field.as_ref().filter(|_| position != index) else { continue };
        let rule = if position < index {
            quote!(#monad::Always)
        } else {
            quote!(<#kind as #monad::Layer>::Rollback)
        };
        let (rule, part) = (quote!(<#rule as #monad::Rollback>), syn::Index::from(types.len()));
        types.push(quote!(#rule::Kept<<#kind as #monad::Layer>::Slot>));
        saves.push(quote!(#rule::keep(&self.#field)));
        restores.push(quote!(#rule::restore(&mut self.#field, _saved.#part);));
    }
    quote! {
        impl #parameters #monad::Has<#kind> for #name #arguments #bounds {
            type Saved = (#(#types,)*);
            #[inline]
            fn slot(&mut self) -> &mut <#kind as #monad::Layer>::Slot { #slot }
            #[inline]
            #[allow(clippy::unused_unit)]
            fn save(&self) -> Self::Saved { (#(#saves,)*) }
            #[inline]
            fn restore(&mut self, _saved: Self::Saved) { #(#restores)* }
        }
    }
}
