//! Text: strings of bytes, which never change. Its functions also serve a language's own strings.

use std::sync::Arc;

use smallvec::SmallVec;

use super::array::check_index;
use super::prelude::*;
use crate::stage::{Action, Bits, Faults, Heap, HostCalls};
use crate::target::HostFunction;

/// Strings, of the type [`Type::text`]. [`Console`](super::Console) writes them.
#[derive(Clone, Debug)]
pub enum Text<L> {
    /// `"text"`
    Literal(Arc<[u8]>),
    /// `size(s)`, in bytes.
    Length(Term<L>),
    /// `byte(s, i)`, from 0 to 255. An index out of bounds is a fault.
    Byte(Term<L>, Term<L>),
    /// `s ^ s`
    Concatenate(Term<L>, Term<L>),
    /// `s < s` and the other comparisons, byte by byte. A string comes before those that it begins.
    Compare(Comparison, Term<L>, Term<L>),
}

impl Type {
    /// The type of a [`Text`].
    pub fn text() -> Self {
        Self::own("text", [], None)
    }
}

impl<L: Language> Typed for Text<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        let (text, other, wanted, result) = match self {
            Self::Literal(_) => return Ok(Type::text()),
            Self::Length(text) => return checker.expect(text, Type::text()).and(Ok(Type::Integer)),
            Self::Byte(text, index) => (text, index, Type::Integer, Type::Integer),
            Self::Concatenate(left, right) => (left, right, Type::text(), Type::text()),
            Self::Compare(_, left, right) => (left, right, Type::text(), Type::Boolean),
        };
        checker.expect(text, Type::text())?;
        checker.expect(other, wanted).and(Ok(result))
    }
}

impl<S, D, L> Equations<S> for Text<L>
where
    S: Stage<Dynamic = D>,
    D: Arithmetic + Branching + Bits + Heap + HostCalls + Faults,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Literal(bytes) => dynamic { D::text(bytes, at) },
                Self::Length(text) => {
                    text <- meaning(text);
                    dynamic { s <- text; D::length(s) }
                }
                Self::Byte(text, index) => {
                    text <- meaning(text);
                    index <- meaning(index);
                    dynamic { s <- text; i <- index; check_index::<D>(s, i, at); D::load_byte(s, i) }
                }
                Self::Concatenate(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { s <- left; t <- right; concatenate::<D>(s, t, at) }
                }
                Self::Compare(comparison, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { s <- left; t <- right; compare_texts::<D>(comparison, s, t, at) }
                }
            }
        }
    }
}

/// A new object with the bytes of two others.
pub fn concatenate<D: HostCalls>(left: D::Value, right: D::Value, at: Span) -> impl Action<D> {
    D::call_host(&CONCATENATE, vec![left, right], at)
}

/// Whether the comparison holds of the bytes of two objects, as for [`Text::Compare`].
pub fn compare_texts<D: Arithmetic + HostCalls>(
    comparison: Comparison,
    left: D::Value,
    right: D::Value,
    at: Span,
) -> impl Action<D> {
    mdo! { order <- D::call_host(&ORDER, vec![left, right], at); D::compare(comparison, order, D::constant(0)) }
}

static CONCATENATE: HostFunction = HostFunction::new("concatenate", 2, |call, texts| {
    let (left, right) = (call.bytes(texts[0])?, call.bytes(texts[1])?);
    // Most strings are short, and need no buffer from the system.
    let mut both = SmallVec::<[u8; 256]>::with_capacity(left.len() + right.len());
    both.extend_from_slice(left);
    both.extend_from_slice(right);
    call.new_bytes(&both)
})
.in_c(
    r#"size_t left_length, right_length;
const unsigned char *left = host_bytes(argument[0], &left_length);
const unsigned char *right = host_bytes(argument[1], &right_length);
size_t length = left_length + right_length;
unsigned char small[256], *both = length <= sizeof small ? small : malloc(length);
if (!both) host_fault("out of memory", 3);
memcpy(both, left, left_length);
memcpy(both + left_length, right, right_length);
word result = host_new_bytes(both, length);
if (both != small) free(both);
return result;"#,
)
.repeatable();

/// -1, 0 or 1.
static ORDER: HostFunction = HostFunction::new("order", 2, |call, texts| {
    Ok(call.bytes(texts[0])?.cmp(call.bytes(texts[1])?) as i64)
})
.in_c(
    r"size_t left_length, right_length;
const unsigned char *left = host_bytes(argument[0], &left_length);
const unsigned char *right = host_bytes(argument[1], &right_length);
int order = memcmp(left, right, left_length < right_length ? left_length : right_length);
if (order != 0) return order < 0 ? -1 : 1;
return (left_length > right_length) - (left_length < right_length);",
)
.repeatable();
