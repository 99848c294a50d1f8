use metacomp::prelude::*;

stack! { struct App { count: State<u8> } }

fn elsewhere() -> impl Comp<Identity, ()> {
    pure(())
}

fn of_another_stack() -> impl Comp<App, ()> {
    mdo! { elsewhere(); pure(()) }
}

fn of_the_other_form() -> impl Comp<Identity, ()> {
    mdo! { metacomp::borrowing::pure::<Identity, ()>(()); pure(()) }
}

fn main() {}
