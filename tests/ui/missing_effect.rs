use metacomp::prelude::*;

stack! { struct App { step: Env<u8>, Cont } }

fn tick() -> impl Comp<App, ()> {
    mdo! {
        step <- ask::<u8>();
        put(u64::from(step))
    }
}

fn main() {}
