use metacomp::prelude::*;

fn describe<M: HasState<u32>>() -> impl Comp<M, u32> {
    mdo! {
        n <- get::<u32>();
        put(n + 1);
        if n > 0 { put(0_u32) }
        put(n + 2);
        pure("done")
    }
}

fn main() {}
