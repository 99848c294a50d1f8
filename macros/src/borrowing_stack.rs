//! The borrowing `stack!`: the struct that the owned one declares, with the borrowing traits.
//!
//! The struct has only the fields that the user fills in. What else a layer needs, a place for the
//! error in flight and a stack of rollback marks, is in two lists of nested pairs that the context
//! holds, with an entry for each layer.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use crate::stack::{Layer, Stack};

pub fn expand(root: &TokenStream, mut stack: Stack) -> TokenStream {
    let mistakes: Vec<_> = (0..stack.layers.len())
        .filter_map(|index| refusal(&stack.layers[index]).or_else(|| stack.mistake(index)))
        .map(|error| error.to_compile_error())
        .collect();
    // The rest is still declared, so that one mistake gives one error.
    stack.layers.retain(|layer| refusal(layer).is_none());
    let (declaration, monad) = (declaration(root, &stack), monad(root, &stack));
    let access = (0..stack.layers.len())
        .filter(|&index| !stack.is_repeat(index))
        .map(|index| access(root, &stack, index));
    quote!(#(#mistakes)* #declaration #monad #(#access)*)
}

/// Goes by the name, because the borrowing prelude does not bring these layers into scope.
fn refusal(layer: &Layer) -> Option<syn::Error> {
    let Type::Path(kind) = &layer.kind else {
        return None;
    };
    let name = &kind.path.segments.last()?.ident;
    let resumes_twice = ["Cont", "Nondet", "Shift", "Interact"]
        .iter()
        .any(|layer| name == layer);
    resumes_twice.then(|| {
        let message = format!(
            "`{name}` can resume a computation twice, and one that borrows runs only once: \
             declare this stack with the `stack!` of `metacomp::prelude`"
        );
        syn::Error::new_spanned(kind, message)
    })
}

fn declaration(root: &TokenStream, stack: &Stack) -> TokenStream {
    let support = quote!(#root::borrowing::__support);
    let Stack {
        attributes,
        visibility,
        name,
        generics,
        layers,
    } = stack;
    let lifetimes = generics.lifetimes().map(|parameter| &parameter.lifetime);
    let types = generics.type_params().map(|parameter| &parameter.ident);
    let parameters = quote!((#(&#lifetimes (),)* #(*const #types,)*));
    let fields = layers.iter().filter_map(|layer| {
        let (attributes, field, kind) = (&layer.attributes, layer.field.as_ref()?, &layer.kind);
        let mut slot = quote!(<#kind as #support::Layer>::Slot);
        if !generics.params.is_empty() {
            // A struct must use its parameters, and an `Except<Error<'a>>` has no field to do so.
            slot = quote!(<#slot as #support::Mentioning<#parameters>>::Itself);
        }
        Some(quote!(#(#attributes)* #visibility #field: #slot))
    });
    let bounds = &generics.where_clause;
    quote! {
        #(#attributes)*
        #visibility struct #name #generics #bounds { #(#fields,)* }
    }
}

fn monad(root: &TokenStream, stack: &Stack) -> TokenStream {
    let (borrowing, support) = (
        quote!(#root::borrowing),
        quote!(#root::borrowing::__support),
    );
    let name = &stack.name;
    let (parameters, arguments, bounds) = stack.generics.split_for_impl();
    let kinds = stack.layers.iter().map(|layer| &layer.kind);
    let spellings = kinds
        .clone()
        .map(|kind| kind.to_token_stream().to_string().replace(' ', ""));
    let (mut answer, mut handled) = (quote!(Returned), quote!(body));
    for kind in kinds.clone() {
        answer = quote!(<#kind as #support::Layer>::Answer<#answer>);
        handled = quote!(<#kind as #support::Layer>::handle::<Self, _>(#handled));
    }
    let (mut raised, mut marks) = (quote!(()), quote!(()));
    for kind in kinds.clone().rev() {
        raised = quote!((::core::option::Option<<#kind as #support::Layer>::Raised>, #raised));
        marks = quote!((#support::Marks<<#kind as #support::Layer>::Slot>, #marks));
    }
    let above_the_last = kinds.rev().skip(1);
    quote! {
        impl #parameters #borrowing::Monad for #name #arguments #bounds {
            const LAYERS: &'static [&'static str] = &[#(#spellings),*];
            type Answer<Returned> = #answer;
            type Raised = #raised;
            type Marks = #marks;
            #[inline]
            fn handle<Returned>(
                body: impl #borrowing::Comp<Self, Returned>,
            ) -> impl #borrowing::Comp<Self, Self::Answer<Returned>> {
                #(#support::is_transformer::<#above_the_last>();)*
                #handled
            }
        }
    }
}

/// The path to the entry of the layer at `index`, in a list of nested pairs.
fn entry(index: usize) -> TokenStream {
    let rests = std::iter::repeat_n(syn::Index::from(1), index);
    quote!(#(.#rests)* .0)
}

/// The `Has` impl of one layer: its places, and what its control effect rolls back.
fn access(root: &TokenStream, stack: &Stack, index: usize) -> TokenStream {
    let support = quote!(#root::borrowing::__support);
    let name = &stack.name;
    let (parameters, arguments, bounds) = stack.generics.split_for_impl();
    let Layer { field, kind, .. } = &stack.layers[index];
    let layer = quote!(<#kind as #support::Layer>);
    let slot = match field {
        Some(field) => quote!(&mut self.#field),
        None => quote_spanned!(kind.span()=> #root::__support::empty_slot()),
    };
    let (mut marks, mut unmarks) = (vec![], vec![]);
    for (position, Layer { field, kind, .. }) in stack.layers[..index].iter().enumerate() {
        let Some(field) = field else { continue };
        let entry = entry(position);
        marks.push(quote! {
            <#kind as #support::Before<#layer::Effect, <#kind as #support::Layer>::Slot>>::mark(
                &self.#field,
                &mut _marks #entry,
            );
        });
        unmarks.push(quote!(_marks #entry.unmark(&mut self.#field, _roll_back);));
    }
    let entry = entry(index);
    quote! {
        impl #parameters #root::borrowing::Has<#kind> for #name #arguments #bounds {
            #[inline]
            fn slot(&mut self) -> &mut #layer::Slot { #slot }
            #[inline]
            fn raised(raised: &mut Self::Raised) -> &mut ::core::option::Option<#layer::Raised> {
                &mut raised #entry
            }
            #[inline]
            fn mark(&self, _marks: &mut Self::Marks) { #(#marks)* }
            #[inline]
            fn unmark(&mut self, _marks: &mut Self::Marks, _roll_back: bool) { #(#unmarks)* }
        }
    }
}
