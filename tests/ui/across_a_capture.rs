use metacomp::prelude::*;

stack! { struct Search { Nondet } }

fn cannot_be_cloned() -> impl Comp<Search, u8> {
    mdo! {
        let unique: Box<dyn Fn() -> u8> = Box::new(|| 1);
        n <- choose([1, 2]);
        pure(unique() + n)
    }
}

fn borrows<M: HasState<char>>(text: String) -> impl Comp<M, ()> {
    mdo! {
        for letter in text.chars() { put(letter) }
    }
}

fn main() {}
