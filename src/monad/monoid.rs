//! What a log can be made of.

use std::ops::AddAssign;

use crate::monad::Value;

/// A type with an empty value and an associative way to append. Appending is in place, and should
/// take time in proportion to `later` alone.
pub trait Monoid: Value {
    /// The value that appending does not change.
    fn empty() -> Self;

    /// Adds `later` at the end.
    fn append(&mut self, later: Self);
}

impl<T: Value> Monoid for Vec<T> {
    fn empty() -> Self {
        Self::new()
    }

    fn append(&mut self, later: Self) {
        self.extend(later);
    }
}

impl Monoid for String {
    fn empty() -> Self {
        Self::new()
    }

    fn append(&mut self, later: Self) {
        self.push_str(&later);
    }
}

impl<A: Monoid, B: Monoid> Monoid for (A, B) {
    fn empty() -> Self {
        (A::empty(), B::empty())
    }

    fn append(&mut self, later: Self) {
        self.0.append(later.0);
        self.1.append(later.1);
    }
}

/// Numbers under addition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sum<T>(pub T);

impl<T: Value + Default + AddAssign> Monoid for Sum<T> {
    fn empty() -> Self {
        Self::default()
    }

    fn append(&mut self, later: Self) {
        self.0 += later.0;
    }
}
