//! Finding a layer in a [`Local`] stack: the local one if it is that, and otherwise the outer stack's.
//!
//! Two impls of [`Has`] would overlap. But `dyn Reach<Top, _>` implements `Reach<Top, _>` without an
//! impl, and the compiler prefers that to the blanket impl, which serves every other layer. [`Reach`]
//! must have no associated types: generic code may be checked with one choice and run with the other.

use std::any::{Any, TypeId};

use super::{Holder, Local};
use crate::monad::{Choices, Has, Layer, Monad, Value};

/// The methods of [`Has<L>`], for a local `Stack`. Saving leaves its holder out.
pub trait Reach<L: Layer, Stack> {
    fn slot<'a>(&self, stack: &'a mut Stack) -> &'a mut L::Slot;
    fn save(&self, stack: &Stack, choices: &Choices) -> Erased;
    fn restore(&self, stack: &mut Stack, choices: &mut Choices, saved: Erased);
    fn is_above(&self, stack: &Stack, layer: TypeId) -> bool;
    fn local_depth(&self, stack: &Stack) -> u64;
}

/// Reaches the local layer.
struct Nearest;

impl<Top: Layer, M: Monad, H: Holder<Top, M>> Reach<Top, Local<Top, M, H>> for Nearest {
    #[inline]
    fn slot<'a>(&self, stack: &'a mut Local<Top, M, H>) -> &'a mut Top::Slot {
        stack.holder.slot(&mut stack.outer)
    }

    #[inline]
    fn save(&self, stack: &Local<Top, M, H>, _: &Choices) -> Erased {
        Erased::new(stack.outer.save_environments())
    }

    #[inline]
    fn restore(&self, stack: &mut Local<Top, M, H>, _: &mut Choices, saved: Erased) {
        stack.outer.restore_environments(saved.into_inner());
    }

    #[inline]
    fn is_above(&self, _: &Local<Top, M, H>, layer: TypeId) -> bool {
        layer != TypeId::of::<Top>()
    }

    #[inline]
    fn local_depth(&self, _: &Local<Top, M, H>) -> u64 {
        Local::<Top, M, H>::LOCAL_LAYERS
    }
}

/// Keeps the blanket impl apart from that of [`Nearest`].
pub trait Object {}
impl<Top: Layer, Stack> Object for dyn Reach<Top, Stack> {}

impl<T: Object + ?Sized, L: Layer, Top: Layer, M: Has<L>, H> Reach<L, Local<Top, M, H>> for T {
    #[inline]
    fn slot<'a>(&self, stack: &'a mut Local<Top, M, H>) -> &'a mut L::Slot {
        stack.outer.slot()
    }

    #[inline]
    fn save(&self, stack: &Local<Top, M, H>, choices: &Choices) -> Erased {
        Erased::new(stack.outer.save(choices))
    }

    #[inline]
    fn restore(&self, stack: &mut Local<Top, M, H>, choices: &mut Choices, saved: Erased) {
        stack.outer.restore(choices, saved.into_inner());
    }

    #[inline]
    fn is_above(&self, stack: &Local<Top, M, H>, layer: TypeId) -> bool {
        stack.outer.is_above(layer)
    }

    #[inline]
    fn local_depth(&self, stack: &Local<Top, M, H>) -> u64 {
        stack.outer.local_depth()
    }
}

#[diagnostic::do_not_recommend]
impl<L: Layer, Top: Layer, M: Monad, H: Holder<Top, M>> Has<L> for Local<Top, M, H>
where
    dyn Reach<Top, Self>: Reach<L, Self>,
{
    type Saved = (Option<H::Kept>, Erased);

    #[inline]
    fn slot(&mut self) -> &mut L::Slot {
        <dyn Reach<Top, Self> as Reach<L, Self>>::slot(&Nearest, self)
    }

    #[inline]
    fn save(&self, choices: &Choices) -> Self::Saved {
        let is_outer = Has::<L>::local_depth(self) < Self::LOCAL_LAYERS;
        (
            is_outer.then(|| self.holder.keep()),
            <dyn Reach<Top, Self> as Reach<L, Self>>::save(&Nearest, self, choices),
        )
    }

    #[inline]
    fn restore(&mut self, choices: &mut Choices, (own, outer): Self::Saved) {
        if let Some(own) = own {
            self.holder.roll_back(own);
        }
        <dyn Reach<Top, Self> as Reach<L, Self>>::restore(&Nearest, self, choices, outer);
    }

    #[inline]
    fn is_above(&self, layer: TypeId) -> bool {
        <dyn Reach<Top, Self> as Reach<L, Self>>::is_above(&Nearest, self, layer)
    }

    #[inline]
    fn local_depth(&self) -> u64 {
        <dyn Reach<Top, Self> as Reach<L, Self>>::local_depth(&Nearest, self)
    }
}

/// What the outer stack saved. A box, unlike a parcel, allocates nothing when there is nothing to save.
pub struct Erased(Box<dyn Duplicate>);

trait Duplicate: Any {
    fn duplicate(&self) -> Erased;
}

impl<T: Value> Duplicate for T {
    fn duplicate(&self) -> Erased {
        Erased::new(self.clone())
    }
}

impl Erased {
    #[inline]
    fn new(saved: impl Value) -> Self {
        Self(Box::new(saved))
    }

    #[inline]
    fn into_inner<T: Value>(self) -> T {
        let saved: Box<dyn Any> = self.0;
        *saved.downcast().expect("saved for another layer")
    }
}

impl Clone for Erased {
    fn clone(&self) -> Self {
        (*self.0).duplicate()
    }
}
