//! A state above nondeterminism belongs to one branch, and a state below it to the whole search.
//!
//! `cargo run --example search_order`

use metacomp::prelude::*;

name!(Spent: u32; Tried: u32);
stack! { struct Change { spent: State<Spent>, Nondet, tried: State<Tried> } }

/// The ways to pay `price` with coins that never get smaller.
fn coins(price: u32) -> impl Comp<Change, Vec<u32>> {
    iter(Vec::new(), move |paid: Vec<u32>| {
        mdo! {
            let least = paid.last().copied().unwrap_or(0);
            coin <- choose([1, 2, 5].into_iter().filter(move |&coin| coin >= least));
            Tried::modify(|tried| *tried += 1);
            spent <- Spent::modify(move |spent| { *spent += coin; *spent });
            guard(spent <= price);
            let paid = [paid, vec![coin]].concat();
            pure(if spent == price { Break(paid) } else { Continue(paid) })
        }
    })
}

fn main() {
    let mut search = answers(Change { spent: 0, tried: 0 }, coins(6));
    while let Some(paid) = search.next() {
        let Change { spent, tried } = search.layers();
        println!("{paid:?}: spent {spent}, after trying {tried} coins");
    }
}
