#!/bin/bash
# Times a debug build of one mdo! of 10 statements and of 100, over ten layers, under the default
# recursion limit. Run from the repository root, after `cargo build`.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

program() {
    echo 'use metacomp::prelude::*;
    stack! { struct Ten { a: Env<u8>, b: State<u8>, Except<u8>, c: Writer<String>, d: Env<u16>,
        e: State<u16>, Cont, f: Env<u32>, g: State<u32>, total: State<u64> } }
    fn main() { let program = mdo! {'
    for ((pair = 0; pair < $1 / 2; pair++)); do echo "x <- get::<u64>(); put(x + $pair);"; done
    echo '}; let start = Ten { a: 0, b: 0, c: Log::new(), d: 0, e: 0, f: 0, g: 0, total: 0 };
    println!("{}", start.run(program).total); }'
}

for statements in 10 100; do
    program "$statements" > "$scratch/long.rs"
    TIMEFORMAT="$statements statements: %R s"
    time rustc --edition 2024 -L target/debug/deps --extern metacomp=target/debug/libmetacomp.rlib \
        -o "$scratch/long" "$scratch/long.rs"
    "$scratch/long" > /dev/null
done
