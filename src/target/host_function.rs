//! Rust functions that a running program can call, with their counterparts for emitted C.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::time::Duration;

use smallvec::SmallVec;

use super::heap::{Roots, Tracer};
use super::{FaultKind, Host, as_float, float_text};

type Run = fn(&mut HostCall<'_>, &[i64]) -> Result<i64, FaultKind>;

/// A Rust function that a program calls through [`HostCalls`](crate::stage::HostCalls).
///
/// ```
/// use metacomp::target::{HostFunction, as_float, from_float};
///
/// static SINE: HostFunction = HostFunction::new("sin", 1, |_, x| Ok(from_float(as_float(x[0]).sin())))
///     .in_c("return from_float(sin(as_float(argument[0])));");
/// ```
pub struct HostFunction {
    name: &'static str,
    arity: usize,
    run: Run,
    c: Option<&'static str>,
    /// Whether it has no effect but through its [`HostCall`], so that a run may start again after it.
    is_repeatable: bool,
}

impl HostFunction {
    /// (text): writes the bytes of an object, with no line end.
    pub const WRITE_TEXT: Self = Self::new("write_text", 1, |call, text| {
        let bytes = SmallVec::<[u8; 64]>::from(call.bytes(text[0])?);
        call.write(&bytes).map(|()| 0)
    })
    .in_c("size_t length;\nconst unsigned char *text = host_bytes(argument[0], &length);\nhost_write(text, length);\nreturn 0;")
    .repeatable();

    /// (integer): writes it in decimal, with no line end.
    pub const WRITE_INTEGER: Self = Self::new("write_integer", 1, |call, number| {
        call.write(number[0].to_string().as_bytes()).map(|()| 0)
    })
    .in_c("char digits[24];\nhost_write(digits, (size_t)snprintf(digits, sizeof digits, \"%\" PRId64, argument[0]));\nreturn 0;")
    .repeatable();

    /// (float): writes it as C's `%g` does, to six digits, with no line end: `1`, `-0`, `0.5`, `1e+06`, `inf`, `-nan`.
    ///
    /// A NaN's sign may differ between modes, as when two NaNs meet or one is negated, and then so does this text.
    /// A generator of programs for `verify` should therefore write no NaN.
    pub const WRITE_FLOAT: Self = Self::new("write_float", 1, |call, number| {
        call.write(&float_text::general(as_float(number[0])))
            .map(|()| 0)
    })
    .in_c(float_text::WRITE_IN_C)
    .repeatable();

    /// (text): writes the bytes of an object to standard error, after all the output so far.
    pub const WRITE_ERROR: Self = Self::new("write_error", 1, |call, text| {
        let bytes = SmallVec::<[u8; 64]>::from(call.bytes(text[0])?);
        call.write_error(&bytes).map(|()| 0)
    })
    .in_c("size_t length;\nconst unsigned char *text = host_bytes(argument[0], &length);\nhost_write_error(text, length);\nreturn 0;")
    .repeatable();

    /// (integer): ends the run at once, with no message. The integer's lowest byte is the
    /// [exit status](super::Outcome::exit).
    pub const EXIT: Self = Self::new("exit", 1, |_, status| Err(FaultKind::Exit(status[0] as u8)))
        .in_c("host_exit((int)(argument[0] & 255));")
        .repeatable();

    /// (): the next byte of the [input](super::Settings::input), or -1 at its end.
    pub const READ_BYTE: Self = Self::new("read_byte", 0, |call, _| {
        Ok(call.read_byte()?.map_or(-1, i64::from))
    })
    .in_c("return host_read_byte();");

    /// The function that takes `arity` words and gives one. An error is a fault at the place of the call.
    pub const fn new(name: &'static str, arity: usize, run: Run) -> Self {
        Self {
            name,
            arity,
            run,
            c: None,
            is_repeatable: false,
        }
    }

    /// The same function, with the body of its counterpart in C99. Without one, a program that calls it
    /// cannot be compiled to C.
    ///
    /// The body returns a `word`, which is `int64_t`. It has `math.h`, `time.h`, `stdio.h`, `stdlib.h`,
    /// `string.h` and `inttypes.h`, and these:
    ///
    /// | in C | as in Rust |
    /// |---|---|
    /// | `const word *argument` | the arguments |
    /// | `double as_float(word)`, `word from_float(double)` | [`as_float`](super::as_float), [`from_float`](super::from_float) |
    /// | `const unsigned char *host_bytes(word object, size_t *length)` | [`HostCall::bytes`]; no zero follows them |
    /// | `word host_new_bytes(const void *bytes, size_t length)` | [`HostCall::new_bytes`] |
    /// | `void host_write(const void *bytes, size_t length)` | [`HostCall::write`] |
    /// | `void host_write_error(const void *bytes, size_t length)` | [`HostCall::write_error`] |
    /// | `int host_read_byte(void)` | [`HostCall::read_byte`], with -1 at the end |
    /// | `void host_fault(const char *message, int status)` | the error [`FaultKind::own`]; it does not return |
    /// | `void host_exit(int status)` | the error [`FaultKind::Exit`]; it does not return |
    #[must_use]
    pub const fn in_c(self, body: &'static str) -> Self {
        Self {
            c: Some(body),
            ..self
        }
    }

    /// The same function, with the promise that it neither sees nor changes anything but through its
    /// [`HostCall`], and passes on that one's errors.
    ///
    /// [`run_fastest`](crate::program::Program::run_fastest) interprets a program first, and starts again if that
    /// takes long. It must turn to the compiler at the first call of a function without this promise.
    ///
    /// ```
    /// use metacomp::target::HostFunction;
    ///
    /// static BEEP: HostFunction = HostFunction::new("beep", 0, |call, _| call.write(b"\x07").map(|()| 0)).repeatable();
    /// ```
    #[must_use]
    pub const fn repeatable(self) -> Self {
        Self {
            is_repeatable: true,
            ..self
        }
    }

    /// Its name in a listing.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// How many words it takes.
    pub fn arity(&self) -> usize {
        self.arity
    }

    pub(crate) fn c_body(&self) -> Option<&'static str> {
        self.c
    }
}

/// Rust functions cannot be compared, so two are the same if all else about them is.
impl PartialEq for HostFunction {
    fn eq(&self, other: &Self) -> bool {
        (self.name, self.arity, self.c) == (other.name, other.arity, other.c)
    }
}

impl Eq for HostFunction {}

impl Hash for HostFunction {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name.hash(state);
    }
}

impl fmt::Debug for HostFunction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "HostFunction({})", self.name)
    }
}

/// What a [`HostFunction`] can reach of the run that calls it.
///
/// Its arguments and the objects that it makes last until it returns. A reference that it keeps for
/// longer does not keep its object.
pub struct HostCall<'a> {
    host: &'a mut Host,
    roots: Roots<'a>,
    made: SmallVec<[i64; 2]>,
}

impl HostCall<'_> {
    pub(super) fn make(
        function: &HostFunction,
        arguments: &[i64],
        host: &mut Host,
        roots: Roots<'_>,
    ) -> Result<i64, FaultKind> {
        if host.is_trial && !function.is_repeatable {
            return Err(FaultKind::Endless);
        }
        let made = SmallVec::new();
        (function.run)(&mut HostCall { host, roots, made }, arguments)
    }

    /// The contents of an object of bytes.
    ///
    /// # Errors
    /// If `object` is not one.
    pub fn bytes(&self, object: i64) -> Result<&[u8], FaultKind> {
        self.host.heap.bytes(object)
    }

    /// A new object of these bytes.
    ///
    /// # Errors
    /// If the heap is full.
    pub fn new_bytes(&mut self, bytes: &[u8]) -> Result<i64, FaultKind> {
        let Self { host, roots, made } = self;
        let object = host.heap.text(bytes, &mut |tracer: &mut Tracer<'_>| {
            tracer.trace_all(made.iter().copied());
            roots(tracer);
        })?;
        made.push(object);
        Ok(object)
    }

    /// Adds to the program's output.
    ///
    /// # Errors
    /// If that cannot be written.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), FaultKind> {
        self.host.output.write(bytes)
    }

    /// Flushes the program's output, and adds to its standard error.
    ///
    /// # Errors
    /// If the output cannot be written.
    pub fn write_error(&mut self, bytes: &[u8]) -> Result<(), FaultKind> {
        self.host.output.flush()?;
        self.host.error_output.write(bytes);
        Ok(())
    }

    /// The time since some fixed moment. It never goes back. Runs that are compared, as by `verify`, are all told
    /// the same times.
    ///
    /// # Errors
    /// If the run is only a trial, which ends here.
    pub fn clock(&mut self) -> Result<Duration, FaultKind> {
        self.end_trial()?;
        Ok(self.host.clock.read())
    }

    /// What a trial has seen of the world, the run after it could not see again.
    fn end_trial(&self) -> Result<(), FaultKind> {
        if self.host.is_trial {
            return Err(FaultKind::Endless);
        }
        Ok(())
    }

    /// The next byte of the program's input, or `None` at its end.
    ///
    /// # Errors
    /// If that cannot be read.
    pub fn read_byte(&mut self) -> Result<Option<u8>, FaultKind> {
        self.end_trial()?;
        let Host { input, output, .. } = self.host;
        // A prompt must be seen before the program waits for its answer.
        input.read_byte(|| output.flush())
    }
}

impl fmt::Debug for HostCall<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("HostCall").finish_non_exhaustive()
    }
}
