use metacomp::prelude::*;

fn in_a_loop() -> impl Comp<Identity, u8> {
    mdo! {
        let mut total = 0;
        for n in [1, 2] { let _ = std::mem::replace(&mut total, n); }
        pure(0)
    }
}

fn in_a_branch() -> impl Comp<Identity, Vec<u8>> {
    mdo! {
        mut items <- pure(vec![1]);
        if true { pure(items.pop()); }
        pure(items)
    }
}

fn from_outside(mut items: Vec<u8>) -> impl Comp<Identity, ()> {
    mdo! { while Some(_) <- pure(items.pop()) {} }
}

fn main() {}
