use metacomp::prelude::*;

fn check<M: HasState<u32>>() -> impl Comp<M, u32> {
    mdo! {
        n <- get::<u32>();
        tell(String::from("checked"));
        pure(n)
    }
}

fn main() {}
