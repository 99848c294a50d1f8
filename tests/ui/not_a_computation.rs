use metacomp::prelude::*;

fn three() -> impl Comp<Identity, u8> {
    mdo! {
        let one = 1;
        two: u8 <- 2_u8;
        pure(one + two)
    }
}

fn main() {}
