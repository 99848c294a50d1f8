//! Exceptions: `raise` and `catch`, with the words to roll back held by the `catch`.

use std::any::{TypeId, type_name};
use std::marker::PhantomData;
use std::rc::Rc;

use super::output::write;
use super::{Control, DynamicLayer, Handle, LayerBase, Show};
use crate::prelude::*;
use crate::stage::Phrase;
use crate::target::{HostFunction, Tag};

/// Exceptions that carry one word. A `catch` rolls the layers listed before this one back to its entry.
///
/// Its answer is `Ok(value)` or `Err(number)`.
#[derive(Clone, Copy, Debug, Default)]
pub struct ExceptLayer<K = ()>(PhantomData<K>);

impl ExceptLayer {
    /// The layer.
    pub fn new() -> Self {
        Self::keyed()
    }
}

impl<K> ExceptLayer<K> {
    /// The same, told from others of its kind by the type `K`.
    pub fn keyed() -> Self {
        Self(PhantomData)
    }
}

fn tag<K: 'static>() -> Tag {
    if TypeId::of::<K>() == TypeId::of::<()>() {
        "throw"
    } else {
        type_name::<K>()
    }
}

impl<K: 'static> DynamicLayer for ExceptLayer<K> {
    const CONTROL: Control = Control::Escapes;

    /// A record of whether `body` returned, and of its value or its exception.
    fn answer<D: LayerBase>(&self, own: Handle<Self, D>, body: Phrase<D>) -> Phrase<D> {
        let at = own.at();
        let result =
            move |is_ok: bool, value| D::record(vec![D::constant(is_ok.into()), value], at);
        own.catch(bind(body, move |value| result(true, value)), move |error| {
            result(false, error)
        })
    }

    fn show<D: LayerBase>(&self, own: Handle<Self, D>, inner: Show<D>) -> Show<D> {
        let at = own.at();
        Rc::new(move |result: D::Value| {
            let inner = inner.clone();
            mdo! {
                value <- D::load(result.clone(), D::constant(1));
                let shown = inner(value.clone());
                let number = D::call_host(&HostFunction::WRITE_INTEGER, vec![value], at);
                D::branch(
                    D::load(result, D::constant(0)),
                    bind(write::<D>("Ok(", at), move |_| shown),
                    bind(write::<D>("Err(", at), move |_| number),
                );
                write::<D>(")", at)
            }
            .boxed()
        })
    }
}

impl<K: 'static, D: LayerBase> Handle<ExceptLayer<K>, D> {
    /// Leaves for the newest `catch` of this layer.
    pub fn throw(&self, error: D::Value) -> impl Comp<D, D::Value> + use<K, D> {
        D::raise(tag::<K>(), error, self.at())
    }

    /// Runs `body`, and `handler` if that throws. `body` must not end in a tail call.
    pub fn catch<C: Comp<D, D::Value>>(
        &self,
        body: impl Comp<D, D::Value>,
        handler: impl FnOnce(D::Value) -> C + Value,
    ) -> Phrase<D> {
        let own = self.clone();
        mdo! {
            saved <- own.save();
            D::catch(tag::<K>(), body, move |error| mdo! { own.restore(saved); handler(error) })
        }
        .boxed()
    }
}
