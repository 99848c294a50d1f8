//! The productions for tuples, arrays, references, strings, floats and the console, in their default syntax.

use super::values::{POSTFIX, constructor, parts_of};
use super::{Draw, Production, Productions};
use crate::block::Type::{self, Boolean, Command, Integer};
use crate::target::{Comparison, FloatOperator};

/// Tighter than any form that follows a term.
const ATOM: u8 = POSTFIX + 1;

impl Productions {
    /// Adds the block Tuple: `(e, e)`, `e#0` and `unpack`.
    #[must_use]
    pub fn tuple(self) -> Self {
        let make = constructor("(e, e)", "tuple", |draw, parts| {
            draw.list(parts, |draw, part| {
                draw.part(Vec::new(), part.clone(), 0);
                Some(())
            })
        });
        let project = Production::from_rule("e#0", None, |draw| {
            let wanted = draw.wanted().clone();
            let suits = |found: &Type| {
                parts_of(found, "tuple").is_some_and(|parts| parts.contains(&wanted))
            };
            let otherwise =
                |draw: &mut Draw<'_>| Some(Type::tuple([draw.some_type(1)?, wanted.clone()]));
            let tuple = draw.operand(suits, otherwise, POSTFIX)?;
            let parts = parts_of(&tuple, "tuple")?;
            let indices: Vec<_> = (0..parts.len())
                .filter(|&index| parts[index] == wanted)
                .collect();
            let index = draw.pick(&indices)?;
            draw.write(&format!("#{index}"))
        });
        let split = Production::from_rule("unpack", None, |draw| {
            let parts = draw.some_types(2, 1)?;
            let declared = draw.name_each(&parts);
            let names: Vec<&str> = declared.iter().map(|(name, _)| &**name).collect();
            draw.write(&format!("unpack ({}) = ", names.join(", ")))?;
            draw.part(Vec::new(), Type::tuple(parts), 0);
            draw.write_with(&declared, " in $same")
        });
        self.block(
            "Tuple",
            [
                make,
                project.level(POSTFIX).weight(50),
                split.level(0).weight(6),
            ],
        )
    }

    /// Adds the block Array: `array(n, e)`, `length(a)`, `a[i]` and `a[i] := e`. The arrays are short.
    #[must_use]
    pub fn array(self) -> Self {
        let make = constructor("array", "array", |draw, parts| {
            draw.write("array(")?;
            small(draw, 2)?;
            draw.write(", ")?;
            draw.part(Vec::new(), parts.first()?.clone(), 0);
            draw.write(")")
        });
        let length = Production::from_rule("length", Integer, |draw| {
            draw.write("length(")?;
            draw.any_holder("array", 0)?;
            draw.write(")")
        });
        let get = Production::from_rule("a[i]", None, |draw| {
            draw.holder("array", POSTFIX)?;
            subscript(draw)
        });
        let set = Production::from_rule("a[i] := e", Command, |draw| {
            let element = draw.any_holder("array", POSTFIX)?;
            subscript(draw)?;
            draw.write(" := ")?;
            draw.part(Vec::new(), element, 2);
            Some(())
        });
        self.block(
            "Array",
            [
                make,
                length,
                get.level(POSTFIX).weight(50),
                set.level(1).weight(80),
            ],
        )
    }

    /// Adds the block Reference: `ref e`, `!r` and `r <- e`.
    #[must_use]
    pub fn reference(self) -> Self {
        let make = constructor("ref", "ref", |draw, parts| {
            draw.write("ref ")?;
            draw.part(Vec::new(), parts.first()?.clone(), 8);
            Some(())
        });
        let get = Production::from_rule("!r", None, |draw| {
            draw.write("!")?;
            draw.holder("ref", ATOM)
        });
        let set = Production::from_rule("r <- e", Command, |draw| {
            let contents = draw.any_holder("ref", 2)?;
            draw.write(" <- ")?;
            draw.part(Vec::new(), contents, 2);
            Some(())
        });
        self.block(
            "Reference",
            [make.level(8), get.weight(50), set.level(1).weight(80)],
        )
    }

    /// Adds the block Text: strings, `size`, `byte`, `^` and comparisons.
    #[must_use]
    pub fn text(self) -> Self {
        const LITERALS: [&str; 5] = [r#""""#, r#""ab""#, r#""abc""#, r#""b c""#, r#""né""#];
        let literal = |draw: &mut Draw<'_>| draw.pick(&LITERALS).and_then(|text| draw.write(text));
        // One side is a literal, or a loop could double a string until the heap is full.
        let join = |draw: &mut Draw<'_>| {
            let either = draw.pick(&["$text:6 ^ $text[string]", "$text[string] ^ $text:6"])?;
            draw.write(either)
        };
        let byte = |draw: &mut Draw<'_>| {
            draw.write("byte($text, ")?;
            small(draw, 0)?;
            draw.write(")")
        };
        self.block(
            "Text",
            [
                Production::from_rule("string", Type::text(), literal).weight(30),
                Production::from_rule("s ^ s", Type::text(), join)
                    .level(5)
                    .weight(60),
                Production::new("size", Integer, "size($text)").weight(5),
                Production::from_rule("byte", Integer, byte).weight(4),
                comparison("text", '^'),
            ],
        )
    }

    /// Adds the block Float: literals, operators, functions, conversions and comparisons.
    #[must_use]
    pub fn float(self) -> Self {
        const LITERALS: [&str; 7] = ["0.0", "0.1", "1.0", "2.5", "1000.75", "1.0e19", "1.7e308"];
        let literal = |draw: &mut Draw<'_>| draw.pick(&LITERALS).and_then(|text| draw.write(text));
        let binary = |draw: &mut Draw<'_>| {
            let operator = draw.pick(FloatOperator::ALL)?.symbol();
            draw.write(&format!("$float:8 {operator} $float:8"))
        };
        let function = |draw: &mut Draw<'_>| {
            let name = draw.pick(&["fneg", "fabs", "sqrt", "floor"])?;
            draw.write(&format!("{name}($float)"))
        };
        self.block(
            "Float",
            [
                Production::from_rule("2.5", Type::float(), literal).weight(30),
                Production::from_rule("e +. e", Type::float(), binary)
                    .level(6)
                    .weight(90),
                Production::from_rule("sqrt", Type::float(), function).weight(30),
                Production::new("float", Type::float(), "float($int)").weight(20),
                Production::new("truncate", Integer, "truncate($float)"),
                comparison("float", '.'),
            ],
        )
    }

    /// Adds the block Console: `writeint e`, `read` and, in a language with strings, `write s`.
    #[must_use]
    pub fn console(self) -> Self {
        let write = |draw: &mut Draw<'_>| {
            draw.has_block("Text")
                .then(|| draw.write("write $text:2"))?
        };
        self.block(
            "Console",
            [
                Production::from_rule("write", Command, write).level(1),
                Production::new("writeint", Command, "writeint $int:2").level(1),
                Production::new("read", Integer, "read").weight(2),
            ],
        )
    }
}

/// A size or an index: mostly a literal from `least` to 2 more, or most programs would end at a fault.
fn small(draw: &mut Draw<'_>, least: usize) -> Option<()> {
    if draw.percent(15) {
        return draw.write("$int:7 % 5");
    }
    let number = least + draw.below(2) + usize::from(draw.percent(10));
    draw.write(&format!("$int[n={number}]"))
}

fn subscript(draw: &mut Draw<'_>) -> Option<()> {
    draw.write("[")?;
    small(draw, 0)?;
    draw.write("]")
}

/// Any comparison of two values of the own type `operands`, whose operators end with `mark`.
fn comparison(operands: &'static str, mark: char) -> Production {
    let rule = move |draw: &mut Draw<'_>| {
        let test = draw.pick(Comparison::ALL)?;
        draw.write(&format!(
            "${operands}:6 {}{mark} ${operands}:6",
            test.symbol()
        ))
    };
    Production::from_rule("comparison", Boolean, rule)
        .level(5)
        .weight(20)
}
