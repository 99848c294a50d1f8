//! Class declarations. As a value a class is its constructor: a closure whose label is its table.

use super::functions::{Definition, closure};
use super::properties::{CLASS, FIELDS, FIRST_SLOT, MAKER, NAME, SIZE, entry};
use super::value::*;
use crate::names::Property;

#[derive(Clone)]
pub struct Class<L> {
    /// A literal.
    pub name: Cell,
    /// The expression, and the cell of the variable `super`.
    pub superclass: Option<(Term<L>, Cell)>,
    pub methods: Vec<(Rc<Property>, Rc<Definition<L>>)>,
}
impl<L> Typed for Class<L> {}

impl<S: ValueStage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Class<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            let Self { name, superclass, methods } = self;
            table <- match superclass {
                None => dynamic { empty_table(at) },
                Some((term, cell)) => {
                    let at = term.span();
                    superclass <- meaning(term);
                    dynamic { v <- superclass; inherit(v, cell, at) }
                }
            };
            methods <- traverse(methods, move |(property, definition)| mdo! {
                let arity = definition.parameters.len() as u32 - 1;
                let (title, is_ever_bound) = (definition.title, property.is_data.get());
                let label = mdo! { if is_ever_bound { binder(title, arity, at) } else { D::skip() } };
                method <- closure(definition, label, at);
                pure((property, arity, D::tagged(METHOD + i64::from(arity), method)))
            });
            dynamic {
                class <- table;
                name <- D::read(name); D::set_word(class, NAME, name);
                mut maker <- D::word(class, MAKER);
                for (property, arity, method) in methods {
                    m <- method;
                    D::set_word(class, entry(property.number), m); D::set_word(class, entry(property.number) + 1, m);
                    if &*property.name == "init" { made <- constructor_maker(m, arity, at); maker = made; }
                }
                D::set_word(class, MAKER, maker);
                D::apply(maker, vec![class], at)
            }
        }
    }
}

fn empty_table<D: Machine>(at: Span) -> impl Action<D> {
    mdo! {
        length <- D::read(TABLE_LENGTH);
        class <- D::new_words(length, D::constant(ABSENT), at);
        init <- D::closure(Function::<D>::of(1, |_, this| pure(this[0].clone())), Vec::new(), at);
        maker <- constructor_maker(init, 0, at);
        D::set_word(class, SIZE, D::constant(FIRST_SLOT)); D::set_word(class, MAKER, maker);
        pure(class)
    }
}

/// A copy of the superclass's table, so lookup never walks a chain.
fn inherit<D: Machine>(superclass: D::Value, cell: Cell, at: Span) -> impl Action<D> {
    let error = "Superclass must be a class.";
    mdo! {
        require(is_callable(superclass), error, at);
        parent <- D::captured(superclass, 0);
        require(D::has_tag(parent, 0), error, at);
        D::write(cell, parent);
        length <- D::length(parent);
        class <- D::new_words(length, D::constant(ABSENT), at);
        count_up(COUNTER, D::constant(0), length, at, move |i| mdo! { v <- D::load(parent, i); D::store(class, i, v) });
        pure(class)
    }
}

/// The closure that makes the constructor of a class, or of a subclass that inherits this `init`.
fn constructor_maker<D: Machine>(init: D::Value, arity: u32, at: Span) -> impl Action<D> {
    mdo! {
        let construct = Function::<D>::of(arity, move |constructor, arguments| mdo! {
            class <- D::captured(constructor, 0); init <- D::captured(constructor, 1);
            size <- D::word(class, SIZE);
            o <- D::tagged(INSTANCE, D::new_words(size, D::constant(ABSENT), at));
            D::set_word(o, CLASS, class); D::set_word(o, FIELDS, o);
            D::tail_apply(init, [vec![o], arguments].concat(), at)
        });
        let make = Function::<D>::of(1, move |maker, class| mdo! {
            init <- D::captured(maker, 0);
            callable(construct, [class, vec![init]].concat(), at)
        });
        D::closure(make, vec![init], at)
    }
}

/// The closure that makes a bound method of a method and an instance.
fn binder<D: Machine>(title: Cell, arity: u32, at: Span) -> impl Action<D> {
    mdo! {
        let forward = Function::<D>::of(arity, move |bound, arguments| mdo! {
            method <- D::captured(bound, 1); o <- D::captured(bound, 2);
            D::tail_apply(method, [vec![o], arguments].concat(), at)
        });
        let bind = Function::<D>::of(2, move |_, method_and_instance| mdo! {
            title <- D::read(title);
            callable(forward, [vec![title], method_and_instance].concat(), at)
        });
        D::closure(bind, Vec::new(), at)
    }
}
