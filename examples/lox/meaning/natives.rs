//! `print` and the native functions. Only they call the host.

use metacomp::target::FloatFunction::{FromInteger, ToInteger};
use metacomp::target::{HostFunction as Host, from_float};

use super::properties::{CLASS, NAME};
use super::value::*;

static CLOCK: Host = Host::new("clock", 0, |it, _| {
    Ok(from_float(it.clock()?.as_secs_f64()))
})
.in_c("return from_float((double)clock() / CLOCKS_PER_SEC);");

fn host<D: Machine>(function: &'static Host, argument: impl Action<D>) -> impl Action<D> {
    mdo! { v <- argument; D::call_host(function, vec![v], NOWHERE) }
}

fn text<D: Machine>(text: &'static str) -> impl Action<D> {
    mdo! { D::text(text.as_bytes().into(), NOWHERE) }
}

pub fn print<D: Machine>(v: D::Value) -> impl Action<D> {
    mdo! {
        let title = mdo! { label <- D::captured(v, 0); D::branch(is_string(label), pure(label), D::word(label, NAME)) };
        let instance = mdo! { c <- D::word(v, CLASS); host(&Host::WRITE_TEXT, D::word(c, NAME)); text(" instance") };
        let constant = D::branch(D::is(v, NIL), text("nil"), D::branch(D::is(v, TRUE), text("true"), text("false")));
        let other = D::branch(D::has_tag(v, INSTANCE), instance, constant);
        let shown = D::branch(is_string(v), pure(v), D::branch(is_callable(v), title, other));
        D::branch(D::is_float(v), host(&Host::WRITE_FLOAT, pure(v)), host(&Host::WRITE_TEXT, shown));
        host(&Host::WRITE_TEXT, text("\n"))
    }
}

/// What the global of this name is at first.
pub fn native<D: Machine>(name: Symbol, at: Span) -> impl Action<D> {
    mdo! {
        let function = match &*name {
            "clock" => Function::<D>::of(0, |_, _| D::call_host(&CLOCK, Vec::new(), NOWHERE)),
            "getc" => Function::of(0, |_, _| mdo! {
                byte <- D::call_host(&Host::READ_BYTE, Vec::new(), NOWHERE); D::float_function(FromInteger, byte)
            }),
            "chr" => Function::<D>::of(1, |_, v| mdo! {
                code <- integer(v[0].clone(), "The argument of chr() must be a number.");
                byte <- D::bits(And, code, D::constant(0xFF));
                bytes <- D::new_bytes(D::constant(1), NOWHERE); D::store_byte(bytes, D::constant(0), byte);
                string(D::bits(WrappingMultiply, byte, byte), pure(bytes))
            }),
            "exit" => Function::<D>::of(1, |_, v| {
                host(&Host::EXIT, integer(v[0].clone(), "The argument of exit() must be a number."))
            }),
            "print_error" => Function::<D>::of(1, |_, v| mdo! {
                require(is_string(v[0].clone()), "The argument of print_error() must be a string.", NOWHERE);
                D::call_host(&Host::WRITE_ERROR, v, NOWHERE); host(&Host::WRITE_ERROR, text("\n")); D::known(NIL)
            }),
            _ => return D::constant(ABSENT),
        };
        title <- D::tagged(STRING, text("<native fn>"));
        callable(function, vec![title], at)
    }
}

fn integer<D: Machine>(v: D::Value, error: &'static str) -> impl Action<D> {
    mdo! { require(D::is_float(v), error, NOWHERE); D::float_function(ToInteger, v) }
}
