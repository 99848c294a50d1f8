use metacomp::prelude::*;

stack! { struct App { step: Env<u8>, Cont } }

fn tick() -> impl Comp<App, ()> {
    mdo! {
        step <- ask::<u8>();
        put(u64::from(step))
    }
}

fn total() -> impl Comp<App, u32> {
    get::<u32>()
}

fn main() {}
