//! The macros work where the crate has another name and nothing of it is imported.
#![cfg(test)]

use effects::effect::itree::{Event, ITree};
use effects::effect::state::{NamedState, State};
use effects::monad::{Monad, pure};

effects::name!(Total: u32);
effects::stack! { struct Tally { total: State<Total> } }

#[derive(Clone)]
struct Ask;
impl Event for Ask {
    type Answer = u32;
}
effects::events! { #[derive(Clone)] enum Asks { Ask } }

#[test]
fn every_macro_expands() {
    let program = effects::mdo! {
        step <- ITree::<Asks, _>::trigger(Ask).interp(|_: Ask| pure(2));
        for n in 1..4 {
            if n != 2 { Total::modify(move |total| *total += n * step) }
        }
        while Total::modify(|total| { *total += 1; *total < 10 }) {}
        Total::get()
    };
    assert_eq!(Tally { total: 0 }.run(program).value, 10);
}
