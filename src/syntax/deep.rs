//! A holder for the recursive part of a tree, so that dropping a deep tree cannot overflow the stack.

use std::ops::Deref;

use crate::monad::drop_deep;

pub(crate) struct Deep<T>(Option<T>);

impl<T> Deep<T> {
    pub(crate) fn new(inner: T) -> Self {
        Self(Some(inner))
    }
}

impl<T> Deref for Deep<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("emptied only when dropped")
    }
}

impl<T> Drop for Deep<T> {
    fn drop(&mut self) {
        drop_deep(self.0.take());
    }
}
