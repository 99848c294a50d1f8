//! Comparing and showing values. A value has no tag, so the code is written from its type.
//!
//! Each distinct part of the type gets one function, so a type that shares its parts gives little code.

use metacomp::block::{
    Array, Bool, Console, ControlFlow, Definition, Exp, Float, Imp, Lambda, Reference, Text, Tuple,
};
use metacomp::syntax::Span;
use metacomp::target::Comparison::{self, Equal, Greater, Less};
use metacomp::target::Operator;

use crate::host::{Host, SHOW_FLOAT, SHOW_TEXT};
use crate::terms::{At, Core};
use crate::types::{Kind, Type, Types};

/// The orders of two values. A NaN leaves them unordered.
const LESS: i64 = -1;
const SAME: i64 = 0;
const GREATER: i64 = 1;
const UNORDERED: i64 = 2;

/// `left test right`, for operands of this type.
pub fn comparison(
    types: &Types,
    operands: Type,
    test: Comparison,
    [left, right]: [Core; 2],
    at: At,
) -> Core {
    let (writer, kind) = (Writer::before(types, at), types.view(operands).0);
    if let Some(direct) = directly(kind, test, &left, &right, at) {
        return direct;
    }
    let (whole, at) = (at, writer.at);
    let is = |test, order| at.compare(test, at.name("%order"), at.int(order));
    let verdict = match test {
        Greater => is(Equal, GREATER),
        Comparison::GreaterOrEqual => at.term(Bool::Or(is(Equal, SAME), is(Equal, GREATER))),
        _ => is(test, SAME),
    };
    let order = writer.function_for(operands, &["%x", "%y"], Writer::order);
    whole.let_in("%order", at.call(order, [left, right]), verdict)
}

/// Prints `value` on a line, unless it is `()`.
pub fn shown(types: &Types, of_type: Type, value: Core, at: At) -> Core {
    if types.view(of_type).0 == Kind::Unit {
        return at.then(value, at.term(Imp::Skip));
    }
    let show = Writer::before(types, at).function_for(of_type, &["%x"], Writer::show);
    at.then(at.call(show, [value]), at.write("\n"))
}

fn directly(kind: Kind, test: Comparison, left: &Core, right: &Core, at: At) -> Option<Core> {
    let (left, right) = (left.clone(), right.clone());
    match kind {
        Kind::Int | Kind::Bool => Some(at.compare(test, left, right)),
        Kind::Float => Some(at.term(Float::Compare(test, left, right))),
        Kind::Text => Some(at.term(Text::Compare(test, left, right))),
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Writer<'a> {
    types: &'a Types,
    at: At,
}

impl<'a> Writer<'a> {
    /// Its terms stand just before the phrase that needs them, so that no tool takes them for that.
    fn before(types: &'a Types, At(phrase): At) -> Self {
        let start = phrase.range().start;
        let at = At(Span::new(start..start));
        Self { types, at }
    }

    /// The function for the type `whole`. `body` writes that of each of its parts.
    fn function_for(self, whole: Type, parameters: &[&str], body: fn(Self, Type) -> Core) -> Core {
        let parts = self
            .types
            .data_within(whole, usize::MAX)
            .unwrap_or_default();
        let define = |part| {
            Definition::new(
                self.name_for(part),
                parameters.iter().copied(),
                body(self, part),
            )
        };
        let definitions = parts.into_iter().map(define).collect();
        self.at.term(Lambda::Recursive(
            definitions,
            self.at.name(self.name_for(whole)),
        ))
    }

    fn name_for(self, part: Type) -> String {
        format!("%{:?}", self.types.class(part))
    }

    /// A call of the function for `part`, on what `select` takes from each of these variables.
    fn descend(self, part: Type, variables: &[&str], select: impl Fn(Core) -> Core) -> Core {
        let arguments = variables.iter().map(|&name| select(self.at.name(name)));
        self.at.call(self.at.name(self.name_for(part)), arguments)
    }

    fn scalar_order(self, kind: Kind, left: &Core, right: &Core) -> Option<Core> {
        let (at, mut order) = (self.at, self.at.int(UNORDERED));
        for (test, found) in [(Greater, GREATER), (Less, LESS), (Equal, SAME)] {
            order = at.branch(directly(kind, test, left, right, at)?, at.int(found), order);
        }
        Some(order)
    }

    /// The order `first`, or if that finds no difference, the order `rest`.
    fn unless_same(self, first: Core, rest: Core) -> Core {
        let at = self.at;
        let is_same = at.compare(Equal, at.name("%order"), at.int(SAME));
        at.let_in("%order", first, at.branch(is_same, rest, at.name("%order")))
    }

    /// A loop over the indices `%i` of the array `%x`. `turn` is given the rest of the loop.
    fn over_elements(self, turn: impl FnOnce(Core) -> Core) -> Core {
        let at = self.at;
        let from = |index| at.call(at.name("%from"), [index]);
        let next = at.term(Exp::Binary(Operator::Add, at.name("%i"), at.int(1)));
        let has_more = at.compare(Less, at.name("%i"), at.term(Array::Length(at.name("%x"))));
        let body = at.branch(has_more, turn(from(next)), at.int(SAME));
        at.term(Lambda::Recursive(
            [Definition::new("%from", ["%i"], body)].into(),
            from(at.int(0)),
        ))
    }

    /// The order of `%x` and `%y`. As in OCaml, the shorter of two arrays is the less.
    fn order(self, of_type: Type) -> Core {
        let (at, both, (kind, parts)) = (self.at, ["%x", "%y"], self.types.view(of_type));
        let scalars = |kind, [left, right]: [Core; 2]| {
            self.scalar_order(kind, &left, &right)
                .unwrap_or_else(|| at.int(SAME))
        };
        match kind {
            Kind::Ref => self.descend(parts[0], &both, |it| at.term(Reference::Get(it))),
            Kind::Tuple => {
                let mut order = at.int(SAME);
                for (index, &part) in parts.iter().enumerate().rev() {
                    let first =
                        self.descend(part, &both, |it| at.term(Tuple::Project(it, index as u32)));
                    order = self.unless_same(first, order);
                }
                order
            }
            Kind::Array => {
                let lengths = both.map(|name| at.term(Array::Length(at.name(name))));
                let element =
                    self.descend(parts[0], &both, |it| at.term(Array::Get(it, at.name("%i"))));
                let elements = self.over_elements(|rest| self.unless_same(element, rest));
                self.unless_same(scalars(Kind::Int, lengths), elements)
            }
            _ => scalars(kind, both.map(|name| at.name(name))),
        }
    }

    /// Writes `%x` as OCaml's toplevel would.
    fn show(self, of_type: Type) -> Core {
        let (at, value, (kind, parts)) = (self.at, self.at.name("%x"), self.types.view(of_type));
        let between =
            |open, inside, close| Imp::sequence(&[at.write(open), inside, at.write(close)]);
        match kind {
            Kind::Int | Kind::Unknown => at.term(Console::WriteInteger(value)),
            Kind::Float => at.term(Host(&SHOW_FLOAT, value)),
            Kind::Text => at.term(Host(&SHOW_TEXT, value)),
            Kind::Bool => at.branch(value, at.write("true"), at.write("false")),
            Kind::Unit => at.write("()"),
            Kind::Function => at.write("<fun>"),
            Kind::Lazy => at.write("<lazy>"),
            Kind::Continuation => at.write("<cont>"),
            Kind::Ref => {
                let contents = self.descend(parts[0], &["%x"], |it| at.term(Reference::Get(it)));
                between("{contents = ", contents, "}")
            }
            Kind::Tuple => {
                let mut pieces = Vec::new();
                for (&part, index) in parts.iter().zip(0..) {
                    pieces.extend((index > 0).then(|| at.write(", ")));
                    pieces
                        .push(self.descend(part, &["%x"], |it| at.term(Tuple::Project(it, index))));
                }
                between("(", Imp::sequence(&pieces), ")")
            }
            Kind::Array => {
                let is_later = at.compare(Greater, at.name("%i"), at.int(0));
                let separator = at.term(ControlFlow::IfThen(is_later, at.write("; ")));
                let element = self.descend(parts[0], &["%x"], |it| {
                    at.term(Array::Get(it, at.name("%i")))
                });
                between(
                    "[|",
                    self.over_elements(|rest| Imp::sequence(&[separator, element, rest])),
                    "|]",
                )
            }
        }
    }
}
