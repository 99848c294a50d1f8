use metacomp::effect::itree::{Event, Handler};
use metacomp::prelude::*;

#[derive(Clone)]
struct Read;

impl Event for Read {
    type Answer = u32;
}

#[derive(Clone)]
struct Constant;

impl Handler<Read, Identity> for Constant {
    fn handle(&self, _: Read) -> impl Comp<Identity, <Read as Event>::Answer> {
        pure("seven")
    }
}

fn main() {}
