use metacomp::block::{Block, Exp, Lambda};
use metacomp::language;

language! { struct L { Exp, Block, Lambda } }

fn main() {}
