//! The register machine, machine code, C and executables, against `M[-]` and the interpreter.

mod c;
mod corpus;
mod executable;
mod machines;
mod malformed;
mod random;
mod support;
mod toolchain;
