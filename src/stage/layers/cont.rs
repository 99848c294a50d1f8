//! First-class continuations: what every handle can do, and no more.

use std::marker::PhantomData;

use super::{Control, DynamicLayer};

/// Continuations that can be entered any number of times, also after their `callcc` has returned.
///
/// [`Handle::capture`](super::Handle::capture) is `callcc`, and [`Handle::resume`](super::Handle::resume)
/// throws to a continuation. That rolls back the layers listed before this one, and never the heap.
#[derive(Clone, Copy, Debug, Default)]
pub struct ContLayer<K = ()>(PhantomData<K>);

impl ContLayer {
    /// The layer.
    pub fn new() -> Self {
        Self::keyed()
    }
}

impl<K> ContLayer<K> {
    /// The same, told from others of its kind by the type `K`.
    pub fn keyed() -> Self {
        Self(PhantomData)
    }
}

impl<K: 'static> DynamicLayer for ContLayer<K> {
    const CONTROL: Control = Control::Captures;
}
