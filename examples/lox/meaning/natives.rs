//! `print` and the native functions.

use metacomp::target::{FloatFunction, HostFunction};

use super::properties::{CLASS, NAME};
use super::value::*;
use crate::host::{CLOCK, WRITE_NUMBER};

/// What they meet has no place in the program.
const NOWHERE: Span = Span::NOWHERE;

fn host<D: Machine>(function: &'static HostFunction, argument: impl Action<D>) -> impl Action<D> {
    mdo! { v <- argument; D::call_host(function, vec![v], NOWHERE) }
}

fn text<D: Machine>(text: &'static str) -> impl Action<D> {
    mdo! { D::text(text.as_bytes().into(), NOWHERE) }
}

pub fn print<D: Machine>(v: D::Value) -> impl Action<D> {
    let write = |text: Phrase<D>| host(&HostFunction::WRITE_TEXT, text);
    mdo! {
        let callable = mdo! {
            label <- D::captured(v, 0);
            D::branch(is_string(label), pure(label), D::word(label, NAME))
        };
        let instance = mdo! { class <- D::word(v, CLASS); write(D::word(class, NAME).boxed()); text(" instance") };
        let constant = D::branch(D::is(v, NIL), text("nil"), D::branch(D::is(v, TRUE), text("true"), text("false")));
        let other = D::branch(D::has_tag(v, INSTANCE), instance, constant);
        let shown = D::branch(is_string(v), pure(v), D::branch(D::has_tag_above(v, CALLABLE, 8), callable, other));
        D::branch(D::is_float(v), host(&WRITE_NUMBER, pure(v)), write(shown.boxed()));
        write(text("\n").boxed())
    }
}

/// What the global of this name is at first.
pub fn native<D: Machine>(name: &str, at: Span) -> Phrase<D> {
    let integer = |v: D::Value, error| {
        mdo! {
            require(D::is_float(v), error, NOWHERE);
            D::float_function(FloatFunction::ToInteger, v)
        }
    };
    let function = match name {
        "clock" => Function::<D>::of(0, |_, _| D::call_host(&CLOCK, Vec::new(), NOWHERE)),
        "getc" => Function::<D>::of(0, |_, _| {
            mdo! {
                byte <- D::call_host(&HostFunction::READ_BYTE, Vec::new(), NOWHERE);
                D::float_function(FloatFunction::FromInteger, byte)
            }
        }),
        "chr" => Function::<D>::of(1, move |_, v| {
            mdo! {
                code <- integer(v[0].clone(), "The argument of chr() must be a number.");
                byte <- D::bits(And, code, D::constant(0xFF));
                bytes <- D::new_bytes(D::constant(1), NOWHERE);
                D::store_byte(bytes, D::constant(0), byte);
                string(D::bits(WrappingMultiply, byte, byte), pure(bytes))
            }
        }),
        "exit" => Function::<D>::of(1, move |_, v| {
            host(
                &HostFunction::WRITE_TEXT, /*EXIT*/
                integer(v[0].clone(), "The argument of exit() must be a number."),
            )
        }),
        "print_error" => Function::<D>::of(1, |_, v| {
            mdo! {
                let s = v[0].clone();
                require(is_string(s), "The argument of print_error() must be a string.", NOWHERE);
                host(&HostFunction::WRITE_ERROR, pure(s));
                host(&HostFunction::WRITE_ERROR, text("\n"));
                D::known(NIL)
            }
        }),
        _ => return D::known(ABSENT).boxed(),
    };
    let tag = CALLABLE + i64::from(function.arity());
    mdo! { title <- text("<native fn>"); title <- D::tagged(STRING, pure(title)); D::tagged(tag, D::closure(function, vec![title], at)) }.boxed()
}
