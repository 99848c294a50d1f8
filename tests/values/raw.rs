//! An untyped language of S-expressions with a form for each capability, so that a test can also be a wrong block.
//!
//! `(closure (x y) (e..) body)` captures the values of `e..`, and its body sees only `x`, `y`, `self` and the
//! main program's cells. `(sub (x) body e)` calls a subroutine that sees everything.
//! `(capture k body)` names the continuation. `(segment l code body)` stores `code`, for `(goto l)` in either part.

use std::iter::Peekable;
use std::rc::Rc;

use metacomp::block::prelude::*;
use metacomp::program::Program;
use metacomp::stage::{
    Bits, BoxedMeta, Continuations, Faults, Floats, Function, Heap, HostCalls, Jumps, Routine,
    ValueStage, fresh_label,
};
use metacomp::target::{
    BitOperator, Call, Cell, Failure, FaultKind, FloatFunction, FloatOperator, HostFunction,
    Interface, Label, Line, Shape,
};

#[derive(Clone)]
pub enum Form<L> {
    Atom(Symbol),
    List(Rc<[Term<L>]>),
}

language! { pub struct Raw: ValueStage { Form } }

/// (text): a new text that has it twice. An empty one is a fault.
static TWICE: HostFunction = HostFunction::new("twice", 1, |call, text| {
    let once = call.bytes(text[0])?.to_vec();
    if once.is_empty() {
        return Err(FaultKind::own("nothing to repeat", 9));
    }
    let copy = call.new_bytes(&once)?;
    call.new_bytes(b"garbage")?;
    let both = [call.bytes(text[0])?, call.bytes(copy)?].concat();
    call.new_bytes(&both)
})
.in_c(
    r#"size_t length;
const unsigned char *once = host_bytes(argument[0], &length);
if (length == 0) host_fault("nothing to repeat", 9);
word copy = host_new_bytes(once, length);
host_new_bytes("garbage", 7);
unsigned char *both = malloc(2 * length);
if (!both) abort();
memcpy(both, host_bytes(argument[0], &length), length);
memcpy(both + length, host_bytes(copy, &length), length);
word result = host_new_bytes(both, 2 * length);
free(both);
return result;"#,
);

static NANOSECONDS: HostFunction = HostFunction::new("nanoseconds", 0, |call, _| {
    Ok(call.clock()?.as_nanos() as i64)
});

static REPEATABLE_READ: HostFunction = HostFunction::new("repeatable_read", 0, |call, _| {
    Ok(call.read_byte()?.map_or(-1, i64::from))
})
.repeatable();

/// Its value is not shown.
pub fn load(text: &str) -> Program {
    let term = parse(&mut tokens(text).into_iter().peekable());
    Program::prechecked(term, Interface::default(), Default::default()).unwrap()
}

fn tokens(text: &str) -> Vec<(&str, Span)> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '(' | ')' => 1,
            '"' => rest[1..].find('"').unwrap() + 2,
            _ => rest.find([' ', '\n', '(', ')']).unwrap_or(rest.len()),
        };
        let start = text.len() - rest.len();
        tokens.push((&rest[..length], Span::new(start..start + length)));
        rest = rest[length..].trim_start();
    }
    tokens
}

fn parse<'a>(tokens: &mut Peekable<impl Iterator<Item = (&'a str, Span)>>) -> Term<Raw> {
    let (first, start) = tokens.next().expect("a form");
    if first != "(" {
        return Term::new(Form::Atom(first.into()), start);
    }
    let mut items = Vec::new();
    loop {
        match tokens.next_if(|(token, _)| *token == ")") {
            Some((_, end)) => return Term::new(Form::List(items.into()), start.to(end)),
            None => items.push(parse(tokens)),
        }
    }
}

fn atom<L: Language>(term: &Term<L>) -> Symbol {
    match term.get::<Form<L>>() {
        Some(Form::Atom(atom)) => atom.clone(),
        _ => panic!("expected an atom at {:?}", term.span()),
    }
}

fn list<L: Language>(term: &Term<L>) -> Vec<Term<L>> {
    match term.get::<Form<L>>() {
        Some(Form::List(items)) => items.to_vec(),
        _ => panic!("expected a list at {:?}", term.span()),
    }
}

impl<L> Typed for Form<L> {
    fn check(&self, _: &mut Checker, _: Span) -> Checked {
        Ok(Type::Integer)
    }
}

trait Capable:
    Arithmetic + Printing + Exceptions + Floats + Bits + Heap + Continuations + HostCalls + Faults
{
}
impl<
    D: Arithmetic + Printing + Exceptions + Floats + Bits + Heap + Continuations + HostCalls + Faults,
> Capable for D
{
}

impl<S: ValueStage, L: Semantics<S>> Equations<S> for Form<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        match self {
            Self::Atom(atom) => of_atom::<S>(atom, at),
            Self::List(items) => of_list(&atom(&items[0]), items[1..].to_vec(), at),
        }
    }
}

fn of_atom<S: ValueStage>(atom: Symbol, at: Span) -> BoxedMeta<S> {
    let code = if let Ok(number) = atom.parse::<i64>() {
        S::Dynamic::known(number).boxed()
    } else if let Ok(number) = atom.parse() {
        pure(S::Dynamic::float_constant(number)).boxed()
    } else if atom.starts_with('"') {
        S::Dynamic::text(atom.trim_matches('"').as_bytes().into(), at).boxed()
    } else {
        return bind(lookup(atom, at), move |name: Binding<S>| name.read(at)).boxed();
    };
    pure(code).boxed()
}

/// `body`, with the names standing for the cells from `first` on.
fn with_names<S: ValueStage, L: Semantics<S>>(
    names: Vec<Symbol>,
    first: Cell,
    body: Term<L>,
) -> BoxedMeta<S> {
    let extend = move |scope: &Scope<S>| {
        let named = names.into_iter().zip(0..);
        named.fold(scope.clone(), |scope, (name, index)| {
            scope.with(name, Binding::Variable(first.after(index)))
        })
    };
    local(extend, meaning(body)).boxed()
}

fn of_list<S, D, L>(head: &str, items: Vec<Term<L>>, at: Span) -> BoxedMeta<S>
where
    S: ValueStage<Dynamic = D>,
    D: Capable + Store + Branching + Procedures + Jumps,
    L: Semantics<S>,
{
    let names = || list(&items[0]).iter().map(atom).collect::<Vec<_>>();
    match head {
        "let" => mdo! {
            NextCell(cell) <- ask::<NextCell>();
            value <- meaning(items[1].clone());
            body <- with_cells(1, with_names(vec![atom(&items[0])], cell, items[2].clone()));
            dynamic { v <- value; D::alloc(cell); D::write(cell, v); r <- body; D::free(cell); pure(r) }
        }.boxed(),
        "set" => mdo! {
            variable <- lookup(atom(&items[0]), at);
            value <- meaning(items[1].clone());
            variable.assign(value, at)
        }.boxed(),
        "closure" => {
            let names = [vec!["self".into()], names()].concat();
            let arity = names.len() as u32 - 1;
            let function = Function::define(arity, with_names(names, Function::<D>::CLOSURE, items[2].clone()));
            mdo! {
                function <- function;
                captured <- traverse(list(&items[1]), meaning);
                dynamic { values <- sequence(captured); D::closure(function, values, at) }
            }.boxed()
        }
        "sub" => {
            let names = names();
            mdo! {
                NextCell(next) <- ask::<NextCell>();
                let shape = Shape { level: next.level + 1, values: names.len() as u32, routines: 0 };
                let first = Cell { level: shape.level, offset: 0 };
                let body = local(move |_| NextCell(first.after(shape.values)), with_names(names, first, items[1].clone()));
                callee <- Routine::define(shape, move |_| body);
                values <- traverse(items[2..].to_vec(), meaning);
                dynamic { D::call(Call { callee, values, routines: Vec::new(), at }) }
            }.boxed()
        }
        "catch" => mdo! {
            NextCell(cell) <- ask::<NextCell>();
            body <- meaning(items[0].clone());
            handler <- with_cells(1, with_names(vec![atom(&items[1])], cell, items[2].clone()));
            dynamic {
                D::catch("raised", body, move |v| mdo! { D::alloc(cell); D::write(cell, v); r <- handler; D::free(cell); pure(r) })
            }
        }.boxed(),
        "segment" => mdo! {
            label <- fresh_label();
            // A scope has no binding for a label, so a cell stands for it.
            let (name, cell) = (vec![atom(&items[0])], Cell { level: 0, offset: label.0 });
            code <- with_names(name.clone(), cell, items[1].clone());
            body <- with_names(name, cell, items[2].clone());
            dynamic {
                D::callcc(move |end| mdo! { D::update_code(label, bind(code, move |v| D::throw(end, v))); body })
            }
        }.boxed(),
        "goto" => map(lookup(atom(&items[0]), at), move |label: Binding<S>| match label {
            Binding::Variable(cell) => bind(D::tick(at), move |()| D::jump(Label(cell.offset))).boxed(),
            _ => panic!("expected a label at {at:?}"),
        }).boxed(),
        "capture" => mdo! {
            NextCell(cell) <- ask::<NextCell>();
            body <- with_cells(1, with_names(vec![atom(&items[0])], cell, items[1].clone()));
            dynamic {
                D::capture(move |k| mdo! { D::alloc(cell); D::write(cell, k); r <- body; D::free(cell); pure(r) }, at)
            }
        }.boxed(),
        _ => {
            // These take their first one or two items as they are written.
            let written = match head { "captured" | "tie" => 1, "fault" => 2, _ => 0 };
            let words: Rc<[Symbol]> = [head.into()].into_iter().chain(items[..written].iter().map(atom)).collect();
            map(traverse(items[written..].to_vec(), meaning), move |parts: Vec<Phrase<D>>| match &*words[0] {
                "if" => D::branch(parts[0].clone(), parts[1].clone(), parts[2].clone()).boxed(),
                "while" => D::repeat_while(parts[0].clone(), parts[1].clone(), at).boxed(),
                _ => bind(sequence(parts), move |values| strict::<D>(&words, values, at)).boxed(),
            }).boxed()
        }
    }
}

fn command<D: Dynamic>(effect: impl Comp<D, ()>) -> Phrase<D> {
    bind(effect, |()| D::skip()).boxed()
}

fn strict<D: Capable>(words: &[Symbol], values: Vec<D::Value>, at: Span) -> Phrase<D> {
    let (head, v) = (&*words[0], |index: usize| values[index].clone());
    let compared = |suffix: &str| {
        Comparison::ALL
            .iter()
            .find(|test| head == format!("{test}{suffix}"))
    };
    if let Some(&operator) = Operator::ALL
        .iter()
        .find(|operator| operator.symbol() == head)
    {
        return D::binary(operator, v(0), v(1), at).boxed();
    } else if let Some(&operator) = FloatOperator::ALL
        .iter()
        .find(|operator| operator.symbol() == head)
    {
        return D::float(operator, v(0), v(1)).boxed();
    } else if let Some(&operator) = BitOperator::ALL
        .iter()
        .find(|operator| operator.name() == head)
    {
        return D::bits(operator, v(0), v(1)).boxed();
    } else if let Some(&function) = FloatFunction::ALL
        .iter()
        .find(|function| function.name() == head)
    {
        return D::float_function(function, v(0)).boxed();
    } else if let Some(&test) = compared("") {
        return D::compare(test, v(0), v(1)).boxed();
    } else if let Some(&test) = compared(".") {
        return D::compare_floats(test, v(0), v(1)).boxed();
    }
    match head {
        "do" => pure(v(values.len() - 1)).boxed(),
        "print" => command(D::print(Line::Number(v(0)))),
        "raise" => D::raise("raised", v(0), at).boxed(),
        "record" => D::record(values, at).boxed(),
        "words" => D::new_words(v(0), v(1), at).boxed(),
        "bytes" => D::new_bytes(v(0), at).boxed(),
        "length" => D::length(v(0)).boxed(),
        "load" => D::load(v(0), v(1)).boxed(),
        "store" => command(D::store(v(0), v(1), v(2))),
        "loadbyte" => D::load_byte(v(0), v(1)).boxed(),
        "storebyte" => command(D::store_byte(v(0), v(1), v(2))),
        "captured" => D::captured(v(0), words[1].parse().unwrap()).boxed(),
        "tie" => command(D::tie(v(0), words[1].parse().unwrap(), v(1))),
        "apply" => D::apply(v(0), values[1..].to_vec(), at).boxed(),
        "tail" => D::tail_apply(v(0), values[1..].to_vec(), at).boxed(),
        "delimit" => D::delimit(v(0), at).boxed(),
        "resume" => D::resume(v(0), v(1), at).boxed(),
        "write" => D::call_host(&HostFunction::WRITE_TEXT, values, at).boxed(),
        "writeint" => D::call_host(&HostFunction::WRITE_INTEGER, values, at).boxed(),
        "read" => D::call_host(&HostFunction::READ_BYTE, values, at).boxed(),
        "writefloat" => D::call_host(&HostFunction::WRITE_FLOAT, values, at).boxed(),
        "complain" => D::call_host(&HostFunction::WRITE_ERROR, values, at).boxed(),
        "exit" => D::call_host(&HostFunction::EXIT, values, at).boxed(),
        "clock" => D::call_host(&NANOSECONDS, values, at).boxed(),
        "peek" => D::call_host(&REPEATABLE_READ, values, at).boxed(),
        "twice" => D::call_host(&TWICE, values, at).boxed(),
        "fault" => {
            let failure = Failure::new(words[2].trim_matches('"'), at);
            D::fault(failure.with(values).status(words[1].parse().unwrap())).boxed()
        }
        _ => panic!("there is no form `{head}`"),
    }
}
