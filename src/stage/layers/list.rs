//! Lists on the heap, the newest item first. A node never changes, so saving a list is saving one word.
//!
//! The empty list is 0, and a node is a record of an item and the rest.

use super::{Handle, LayerBase, Show};
use crate::prelude::*;
use crate::stage::Phrase;
use crate::syntax::Span;

const ITEM: i64 = 0;
const REST: i64 = 1;

/// Adds `item` to the list in a layer's `word`.
pub(super) fn push<L: 'static, D: LayerBase>(
    own: Handle<L, D>,
    word: usize,
    item: D::Value,
) -> impl Comp<D, ()> {
    mdo! {
        rest <- own.read(word);
        node <- D::record(vec![item, rest], own.at());
        own.write(word, node)
    }
}

/// Takes the newest item of the list in a layer's `word`, which must have one.
pub(super) fn pop<L: 'static, D: LayerBase>(
    own: Handle<L, D>,
    word: usize,
) -> impl Comp<D, D::Value> {
    mdo! {
        node <- own.read(word);
        rest <- D::load(node.clone(), D::constant(REST));
        own.write(word, rest);
        D::load(node, D::constant(ITEM))
    }
}

/// Runs `each` on the items in the order that they were added, with the command `between` among them.
pub(super) fn oldest_first<D: LayerBase>(
    list: D::Value,
    each: Show<D>,
    between: Phrase<D>,
    at: Span,
) -> Phrase<D> {
    // The loops' variables are objects, since this code has no cells of its own.
    mdo! {
        newest <- D::record(vec![list], at);
        oldest <- D::record(vec![D::constant(0)], at);
        let reversed = oldest.clone();
        drain::<D>(newest, at, move |item| mdo! {
            rest <- contents::<D>(reversed.clone());
            node <- D::record(vec![item, rest], at);
            D::store(reversed, D::constant(0), node);
            D::skip()
        }.boxed());
        let more = contents::<D>(oldest.clone());
        drain::<D>(oldest, at, move |item| mdo! { each(item); D::branch(more, between, D::skip()) }.boxed())
    }
    .boxed()
}

fn contents<D: LayerBase>(variable: D::Value) -> impl Comp<D, D::Value> {
    D::load(variable, D::constant(0))
}

/// Takes each item from the list in `variable`, and runs `each` on it.
fn drain<D: LayerBase>(
    variable: D::Value,
    at: Span,
    each: impl FnOnce(D::Value) -> Phrase<D> + Value,
) -> impl Comp<D, D::Value> {
    let more = contents::<D>(variable.clone());
    let turn = mdo! {
        node <- contents::<D>(variable.clone());
        item <- D::load(node.clone(), D::constant(ITEM));
        rest <- D::load(node, D::constant(REST));
        D::store(variable, D::constant(0), rest);
        each(item)
    };
    D::repeat_while(more, turn, at)
}
