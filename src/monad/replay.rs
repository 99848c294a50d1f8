//! An iterator that can be cloned in constant time, whatever it wraps.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

/// Yields the items of `I`. Once it has been cloned, an item is kept until every clone has passed it.
pub struct Replay<I: Iterator>(RefCell<Rest<I>>);

enum Rest<I: Iterator> {
    Own(I),
    Shared(Link<I>),
    Ended,
}

struct Link<I: Iterator>(Rc<RefCell<Node<I>>>);

enum Node<I: Iterator> {
    Unread(I),
    Read(I::Item, Link<I>),
    Ended,
}

impl<I: Iterator> Replay<I> {
    #[inline]
    pub(crate) fn new(items: I) -> Self {
        Self(RefCell::new(Rest::Own(items)))
    }

    /// The wrapped iterator, unless it has been shared with a clone.
    #[inline]
    pub(crate) fn unshared(&mut self) -> Option<&mut I> {
        match self.0.get_mut() {
            Rest::Own(items) => Some(items),
            Rest::Shared(_) | Rest::Ended => None,
        }
    }

    /// Shows the wrapped iterator to `look`, unless it has been shared with a clone.
    #[inline]
    pub(crate) fn inspect_unshared(&self, look: impl FnOnce(&I)) {
        if let Rest::Own(items) = &*self.0.borrow() {
            look(items);
        }
    }
}

impl<I: Iterator> Link<I> {
    fn unread(items: I) -> Self {
        Self(Rc::new(RefCell::new(Node::Unread(items))))
    }

    /// The node, if no clone can reach it.
    fn take_unshared(&mut self) -> Option<Node<I>> {
        Rc::get_mut(&mut self.0).map(|node| mem::replace(node.get_mut(), Node::Ended))
    }
}

impl<I: Iterator<Item: Clone>> Link<I> {
    #[inline(never)]
    fn advance(mut self) -> (Option<I::Item>, Rest<I>) {
        match self.take_unshared() {
            Some(Node::Unread(mut items)) => return (items.next(), Rest::Own(items)),
            Some(Node::Read(item, rest)) => return (Some(item), Rest::Shared(rest)),
            Some(Node::Ended) | None => {}
        }
        let mut node = self.0.borrow_mut();
        *node = match mem::replace(&mut *node, Node::Ended) {
            Node::Unread(mut items) => match items.next() {
                Some(item) => Node::Read(item, Self::unread(items)),
                None => Node::Ended,
            },
            known => known,
        };
        match &*node {
            Node::Read(item, rest) => (Some(item.clone()), Rest::Shared(Self(rest.0.clone()))),
            Node::Unread(_) | Node::Ended => (None, Rest::Ended),
        }
    }
}

impl<I: Iterator<Item: Clone>> Iterator for Replay<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        let rest = self.0.get_mut();
        if let Rest::Own(items) = rest {
            return items.next();
        }
        let Rest::Shared(link) = mem::replace(rest, Rest::Ended) else {
            return None;
        };
        let item;
        (item, *rest) = link.advance();
        item
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        match &*self.0.borrow() {
            Rest::Own(items) => items.size_hint(),
            Rest::Shared(link) => match &*link.0.borrow() {
                Node::Unread(items) => items.size_hint(),
                Node::Read(..) => (1, None),
                Node::Ended => (0, Some(0)),
            },
            Rest::Ended => (0, Some(0)),
        }
    }
}

impl<I: Iterator> Clone for Replay<I> {
    fn clone(&self) -> Self {
        let mut rest = self.0.borrow_mut();
        let link = match mem::replace(&mut *rest, Rest::Ended) {
            Rest::Own(items) => Link::unread(items),
            Rest::Shared(link) => link,
            Rest::Ended => return Self(RefCell::new(Rest::Ended)),
        };
        *rest = Rest::Shared(Link(link.0.clone()));
        Self(RefCell::new(Rest::Shared(link)))
    }
}

impl<I: Iterator> Drop for Link<I> {
    /// A loop, since the kept items may be many.
    fn drop(&mut self) {
        let mut node = self.take_unshared();
        while let Some(Node::Read(_, mut rest)) = node {
            node = rest.take_unshared();
        }
    }
}
