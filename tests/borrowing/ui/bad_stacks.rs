use metacomp::borrowing::prelude::*;

stack! { struct Search { n: State<u8>, Nondet } }
stack! { struct Jumps { Cont, Shift<u8>, Interact<u8> } }
stack! { struct Upturned { Io, n: State<u8> } }
stack! { struct Twice { a: State<u8>, b: State<u8> } }
stack! { struct Nameless { State<u8> } }

fn main() {}
