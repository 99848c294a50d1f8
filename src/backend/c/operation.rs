//! Operations on floats, bits and objects, and calls of the host, as C statements.

use super::function::{Function, symbol_of};
use super::needs::{makes_objects, slot_words};
use super::text::statement_with;
use crate::backend::flow::{Perform, Slot, Value};
use crate::target::{Failure, FloatFunction, FloatOperator, Operation};

/// A constant index below this stays in the page that follows every masked offset.
const NEAR_WORDS: i64 = 1 << 11;

fn float_function(function: FloatFunction, value: &str) -> String {
    match function {
        FloatFunction::Negate => format!("from_float(-as_float({value}))"),
        FloatFunction::Absolute => format!("from_float(fabs(as_float({value})))"),
        FloatFunction::SquareRoot => format!("from_float(sqrt(as_float({value})))"),
        FloatFunction::Floor => format!("from_float(floor(as_float({value})))"),
        FloatFunction::FromInteger => format!("from_float((double){value})"),
        FloatFunction::ToInteger => format!("to_integer(as_float({value}))"),
    }
}

fn field(object: &str, index: i64) -> String {
    if (0..NEAR_WORDS).contains(&index) {
        format!("OBJECT({object})[{}]", index + 1)
    } else {
        format!("ELEMENT({object}, {})", super::integer(index))
    }
}

impl Function<'_, '_> {
    pub(super) fn perform(&mut self, result: Option<Slot>, perform: &Perform) {
        let operands = self.values(&perform.operands);
        let assign = match result {
            Some(slot) => format!("{} = ", self.slot(slot, true)),
            None => "(void)".to_owned(),
        };
        let element = || match perform.operands[1] {
            Value::Constant(index) => field(&operands[0], index),
            _ => format!("ELEMENT({}, {})", operands[0], operands[1]),
        };
        let value = match (&perform.operation, &operands[..]) {
            (Operation::Float(operator), [left, right]) => {
                let symbol = match operator {
                    FloatOperator::Add => '+',
                    FloatOperator::Subtract => '-',
                    FloatOperator::Multiply => '*',
                    FloatOperator::Divide => '/',
                };
                format!("from_float(as_float({left}) {symbol} as_float({right}))")
            }
            (&Operation::FloatFunction(function), [value]) => float_function(function, value),
            (Operation::CompareFloats(comparison), [left, right]) => {
                let symbol = symbol_of(*comparison);
                format!("(as_float({left}) {symbol} as_float({right}))")
            }
            (Operation::Bits(operator), [left, right]) => {
                format!("bits_{}({left}, {right})", operator.name())
            }
            (Operation::Length, [object]) => format!("OBJECT({object})[0]"),
            (Operation::Load, _) => element(),
            (Operation::LoadByte, [object, index]) => format!("BYTE({object}, {index})"),
            (&Operation::Captured(index), [closure]) => field(closure, i64::from(index) + 1),
            (Operation::Store, [.., word]) => {
                return self.store(&format!("{} = {word};", element()), result);
            }
            (Operation::StoreByte, [object, index, byte]) => {
                let statement = format!("BYTE({object}, {index}) = (unsigned char){byte};");
                return self.store(&statement, result);
            }
            (&Operation::Tie(index), [closure, word]) => {
                let statement = format!("{} = {word};", field(closure, i64::from(index) + 1));
                return self.store(&statement, result);
            }
            (&Operation::Host(function), _) if !makes_objects(function) => {
                let (host, place) = (self.host(function), self.place_of(perform));
                // An array cannot be empty.
                let words = if operands.is_empty() {
                    "0".to_owned()
                } else {
                    operands.join(", ")
                };
                format!("{host}((const word[]){{{words}}}, {place})")
            }
            _ => return self.allocate(&assign, perform, operands),
        };
        self.line(&format!("{assign}{value};"));
    }

    fn store(&mut self, statement: &str, result: Option<Slot>) {
        self.line(statement);
        if let Some(slot) = result {
            let slot = self.slot(slot, true);
            self.line(&format!("{slot} = 0;"));
        }
    }

    fn host(&mut self, function: &crate::target::HostFunction) -> String {
        let body = function.c_body().unwrap_or_default();
        format!("host{}", self.unit.needs.hosts.number(body))
    }

    /// As in the other modes, an empty span is no place.
    fn place_of(&mut self, perform: &Perform) -> usize {
        let at = Some(perform.at).filter(|at| !at.range().is_empty());
        self.unit.places.number(at)
    }

    /// An operation during which the collector may run.
    fn allocate(&mut self, assign: &str, perform: &Perform, mut operands: Vec<String>) {
        let place = self.place_of(perform);
        if let Operation::Closure(routine) = perform.operation {
            operands.insert(0, routine.0.to_string());
        }
        let (saving, end) = (
            self.save(&perform.roots),
            self.roots_after(perform.roots.len()),
        );
        let statement = match &perform.operation {
            Operation::Words => {
                let operands = operands.join(", ");
                format!("{assign}new_words({operands}, {end}, {place});")
            }
            Operation::Bytes => format!("{assign}new_bytes({}, {end}, {place});", operands[0]),
            Operation::Text(text) => statement_with(text, |start| {
                format!("{assign}new_text({start}, {}, {end}, {place});", text.len())
            }),
            Operation::Host(function) => {
                let (first, count) = (perform.roots.len(), operands.len());
                for (index, operand) in (first..).zip(operands) {
                    self.line(&format!("{} = {operand};", self.root(index)));
                }
                let (host, end) = (self.host(function), self.roots_after(first + count));
                format!("{assign}call_making({host}, {count}, {end}, {place});")
            }
            _ => return self.new_record(assign, perform, &operands),
        };
        self.line(&(saving + &statement));
    }

    /// A small object is taken from its class's run, and the roots are saved only if that is over.
    fn new_record(&mut self, assign: &str, perform: &Perform, words: &[String]) {
        let (place, length, roots) = (self.place_of(perform), words.len(), &perform.roots);
        let (saving, end) = (self.save(roots), self.roots_after(roots.len()));
        self.declare("uint32_t fresh;");
        match slot_words().position(|words| words > length) {
            Some(size) => {
                let (class, restoring) = (2 * size, self.restore(roots));
                self.line(&format!(
                    "if (RUN_IS_OVER({class})) {{ {saving}refill({class}, {end}, {place}); {restoring}}}"
                ));
                self.line(&format!("fresh = take_slot({class}, {length});"));
            }
            None => self.line(&format!(
                "{saving}fresh = allocate(WORDS, {length}, {end}, {place});"
            )),
        }
        for (index, word) in (1..).zip(words) {
            self.line(&format!("AT(fresh)[{index}] = {word};"));
        }
        self.line(&format!("{assign}(REFERENCE + fresh);"));
    }

    pub(super) fn own_fault(&mut self, failure: &Failure<Value>) -> String {
        let (place, status) = (self.place(failure.at), failure.status);
        let (length, count) = (failure.message.len(), failure.values.len());
        let values = self.values(&failure.values).into_iter();
        let values: String = values.map(|value| format!(", (word){value}")).collect();
        statement_with(&*failure.message, |message| {
            format!("own_fault({place}, {status}, {message}, {length}, {count}{values});")
        })
    }
}
