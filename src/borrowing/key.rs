//! How a layer is told from others of its kind: by the type it holds, or by a name.

/// What `State<K>` or `Env<K>` is asked for by: a type, which stands for itself, or a [`Name`].
pub trait Key {
    /// The type that the layer holds.
    type Held;
}

// Names are unsized, which keeps them apart from every type that a layer can hold.
impl<T> Key for T {
    type Held = T;
}

/// A key declared with [`name!`](super::name!), for layers that hold the same Rust type.
pub trait Name: Key {}

/// Declares names, so that two layers can hold the same Rust type. A name may take lifetimes.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// name!(Rest<'a>: &'a str; Last<'a>: &'a str);
/// stack! { struct Lexer<'a> { rest: State<Rest<'a>>, last: State<Last<'a>> } }
///
/// let text = String::from("ab");
/// let finished = Lexer { rest: &text, last: "" }.run(bind(Rest::get(), Last::put));
/// assert_eq!(finished.last, "ab");
/// ```
#[doc(hidden)]
#[macro_export]
macro_rules! __borrowing_name {
    ($(
        $(#[$attribute:meta])* $visibility:vis $name:ident $(<$($lifetime:lifetime),+>)?: $held:ty
    );+ $(;)?) => {$(
        $(#[$attribute])*
        $visibility struct $name $(<$($lifetime),+>)? (
            [::core::marker::PhantomData<($($(&$lifetime (),)+)?)>],
        );
        impl $(<$($lifetime),+>)? $crate::borrowing::Key for $name $(<$($lifetime),+>)? {
            type Held = $held;
        }
        impl $(<$($lifetime),+>)? $crate::borrowing::Name for $name $(<$($lifetime),+>)? {}
    )+};
}
