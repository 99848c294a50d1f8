//! The small-step semantics (rules 58 to 80), independent of the blocks.
//!
//! The term is kept as a focus and the frames around it, a frame for each congruence rule, so a
//! step does not search from the root.

use std::{fmt, mem};

use super::print::shortened;
use super::syntax::Environment;
use super::{Exp, Function, Node, Prog, QFun, QValue, Rule, Value, World};
use crate::syntax::{Span, Symbol};
use crate::target::{Fault, FaultKind, Settings};

/// How much of a term [`Steps::excerpt`] shows.
const SHOWN_FRAMES: usize = 48;
const SHOWN_BYTES: usize = 2000;

/// An expression with a hole where the next step is.
struct Frame<W> {
    around: Exp<W>,
    /// The arguments before the hole, in an `Apply`.
    arguments: Vec<Value>,
    /// The environments outside, in a `BindMS`.
    outside: Option<Environment<W>>,
    is_call: bool,
}

impl<W: World> Frame<W> {
    fn fill(&self, hole: Exp<W>) -> Exp<W> {
        let mut node = self.around.node().clone();
        match &mut node {
            Node::BindN(part, _)
            | Node::BindS(_, part, _)
            | Node::BindMS(_, _, part)
            | Node::IfThenElse(part, ..) => {
                *part = hole;
            }
            Node::Apply(_, parts) => {
                let values = self
                    .arguments
                    .iter()
                    .map(|value| Node::Val(value.clone()).into());
                parts.splice(..=self.arguments.len(), values.chain([hole]));
            }
            Node::Val(_) | Node::Return(..) | Node::Modify(..) => {
                unreachable!("these have no subexpression")
            }
        }
        Exp::new(node, self.around.span())
    }

    fn rules(&self) -> &'static [Rule] {
        match self.around.node() {
            Node::BindN(..) => &[Rule::InBindN],
            Node::BindS(..) => &[Rule::InBindS],
            Node::BindMS(..) => &[Rule::InBindMS],
            Node::IfThenElse(..) => &[Rule::InIf],
            _ => &[Rule::InArguments, Rule::Parameters],
        }
    }
}

/// A configuration (rule 24), a state and a program, that can take steps.
///
/// ```
/// use metacomp::lang::dec::{Exp, Rule, Steps};
///
/// let mut steps = Steps::new(&Exp::val(1).then(Exp::val(2)).into(), (), &Default::default());
/// assert_eq!(steps.step(), Ok(Some(Rule::BindN)));
/// assert_eq!(steps.term().to_string(), "2");
/// assert_eq!(steps.step(), Ok(None));
/// ```
pub struct Steps<W> {
    state: W,
    definitions: Vec<(Symbol, Function<W>)>,
    frames: Vec<Frame<W>>,
    focus: Exp<W>,
    environment: Environment<W>,
    /// The rules of the last step, below those of the frames.
    last: &'static [Rule],
    fuel: u64,
    depth: usize,
    max_depth: usize,
}

/// A step's rules: an axiom, after any congruence that needs no frame.
type Stepped = Result<Option<&'static [Rule]>, Fault>;

pub(super) fn stuck(at: Span) -> Fault {
    FaultKind::Other("no rule applies: the program is not well typed".into()).at(at)
}

impl<W: World> Steps<W> {
    /// The configuration that `program` starts in. Of the settings, only the limits count.
    pub fn new(program: &Prog<W>, state: W, settings: &Settings) -> Self {
        Self {
            state,
            definitions: program.definitions.clone(),
            frames: Vec::new(),
            focus: program.main.clone(),
            environment: Environment::default().under(program.functions(), []),
            last: &[],
            fuel: settings.fuel.unwrap_or(u64::MAX),
            depth: 0,
            max_depth: settings.max_depth,
        }
    }

    /// Takes a step and names its axiom, unless the program is a value.
    ///
    /// # Errors
    /// A fault of an external function, a limit, or that an ill-typed program is stuck.
    pub fn step(&mut self) -> Result<Option<Rule>, Fault> {
        loop {
            let focus = self.focus.clone();
            let stepped = match focus.node() {
                Node::Val(value) => match self.frames.pop() {
                    Some(frame) => self.give(frame, value)?,
                    None if self.definitions.pop().is_some() => Some(&[Rule::Define][..]),
                    None => return Ok(None),
                },
                _ => self.reduce(&focus)?,
            };
            if let Some(rules) = stepped {
                self.last = rules;
                return Ok(rules.last().copied());
            }
        }
    }

    /// Takes every step, and returns the program's value and the final state.
    ///
    /// # Errors
    /// As [`step`](Self::step).
    pub fn finish(mut self) -> Result<(Value, W), Fault> {
        while self.step()?.is_some() {}
        match self.focus.node() {
            Node::Val(value) => Ok((value.clone(), self.state)),
            _ => Err(stuck(self.focus.span())),
        }
    }

    /// The host state now.
    pub fn state(&self) -> &W {
        &self.state
    }

    /// The whole program now.
    pub fn term(&self) -> Prog<W> {
        Prog {
            definitions: self.definitions.clone(),
            main: self.within(self.frames.len()),
        }
    }

    /// The main expression now, as text. Of a large one it is the part around the last step.
    pub fn excerpt(&self) -> String {
        let cut = if self.frames.len() > SHOWN_FRAMES {
            "... "
        } else {
            ""
        };
        shortened(
            format_args!("{cut}{}", self.within(SHOWN_FRAMES)),
            SHOWN_BYTES,
        )
    }

    /// The rules that derive the last step, from the root to the axiom.
    pub fn derivation(&self) -> Vec<Rule> {
        let mut rules = vec![Rule::InDefine; self.definitions.len()];
        if !matches!(self.last, [] | [Rule::Define]) {
            rules.push(Rule::Prog);
        }
        // A call's own frame is what its step made, not what the step was under.
        let made = usize::from(matches!(self.last, [Rule::ApplyZero | Rule::ApplySucc]));
        rules.extend(
            self.frames
                .iter()
                .rev()
                .skip(made)
                .rev()
                .flat_map(Frame::rules)
                .chain(self.last),
        );
        rules
    }

    fn within(&self, frames: usize) -> Exp<W> {
        self.frames
            .iter()
            .rev()
            .take(frames)
            .fold(self.focus.clone(), |hole, frame| frame.fill(hole))
    }

    fn rewrite(&mut self, node: Node<W>, at: Span, rules: &'static [Rule]) -> Stepped {
        self.focus = Exp::new(node, at);
        Ok(Some(rules))
    }

    fn descend(&mut self, around: &Exp<W>, part: &Exp<W>, is_call: bool) {
        let outside = if let Node::BindMS(functions, values, _) = around.node() {
            let inside = self
                .environment
                .under(functions.iter().cloned(), values.iter().cloned());
            Some(mem::replace(&mut self.environment, inside))
        } else {
            None
        };
        self.frames.push(Frame {
            around: around.clone(),
            arguments: Vec::new(),
            outside,
            is_call,
        });
        self.focus = part.clone();
    }

    fn look_up(&self, name: &Symbol, at: Span) -> Result<QValue, Fault> {
        Ok(self
            .environment
            .values
            .get(name)
            .ok_or_else(|| stuck(at))?
            .clone()
            .into())
    }

    /// Steps the focus, or moves it inward.
    fn reduce(&mut self, focus: &Exp<W>) -> Stepped {
        let at = focus.span();
        match focus.node() {
            Node::Val(_) => Ok(None),
            Node::Return(_, QValue::Value(value)) => {
                self.rewrite(Node::Val(value.clone()), at, &[Rule::Return])
            }
            Node::Return(tag, QValue::Var(name)) => self.rewrite(
                Node::Return(*tag, self.look_up(name, at)?),
                at,
                &[Rule::InReturn, Rule::Var],
            ),
            Node::BindN(part, _)
            | Node::BindS(_, part, _)
            | Node::BindMS(_, _, part)
            | Node::IfThenElse(part, ..) => {
                self.descend(focus, part, false);
                Ok(None)
            }
            Node::Apply(QFun::Var(name), arguments) => {
                let function = self
                    .environment
                    .functions
                    .get(name)
                    .ok_or_else(|| stuck(at))?
                    .clone();
                self.rewrite(
                    Node::Apply(QFun::Fun(function), arguments.clone()),
                    at,
                    &[Rule::InFunction, Rule::FVar],
                )
            }
            Node::Apply(QFun::Fun(function), arguments) => {
                // As in the blocks, a call is counted before its arguments run.
                self.fuel = self
                    .fuel
                    .checked_sub(1)
                    .ok_or(FaultKind::OutOfFuel.at(at))?;
                let Some(first) = arguments.first() else {
                    return self.call(function, Vec::new(), at);
                };
                self.descend(focus, first, false);
                Ok(None)
            }
            Node::Modify(external, arguments) => {
                let mut values = Vec::new();
                for (index, argument) in arguments.iter().enumerate() {
                    match argument {
                        QValue::Value(value) => values.push(value.clone()),
                        QValue::Var(name) => {
                            let mut arguments = arguments.clone();
                            arguments[index] = self.look_up(name, at)?;
                            let node = Node::Modify(external.clone(), arguments);
                            return self.rewrite(node, at, &[Rule::InModify, Rule::Var]);
                        }
                    }
                }
                let result = external
                    .call(&mut self.state, &values)
                    .map_err(|kind| kind.at(at))?;
                self.rewrite(Node::Val(result), at, &[Rule::Modify])
            }
        }
    }

    /// Steps the frame, now that its hole holds `value`, or moves to its next argument.
    fn give(&mut self, mut frame: Frame<W>, value: &Value) -> Stepped {
        let around = frame.around.clone();
        let at = around.span();
        let (next, rules): (_, &'static [Rule]) = match (around.node(), value.get::<bool>()) {
            (Node::BindN(_, second), _) => (second, &[Rule::BindN]),
            (Node::IfThenElse(_, yes, _), Some(true)) => (yes, &[Rule::IfTrue]),
            (Node::IfThenElse(_, _, no), Some(false)) => (no, &[Rule::IfFalse]),
            (Node::BindS(name, _, body), _) => {
                let node = Node::BindMS(
                    Vec::new(),
                    vec![(name.clone(), value.clone())],
                    body.clone(),
                );
                return self.rewrite(node, at, &[Rule::BindS]);
            }
            (Node::BindMS(..), _) => {
                self.environment = frame.outside.unwrap_or_default();
                self.depth -= usize::from(frame.is_call);
                return Ok(Some(&[Rule::BindMS]));
            }
            (Node::Apply(QFun::Fun(function), arguments), _) => {
                frame.arguments.push(value.clone());
                let Some(next) = arguments.get(frame.arguments.len()) else {
                    return self.call(function, frame.arguments, at);
                };
                self.focus = next.clone();
                self.frames.push(frame);
                return Ok(None);
            }
            _ => return Err(stuck(at)),
        };
        self.focus = next.clone();
        Ok(Some(rules))
    }

    fn call(&mut self, function: &Function<W>, arguments: Vec<Value>, at: Span) -> Stepped {
        if self.depth >= self.max_depth {
            return Err(FaultKind::DepthLimit(self.max_depth).at(at));
        }
        self.depth += 1;
        let (functions, values, body) = function.unfold(arguments);
        self.descend(
            &Exp::new(Node::BindMS(functions, values, body.clone()), at),
            &body,
            true,
        );
        Ok(Some(if function.fuel() == 0 {
            &[Rule::ApplyZero]
        } else {
            &[Rule::ApplySucc]
        }))
    }
}

impl<W: World + fmt::Debug> fmt::Debug for Steps<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "<{:?} |> {}>", self.state, self.excerpt())
    }
}
