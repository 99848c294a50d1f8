use metacomp::prelude::*;

stack! { struct App { Except<String> } }

fn out_of_a_nested_block() -> impl Comp<App, ()> {
    mdo! {
        for _ in 0..3 { catch(mdo! { break }, |_: String| pure(())) }
    }
}

fn after_an_option(text: String) -> impl Comp<App, char> {
    mdo! { pure(text.chars().next()?) }
}

fn with_another_error(text: String) -> impl Comp<App, u8> {
    mdo! { pure(text.parse::<u8>()?) }
}

fn main() {}
