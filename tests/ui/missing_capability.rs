use metacomp::stage::{
    Bits, Continuations, Dynamic, Faults, Floats, Functions, Heap, HostCalls,
};

fn floats<D: Floats>() {}
fn bits<D: Bits>() {}
fn heap<D: Heap>() {}
fn functions<D: Functions>() {}
fn continuations<D: Continuations>() {}
fn host_calls<D: HostCalls>() {}
fn faults<D: Faults>() {}

fn unbounded<D: Dynamic>() {
    floats::<D>();
    bits::<D>();
    heap::<D>();
    functions::<D>();
    continuations::<D>();
    host_calls::<D>();
    faults::<D>();
}

fn main() {}
