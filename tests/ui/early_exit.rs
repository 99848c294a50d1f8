use metacomp::prelude::*;

fn main() {
    let _ = mdo! {
        if true { return pure(1) }
        pure(2)
    };
    let _ = mdo! {
        let n = "1".parse::<u8>()?;
        pure(n)
    };
    let _ = mdo! {
        for n in 0..3 { if n == 1 { break } }
    };
    let _ = mdo! {
        loop { pure(()) }
    };
    let _ = mdo! {
        n <- pure(0);
        while n < 3 { pure(()) }
    };
}
