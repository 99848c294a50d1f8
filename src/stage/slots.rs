//! The contents of layers whose types only a language knows.

use std::any::{Any, TypeId};
use std::fmt;
use std::rc::Rc;

use crate::monad::Layer;

/// A slot for each layer that has been used. Clones share a slot until one of them changes it.
#[derive(Clone, Default)]
pub struct Slots(Vec<(TypeId, Rc<dyn Any>)>);

impl Slots {
    fn position<L: Layer>(&self) -> Option<usize> {
        self.0
            .iter()
            .position(|(layer, _)| *layer == TypeId::of::<L>())
    }

    /// `None` if the layer has not been used.
    pub(super) fn get<L: Layer>(&self) -> Option<&L::Slot> {
        self.0[self.position::<L>()?].1.downcast_ref()
    }

    /// A layer starts with its default.
    pub(super) fn get_mut<L: Layer<Slot: Default>>(&mut self) -> &mut L::Slot {
        let index = self.position::<L>().unwrap_or_else(|| {
            self.0
                .push((TypeId::of::<L>(), Rc::new(L::Slot::default())));
            self.0.len() - 1
        });
        let slot = &mut self.0[index].1;
        if Rc::strong_count(slot) > 1
            && let Some(shared) = slot.downcast_ref::<L::Slot>()
        {
            *slot = Rc::new(shared.clone());
        }
        Rc::get_mut(slot)
            .and_then(<dyn Any>::downcast_mut)
            .expect("the slot is not shared, and has its layer's type")
    }

    /// The slots of the layers that are chosen.
    pub(super) fn select(&self, is_chosen: impl Fn(TypeId) -> bool) -> Self {
        let chosen = self.0.iter().filter(|(layer, _)| is_chosen(*layer));
        Self(chosen.cloned().collect())
    }

    /// Puts back what [`select`](Self::select) gave for the same choice.
    pub(super) fn put_back(&mut self, is_chosen: impl Fn(TypeId) -> bool, selected: Self) {
        self.0.retain(|(layer, _)| !is_chosen(*layer));
        self.0.extend(selected.0);
    }

    /// Whether one is a clone of the other, and neither has been used since.
    #[cfg(feature = "cli")]
    pub(super) fn is(&self, other: &Self) -> bool {
        let mut pairs = self.0.iter().zip(&other.0);
        self.0.len() == other.0.len() && pairs.all(|(left, right)| Rc::ptr_eq(&left.1, &right.1))
    }
}

impl fmt::Debug for Slots {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Slots").finish_non_exhaustive()
    }
}
