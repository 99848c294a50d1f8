// If this compiled, `outer` would return the local text as a `&'static str`.
use metacomp::borrowing::prelude::*;

fn outer<S, M: HasState<&'static str>>(start: S) -> impl Comp<M, (&'static str, S)> {
    run_state(start, get::<&'static str>())
}

stack! { struct App { text: State<&'static str> } }

fn main() {
    let text = String::from("local");
    App { text: "outer" }.run(outer(text.as_str()));
}
