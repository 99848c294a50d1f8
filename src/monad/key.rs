//! How a layer is told from others of its kind: by the type it holds, or by a name.

use super::Value;

/// What `State<K>` or `Env<K>` is asked for by: a type, which stands for itself, or a [`Name`].
pub trait Key: 'static {
    /// The type that the layer holds.
    type Held: Value;
}

impl<T: Value> Key for T {
    type Held = T;
}

/// A key declared with [`name!`](crate::name), for layers that hold the same Rust type.
pub trait Name: Key + Sized {}

/// Declares names, so that two layers can hold the same Rust type.
///
/// ```
/// use metacomp::prelude::*;
///
/// name!(Width: u32; Height: u32);
/// stack! { struct Canvas { width: State<Width>, height: State<Height> } }
///
/// fn square<M: HasState<Width> + HasState<Height>>() -> impl Comp<M, ()> {
///     mdo! { side <- Width::get(); Height::put(side) }
/// }
/// assert_eq!(Canvas { width: 3, height: 1 }.run(square()).height, 3);
/// ```
#[macro_export]
macro_rules! name {
    ($($(#[$attribute:meta])* $visibility:vis $name:ident: $held:ty);+ $(;)?) => {$(
        $(#[$attribute])*
        $visibility enum $name {}
        impl $crate::monad::Key for $name {
            type Held = $held;
        }
        impl $crate::monad::Name for $name {}
    )+};
}
