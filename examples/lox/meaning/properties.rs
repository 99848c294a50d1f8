//! Fields and methods.
//!
//! Lox cannot compute a name, so a class is a table with two words for each property of the program. One is
//! the method of that name. The other caches what a lookup finds: that method, until some instance gets a field
//! of the name, and from then on the field's slot. So a site costs the same however many classes it sees.

use super::functions::{call, wrong_arity};
use super::value::*;
use crate::names::Property;

/// An instance starts with its class's table and the object that has its fields: itself, until they outgrow it.
pub const CLASS: i64 = 0;
pub const FIELDS: i64 = 1;
pub const FIRST_SLOT: i64 = 2;

/// A table starts with the class's name, the next free slot, and the closure that makes its constructor.
pub const NAME: i64 = 0;
pub const SIZE: i64 = 1;
pub const MAKER: i64 = 2;

/// Where a table has the cache of a property. The method follows.
pub fn entry(property: u32) -> i64 {
    3 + 2 * i64::from(property)
}

#[derive(Clone)]
pub enum Properties<L> {
    Get(Term<L>, Rc<Property>),
    Set(Term<L>, Rc<Property>, Term<L>),
    Invoke(Term<L>, Rc<Property>, Rc<[Term<L>]>),
    /// The variables `this` and `super`, the name, and any arguments.
    Super(Term<L>, Term<L>, Rc<Property>, Option<Rc<[Term<L>]>>),
}
impl<L> Typed for Properties<L> {}

impl<S: Stage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Properties<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! { match self {
            Self::Get(object, property) => {
                object <- meaning(object);
                let error = "Only instances have properties.";
                dynamic { o <- object; class <- class_of(o, error, at); get(o, class, property, at) }
            }
            Self::Set(object, property, value) => {
                object <- meaning(object); value <- meaning(value);
                let entry = D::constant(entry(property.number));
                dynamic {
                    o <- object; v <- value;
                    class <- class_of(o, "Only instances have fields.", at);
                    slot <- D::load(class, entry); fields <- D::word(o, FIELDS);
                    let add = mdo! { add <- D::read(ADD_FIELD); D::apply(add, vec![o, entry, v], at) };
                    D::branch(has_slot(fields, slot), mdo! { D::store(fields, slot, v); D::skip() }, add);
                    pure(v)
                }
            }
            Self::Invoke(object, property, arguments) => {
                object <- meaning(object); arguments <- traverse(arguments.to_vec(), meaning);
                dynamic {
                    o <- object; vs <- sequence(arguments);
                    class <- class_of(o, "Only instances have methods.", at);
                    found <- D::word(class, entry(property.number));
                    invoke(found, o, vs, at, mdo! {
                        if property.is_data.get() { f <- get(o, class, property, at); call(f, vs, at) }
                        else { refuse(found, property, vs.len(), at) }
                    })
                }
            }
            Self::Super(this, superclass, property, arguments) => {
                this <- meaning(this); superclass <- meaning(superclass);
                if let Some(arguments) = arguments {
                    arguments <- traverse(arguments.to_vec(), meaning);
                    dynamic {
                        o <- this; vs <- sequence(arguments); class <- superclass;
                        method <- D::word(class, entry(property.number) + 1);
                        invoke(method, o, vs, at, refuse(method, property, vs.len(), at))
                    }
                } else {
                    dynamic { o <- this; class <- superclass; bound(o, class, property, at) }
                }
            }
        } }
    }
}

fn class_of<D: Machine>(o: D::Value, error: &'static str, at: Span) -> impl Action<D> {
    mdo! { require(D::has_tag(o, INSTANCE), error, at); D::word(o, CLASS) }
}

/// A method or `ABSENT` is a large number, so this test also says that `slot` is a slot.
fn has_slot<D: Machine>(fields: D::Value, slot: D::Value) -> impl Action<D> {
    mdo! { length <- D::length(fields); D::bits(Below, slot, length) }
}

fn get<D: Machine>(o: D::Value, class: D::Value, name: Rc<Property>, at: Span) -> impl Action<D> {
    mdo! {
        slot <- D::word(class, entry(name.number)); fields <- D::word(o, FIELDS);
        let method = bound(o, class, name, at);
        let field = mdo! { v <- D::load(fields, slot); D::branch(D::is(v, ABSENT), method, pure(v)) };
        D::branch(has_slot(fields, slot), field, method)
    }
}

/// A method's label is the closure that binds it to an instance.
fn bound<D: Machine>(o: D::Value, class: D::Value, name: Rc<Property>, at: Span) -> impl Action<D> {
    mdo! {
        method <- if name.is_method.get() { D::word(class, entry(name.number) + 1) } else { D::known(ABSENT) };
        D::branch(D::is(method, ABSENT), undefined("property", name.name.clone(), at), mdo! {
            binder <- D::captured(method, 0);
            D::apply(binder, vec![method, o], at)
        })
    }
}

fn invoke<D: Machine>(
    m: D::Value,
    o: D::Value,
    vs: Vec<D::Value>,
    at: Span,
    otherwise: impl Action<D>,
) -> impl Action<D> {
    let fits = D::has_tag(m.clone(), METHOD + vs.len() as i64);
    mdo! { D::tick(at); D::branch(fits, D::apply(m, [vec![o], vs].concat(), at), otherwise) }
}

fn refuse<D: Machine>(m: D::Value, name: Rc<Property>, count: usize, at: Span) -> impl Action<D> {
    let missing = undefined("property", name.name.clone(), at);
    mdo! { D::branch(D::is(m, ABSENT), missing, wrong_arity(m, count as i64, at)) }
}

/// The slow path of `o.name = v`: the class has no slot for the name yet, or the instance has no room for it.
pub fn add_field<D: Machine>(o: D::Value, entry: D::Value, v: D::Value) -> impl Action<D> {
    mdo! {
        class <- D::word(o, CLASS); found <- D::load(class, entry);
        slot <- D::branch(D::is_float(found), pure(found), mdo! {
            slot <- D::word(class, SIZE); size <- D::bits(WrappingAdd, slot, D::constant(1));
            D::set_word(class, SIZE, size); D::store(class, entry, slot);
            pure(slot)
        });
        old <- D::word(o, FIELDS);
        fields <- D::branch(has_slot(old, slot), pure(old), mdo! {
            room <- D::bits(WrappingAdd, slot, slot);
            new <- D::new_words(room, D::constant(ABSENT), NOWHERE);
            length <- D::length(old);
            // What stayed behind in the instance would keep garbage.
            count_up(COUNTER, D::constant(FIRST_SLOT), length, NOWHERE, move |i| mdo! {
                v <- D::load(old, i); D::store(new, i, v); D::store(old, i, D::constant(ABSENT))
            });
            D::set_word(o, FIELDS, new);
            pure(new)
        });
        D::store(fields, slot, v);
        D::skip()
    }
}
