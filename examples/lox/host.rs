//! What is outside the language. The library has the rest: input, output and exit.

use metacomp::target::{HostFunction, from_float};

/// (): the time in seconds.
pub static CLOCK: HostFunction = HostFunction::new("clock", 0, |call, _| {
    Ok(from_float(call.clock()?.as_secs_f64()))
})
.in_c("return from_float((double)clock() / CLOCKS_PER_SEC);");

/// (number): writes it as C's `%g` does.
pub static WRITE_NUMBER: HostFunction = HostFunction::WRITE_FLOAT;
