//! Asks Z3 whether a formula can hold.

use std::collections::HashSet;
use std::io;
use std::time::{Duration, Instant};

use easy_smt::{Context, ContextBuilder, Response, SExpr};

use super::answer::Answer;
use super::formula::{Formula, Formulas, Node};
use super::process::{Process, unexpected};
use super::search::search;
use super::word::Word;
use crate::target::{Comparison, Operator};

/// How integers are encoded. Both are exact, because a result that does not fit is a fault.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Theory {
    /// Good at sums and inequalities.
    Integers,
    /// Slower, but complete for products and quotients of variables.
    BitVectors,
}

#[derive(Clone, Copy)]
enum Engine {
    /// Z3's incremental core, which is the better at products of integers.
    Core,
    /// Its tactics, which simplify the whole problem first.
    Tactics,
}

const STRATEGIES: [(Theory, Engine); 3] = [
    (Theory::Integers, Engine::Core),
    (Theory::Integers, Engine::Tactics),
    (Theory::BitVectors, Engine::Tactics),
];

/// A running Z3, and the nodes that it has been told of.
pub(super) struct Solver {
    process: Process,
    /// Builds the expressions that the process is sent.
    context: Context,
    theory: Theory,
    defined: HashSet<usize>,
    /// The nodes that are starting values, with their cells.
    inputs: Vec<(usize, usize)>,
}

/// Whether `goal` can hold; it cannot outside the bounds of `start`. Each strategy is tried in turn for
/// longer and longer, and a search once, until one decides or the time is up.
pub(super) fn solve(
    formulas: &Formulas,
    goal: Formula,
    start: &[Word],
    deadline: Instant,
) -> io::Result<Answer> {
    if let Formula::Known(word) = goal {
        return Ok(if word == 0 {
            Answer::Impossible
        } else {
            Answer::Possible(Vec::new())
        });
    }
    let mut turn = Duration::from_millis(500);
    for (attempt, (theory, engine)) in STRATEGIES.into_iter().cycle().enumerate() {
        let time = deadline.saturating_duration_since(Instant::now()).min(turn);
        if time.is_zero() {
            break;
        }
        // An error here is a solver that was stopped at its limit of time or memory.
        let answer = match Solver::start(theory, time)?.decide(formulas, goal, engine, time) {
            Ok(Answer::Unknown) | Err(_) if attempt == 0 => search(formulas, goal, start, deadline),
            answer => answer.unwrap_or(Answer::Unknown),
        };
        if !matches!(answer, Answer::Unknown) {
            return Ok(answer);
        }
        if (attempt + 1) % STRATEGIES.len() == 0 {
            turn = turn.saturating_mul(4);
        }
    }
    Ok(Answer::Unknown)
}

/// The value in an answer such as `((n3 (- 5)))`.
fn word(answer: &str) -> Option<i64> {
    let text = answer.split_once(' ')?.1.replace(['(', ')', ' '], "");
    match (text.parse::<bool>(), text.strip_prefix("#x")) {
        (Ok(truth), _) => Some(truth.into()),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).ok().map(u64::cast_signed),
        _ => text.parse().ok(),
    }
}

impl Solver {
    /// Starts a solver that ends itself soon after `lifetime`, whatever it is doing.
    pub(super) fn start(theory: Theory, lifetime: Duration) -> io::Result<Self> {
        let limit = format!("-T:{}", lifetime.as_secs().min(1 << 20) + 2);
        let arguments = ["-smt2", "-in", "-v:0", "-memory:2048", &limit];
        Ok(Self {
            process: Process::start(&arguments)?,
            context: ContextBuilder::new().build()?,
            theory,
            defined: HashSet::new(),
            inputs: Vec::new(),
        })
    }

    /// Whether `formula` is found impossible within `time`. It may be asked again and again.
    pub(super) fn rules_out(
        &mut self,
        formulas: &Formulas,
        formula: Formula,
        time: Duration,
    ) -> io::Result<bool> {
        let assumed = self.prepare(formulas, formula, time)?;
        Ok(self.check(Some(assumed))? == Response::Unsat)
    }

    fn decide(
        mut self,
        formulas: &Formulas,
        goal: Formula,
        engine: Engine,
        time: Duration,
    ) -> io::Result<Answer> {
        let goal = self.prepare(formulas, goal, time)?;
        self.assert(goal)?;
        let response = match engine {
            Engine::Core => self.check(Some(self.context.true_()))?,
            Engine::Tactics => self.check(None)?,
        };
        match response {
            Response::Unsat => Ok(Answer::Impossible),
            Response::Unknown => Ok(Answer::Unknown),
            Response::Sat => {
                let mut words = Vec::new();
                for &(node, cell) in &self.inputs {
                    let answer = self.process.ask(format_args!("(get-value (n{node}))"))?;
                    words.push((cell, word(&answer).ok_or_else(|| unexpected(&answer))?));
                }
                Ok(Answer::Possible(words))
            }
        }
    }

    fn assert(&mut self, fact: SExpr) -> io::Result<()> {
        self.process
            .tell(format_args!("(assert {})", self.context.display(fact)))
    }

    fn check(&mut self, assumed: Option<SExpr>) -> io::Result<Response> {
        let answer = match assumed.map(|assumed| self.context.display(assumed)) {
            Some(assumed) => self
                .process
                .ask(format_args!("(check-sat-assuming ({assumed}))"))?,
            None => self.process.ask("(check-sat)")?,
        };
        match answer.as_str() {
            "sat" => Ok(Response::Sat),
            "unsat" => Ok(Response::Unsat),
            "unknown" => Ok(Response::Unknown),
            other => Err(unexpected(other)),
        }
    }

    /// Defines a constant for each new node of `formula`, so that what is shared is sent once.
    fn prepare(
        &mut self,
        formulas: &Formulas,
        formula: Formula,
        time: Duration,
    ) -> io::Result<SExpr> {
        for index in formulas.parts_of(formula, |index| !self.defined.contains(&index)) {
            self.defined.insert(index);
            let node = formulas.nodes[index];
            let sort = match self.theory {
                _ if node.is_truth() => self.context.bool_sort(),
                Theory::Integers => self.context.int_sort(),
                Theory::BitVectors => self.context.bit_vec_sort(self.context.numeral(64)),
            };
            let sort = self.context.display(sort);
            self.process
                .tell(format_args!("(declare-const n{index} {sort})"))?;
            self.inputs.extend(node.cell().map(|cell| (index, cell)));
            self.assert(self.definition(formulas, node, self.name(index)))?;
        }
        let milliseconds = time.as_millis().clamp(1, 1 << 30) as u32;
        self.process
            .tell(format_args!("(set-option :timeout {milliseconds})"))?;
        Ok(self.truth(formulas, formula))
    }

    fn name(&self, index: usize) -> SExpr {
        self.context.atom(format!("n{index}"))
    }

    /// Applies the function that has the first name for integers, and the second for bit vectors.
    fn apply(&self, names: [&str; 2], arguments: &[SExpr]) -> SExpr {
        let function = self
            .context
            .atom(names[usize::from(self.theory == Theory::BitVectors)]);
        self.context.list(
            [function]
                .into_iter()
                .chain(arguments.iter().copied())
                .collect(),
        )
    }

    fn number(&self, number: i64) -> SExpr {
        match self.theory {
            Theory::BitVectors => self.context.atom(format!("#x{number:016x}")),
            Theory::Integers if number < 0 => self
                .context
                .negate(self.context.numeral(number.unsigned_abs())),
            Theory::Integers => self.context.numeral(number.unsigned_abs()),
        }
    }

    fn integer(&self, formulas: &Formulas, formula: Formula) -> SExpr {
        match formula {
            Formula::Known(number) => self.number(number),
            Formula::Node(index) if formulas.nodes[index].is_truth() => {
                self.context
                    .ite(self.name(index), self.number(1), self.number(0))
            }
            Formula::Node(index) => self.name(index),
        }
    }

    fn truth(&self, formulas: &Formulas, formula: Formula) -> SExpr {
        match formula {
            Formula::Node(index) if formulas.nodes[index].is_truth() => self.name(index),
            _ => self
                .context
                .distinct(self.integer(formulas, formula), self.number(0)),
        }
    }

    /// What is asserted of the constant `name`, which stands for `node`.
    fn definition(&self, formulas: &Formulas, node: Node, name: SExpr) -> SExpr {
        let context = &self.context;
        let (integer, truth) = (
            |part| self.integer(formulas, part),
            |part| self.truth(formulas, part),
        );
        let value = match node {
            Node::Integer(_) if self.theory == Theory::Integers => return self.fits(name),
            Node::Integer(_) | Node::Boolean(_) => return context.true_(),
            Node::Binary(operator, left, right) => {
                self.binary(operator, integer(left), integer(right))
            }
            Node::Overflows(operator, left, right) => {
                self.overflows(operator, integer(left), integer(right))
            }
            Node::Compare(comparison, left, right) => {
                let names = match comparison {
                    Comparison::Less => ["<", "bvslt"],
                    Comparison::LessOrEqual => ["<=", "bvsle"],
                    Comparison::Greater => [">", "bvsgt"],
                    Comparison::GreaterOrEqual => [">=", "bvsge"],
                    Comparison::Equal => ["="; 2],
                    Comparison::NotEqual => ["distinct"; 2],
                };
                self.apply(names, &[integer(left), integer(right)])
            }
            Node::Not(operand) => context.not(truth(operand)),
            Node::And(left, right) => context.and(truth(left), truth(right)),
            Node::Or(left, right) => context.or(truth(left), truth(right)),
            Node::Select(test, yes, no) => context.ite(truth(test), integer(yes), integer(no)),
        };
        context.eq(name, value)
    }

    fn fits(&self, integer: SExpr) -> SExpr {
        self.context
            .lte_many([self.number(i64::MIN), integer, self.number(i64::MAX)])
    }

    fn binary(&self, operator: Operator, left: SExpr, right: SExpr) -> SExpr {
        let names = match operator {
            Operator::Add => ["+", "bvadd"],
            Operator::Subtract => ["-", "bvsub"],
            Operator::Multiply => ["*", "bvmul"],
            Operator::Divide => ["div", "bvsdiv"],
            Operator::Remainder => ["mod", "bvsrem"],
        };
        let direct = self.apply(names, &[left, right]);
        if self.theory == Theory::BitVectors
            || !matches!(operator, Operator::Divide | Operator::Remainder)
        {
            return direct;
        }
        // `div` and `mod` round toward zero only for a dividend that is not negative.
        let mirrored = self
            .context
            .negate(self.apply(names, &[self.context.negate(left), right]));
        self.context
            .ite(self.context.gte(left, self.number(0)), direct, mirrored)
    }

    fn overflows(&self, operator: Operator, left: SExpr, right: SExpr) -> SExpr {
        let result = self.binary(operator, left, right);
        if self.theory == Theory::Integers {
            return self.context.not(self.fits(result));
        }
        let bits = self.context.numeral(if operator == Operator::Multiply {
            64
        } else {
            1
        });
        let extend = self.apply(["_"; 2], &[self.context.atom("sign_extend"), bits]);
        let wide = |word| self.context.list(vec![extend, word]);
        self.context
            .distinct(self.binary(operator, wide(left), wide(right)), wide(result))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prove::formula::FALSE;

    const EDGES: [i64; 8] = [i64::MIN, -7, -1, 0, 2, 7, 3_037_000_500, i64::MAX];

    #[test]
    #[ignore = "needs z3"]
    fn both_theories_have_the_arithmetic_of_the_machine() {
        let mut formulas = Formulas::default();
        let mut differs = FALSE;
        let mut expect = |node, value: i64| {
            let computed = formulas.make(node);
            let wrong = formulas.make(Node::Compare(
                Comparison::NotEqual,
                computed,
                Formula::Known(value),
            ));
            differs = formulas.or(differs, wrong);
        };
        for (left, right) in EDGES
            .into_iter()
            .flat_map(|left| EDGES.map(|right| (left, right)))
        {
            let (first, second) = (Formula::Known(left), Formula::Known(right));
            for &operator in Operator::ALL {
                let result = operator.apply(left, right);
                result
                    .into_iter()
                    .for_each(|result| expect(Node::Binary(operator, first, second), result));
                if !matches!(operator, Operator::Divide | Operator::Remainder) {
                    expect(
                        Node::Overflows(operator, first, second),
                        result.is_none().into(),
                    );
                }
            }
            for &comparison in Comparison::ALL {
                expect(
                    Node::Compare(comparison, first, second),
                    comparison.holds(left, right).into(),
                );
            }
        }
        let input = formulas.make(Node::Integer(3));
        let is_least = formulas.make(Node::Compare(
            Comparison::Less,
            input,
            Formula::Known(i64::MIN + 1),
        ));
        for (theory, engine) in STRATEGIES {
            let time = Duration::from_secs(100);
            let decide = |goal| {
                Solver::start(theory, time)
                    .unwrap()
                    .decide(&formulas, goal, engine, time)
                    .unwrap()
            };
            assert!(matches!(decide(differs), Answer::Impossible));
            assert!(
                matches!(decide(is_least), Answer::Possible(words) if words == [(3, i64::MIN)])
            );
        }
    }
}
