//! A tree walker as one would write it by hand: variables are resolved to indices beforehand, and
//! arithmetic is checked. It covers what the by-value benchmarks use, and has no fuel or depth limit.

use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, Procedure, Term};
use metacomp::lang::src::{Grammar, Src};
use metacomp::syntax::Symbol;
use metacomp::target::{Comparison, Operator};

enum Node {
    Number(i64),
    /// By its place in the current frame.
    Read(usize),
    Assign(usize, Box<Node>),
    Binary(Operator, Box<[Node; 2]>),
    Compare(Comparison, Box<[Node; 2]>),
    Sequence(Box<[Node; 2]>),
    If(Box<[Node; 3]>),
    While(Box<[Node; 2]>),
    New(Box<Node>),
    Call(usize, Vec<Node>),
}

pub struct Walker {
    main: Node,
    functions: Vec<(Symbol, Node)>,
}

impl Walker {
    pub fn new(text: &str) -> Self {
        let term = Grammar::<Src>::src()
            .parse(text)
            .expect("a benchmark parses");
        let mut walker = Self {
            main: Node::Number(0),
            functions: Vec::new(),
        };
        walker.main = walker.resolve(&term, &["n".into()]);
        walker
    }

    fn resolve(&mut self, term: &Term<Src>, frame: &[Symbol]) -> Node {
        let place = |name: &Symbol| {
            frame
                .iter()
                .rposition(|known| known == name)
                .expect("a local variable")
        };
        let mut part = |term: &Term<Src>| self.resolve(term, frame);
        if let Some(Exp::<Src>::Literal(number)) = term.get() {
            Node::Number(*number)
        } else if let Some(Exp::Binary(operator, left, right)) = term.get() {
            Node::Binary(*operator, Box::new([left, right].map(part)))
        } else if let Some(Bool::Compare(comparison, left, right)) = term.get() {
            Node::Compare(*comparison, Box::new([left, right].map(part)))
        } else if let Some(Bool::And(left, right)) = term.get() {
            Node::If(Box::new([part(left), part(right), Node::Number(0)]))
        } else if let Some(Imp::Assign(name, value)) = term.get() {
            Node::Assign(place(name), Box::new(part(value)))
        } else if let Some(Imp::Sequence(first, second)) = term.get() {
            Node::Sequence(Box::new([first, second].map(part)))
        } else if let Some(flow) = term.get() {
            match flow {
                ControlFlow::IfThen(test, yes) => {
                    Node::If(Box::new([part(test), part(yes), Node::Number(0)]))
                }
                ControlFlow::IfElse(test, yes, no) => Node::If(Box::new([test, yes, no].map(part))),
                ControlFlow::While(test, body) => Node::While(Box::new([test, body].map(part))),
            }
        } else if let Some(Block::<Src>::Name(name)) = term.get() {
            Node::Read(place(name))
        } else if let Some(Block::New(name, body)) = term.get() {
            Node::New(Box::new(
                self.resolve(body, &[frame, std::slice::from_ref(name)].concat()),
            ))
        } else if let Some(Procedure::Call(name, arguments)) = term.get() {
            let arguments = arguments.iter().map(part).collect();
            Node::Call(
                self.functions
                    .iter()
                    .rposition(|(known, _)| known == name)
                    .expect("a function"),
                arguments,
            )
        } else if let Some(Procedure::Declare(declaration, rest)) = term.get() {
            let index = self.functions.len();
            self.functions
                .push((declaration.name.clone(), Node::Number(0)));
            let parameters: Vec<_> = declaration
                .parameters
                .iter()
                .map(|(name, _)| name.clone())
                .collect();
            self.functions[index].1 = self.resolve(&declaration.body, &parameters);
            self.resolve(rest, frame)
        } else {
            panic!("the walker does not cover the phrase at {:?}", term.span())
        }
    }

    pub fn run(&self, input: i64) -> i64 {
        self.evaluate(&self.main, &mut vec![input], 0)
            .expect("a benchmark does not fault")
    }

    fn evaluate(&self, node: &Node, stack: &mut Vec<i64>, frame: usize) -> Option<i64> {
        match node {
            Node::Number(number) => Some(*number),
            Node::Read(place) => Some(stack[frame + place]),
            Node::Assign(place, value) => {
                stack[frame + place] = self.evaluate(value, stack, frame)?;
                Some(0)
            }
            Node::Binary(operator, parts) => operator.apply(
                self.evaluate(&parts[0], stack, frame)?,
                self.evaluate(&parts[1], stack, frame)?,
            ),
            Node::Compare(comparison, parts) => {
                let left = self.evaluate(&parts[0], stack, frame)?;
                Some(
                    comparison
                        .holds(left, self.evaluate(&parts[1], stack, frame)?)
                        .into(),
                )
            }
            Node::Sequence(parts) => {
                self.evaluate(&parts[0], stack, frame)?;
                self.evaluate(&parts[1], stack, frame)
            }
            Node::If(parts) => match self.evaluate(&parts[0], stack, frame)? {
                0 => self.evaluate(&parts[2], stack, frame),
                _ => self.evaluate(&parts[1], stack, frame),
            },
            Node::While(parts) => {
                while self.evaluate(&parts[0], stack, frame)? != 0 {
                    self.evaluate(&parts[1], stack, frame)?;
                }
                Some(0)
            }
            Node::New(body) => {
                stack.push(0);
                let value = self.evaluate(body, stack, frame);
                stack.pop();
                value
            }
            Node::Call(function, arguments) => {
                let base = stack.len();
                for argument in arguments {
                    let value = self.evaluate(argument, stack, frame)?;
                    stack.push(value);
                }
                let value = self.evaluate(&self.functions[*function].1, stack, base);
                stack.truncate(base);
                value
            }
        }
    }
}
