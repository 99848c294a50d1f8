use metacomp::prelude::*;

fn main() {
    let _ = mdo! {
        pure(0);
        let x <- pure(1);
        pure(x)
    };
    let _ = mdo! {
        pure(0);
        x <- pure(1)
    };
    let _ = mdo! {
        x <- pure(1)
        pure(x)
    };
    let _ = mdo! {
        'outer: if true { pure(()) }
    };
}
