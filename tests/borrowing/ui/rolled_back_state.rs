use metacomp::borrowing::prelude::*;

struct Unique;

stack! { struct Undoing { state: State<Unique>, Except<()> } }

fn main() {}
