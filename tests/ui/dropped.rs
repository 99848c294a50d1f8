#![deny(warnings)]
#![allow(dead_code)]

use metacomp::prelude::*;

stack! { struct App { Except<u8> } }

fn a_result() -> impl Comp<App, ()> {
    mdo! {
        attempt::<u8, _, ()>(throw(1_u8));
        "1".parse::<u8>();
        pure(())
    }
}

fn a_computation() -> impl Comp<App, ()> {
    mdo! {
        let _ = attempt::<u8, _, ()>(throw(1_u8));
        unused <- pure(1);
        pure(())
    }
}

fn main() {}
