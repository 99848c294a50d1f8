use metacomp::prelude::*;

fn three() -> impl Comp<Identity, u8> {
    mdo! {
        one <- pure(1_u8);
        two: u8 <- 2_u8;
        pure(one + two)
    }
}

fn main() {}
