use metacomp::prelude::*;

stack! { struct Twice { width: State<u32>, height: State<u32> } }
stack! { struct Unnamed { Cont, State<u32> } }
stack! { struct Reserved { value: State<u32> } }
stack! { struct WorldRolledBack { Io, Except<String> } }

fn main() {}
