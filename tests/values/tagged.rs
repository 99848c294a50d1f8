//! Random programs in the [raw](crate::raw) language that are what a dynamically typed one compiles to.
//!
//! A value is a float, -1, a truth value (-3 or -2), a pair or a function, the last two with tags. Any value can
//! reach any place, so every use is tested. A global is -4 until it is defined.

const REFERENCE: i64 = 0xFFFC << 48;
const PAIR: i64 = 1;
const FUNCTION: i64 = 0x101;
const GLOBALS: usize = 5;

pub fn is_number(value: &str) -> String {
    format!("(below {value} {REFERENCE})")
}

pub fn has_tag(value: &str, tag: i64) -> String {
    format!("(= (sar {value} 32) {})", REFERENCE >> 32 | tag)
}

pub fn with_tag(object: &str, tag: i64) -> String {
    format!("(or {object} {})", tag << 32)
}

struct Generator {
    state: u64,
    names: usize,
    locals: Vec<String>,
    is_in_function: bool,
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        state: seed,
        names: 0,
        locals: Vec::new(),
        is_in_function: false,
    };
    let mut text = "(let calls 0 ".to_owned();
    (0..GLOBALS).for_each(|global| text += &format!("(let g{global} -4 "));
    text += "(do";
    for global in 0..GLOBALS + 2 {
        let value = match global {
            0 | 2 => generator.function(3),
            _ => generator.value(2),
        };
        text += &format!(" (set g{} {value})", global % (GLOBALS + 1) % GLOBALS);
        for _ in 0..generator.below(3) {
            text += &format!(" (set calls 0) {}", generator.statement(3));
        }
    }
    text + &")".repeat(GLOBALS + 2)
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        let words: Vec<&str> = words.split(' ').collect();
        words[self.below(words.len())]
    }

    /// `body`, with a name for `value`.
    fn named(&mut self, value: String, body: impl FnOnce(&mut Self, &str) -> String) -> String {
        self.names += 1;
        let name = format!("x{}", self.names);
        format!("(let {name} {value} {})", body(self, &name))
    }

    fn with_value(&mut self, depth: usize, body: impl FnOnce(&mut Self, &str) -> String) -> String {
        let value = self.value(depth);
        self.named(value, body)
    }

    /// Mostly the run goes on after a test that fails.
    fn checked(&mut self, test: &str, passed: &str) -> String {
        let failed = match self.below(40) {
            0 => "(fault 70 \"wrong\")",
            _ => self.word("-1 -2 1.5 0.0"),
        };
        format!("(if {test} {passed} {failed})")
    }

    fn variable(&mut self) -> String {
        let place = self.below(2 * self.locals.len() + 1);
        match self.locals.get(place / 2) {
            Some(local) => local.clone(),
            None => format!("g{}", self.below(GLOBALS)),
        }
    }

    fn read(&mut self, variable: String) -> String {
        self.named(variable, |this, v| this.checked(&format!("(<> {v} -4)"), v))
    }

    fn truthy(&mut self, depth: usize) -> String {
        format!("(below {} -2)", self.value(depth))
    }

    fn on_numbers(&mut self, depth: usize, result: impl FnOnce(&str, &str) -> String) -> String {
        self.with_value(depth, |this, a| {
            this.with_value(depth / 2, |this, b| {
                let inner = this.checked(&is_number(b), &result(a, b));
                this.checked(&is_number(a), &inner)
            })
        })
    }

    fn index(&mut self) -> &'static str {
        ["0", "1", "1", "(and calls 1)"][self.below(4)]
    }

    fn value(&mut self, depth: usize) -> String {
        let Some(less) = depth.checked_sub(1) else {
            return match self.below(8) {
                0 => self.word("-1 -2 -3").into(),
                1 => self.word("0.0 1.0 -2.5").into(),
                2 => "(float (read))".into(),
                _ => {
                    let variable = self.variable();
                    self.read(variable)
                }
            };
        };
        match self.below(15) {
            0 => self.value(0),
            1 | 2 => {
                let operator = self.word("+. -. *. /.");
                self.on_numbers(less, |a, b| format!("({operator} {a} {b})"))
            }
            3 => {
                let test = self.word("<. =. >.");
                self.on_numbers(less, |a, b| format!("(if ({test} {a} {b}) -3 -2)"))
            }
            4 => format!("(if {} -2 -3)", self.truthy(less)),
            5 => self.with_value(less, |this, a| {
                format!("(if (below {a} -2) {a} {})", this.value(less))
            }),
            6 => self.with_value(less, |this, a| {
                this.with_value(0, |_, b| {
                    format!("(if (if {} (=. {a} {b}) (= {a} {b})) -3 -2)", is_number(b))
                })
            }),
            7 => with_tag(
                &format!("(record {} {})", self.value(less), self.value(0)),
                PAIR,
            ),
            8 | 9 => self.with_value(less, |this, pair| {
                let index = this.index();
                this.checked(&has_tag(pair, PAIR), &format!("(load {pair} {index})"))
            }),
            10 => self.function(less),
            11 => self.with_value(less, |this, f| {
                this.checked(&has_tag(f, FUNCTION), &format!("(captured 0 {f})"))
            }),
            _ => self.call("apply", less),
        }
    }

    fn call(&mut self, how: &str, depth: usize) -> String {
        let callee = match self.below(4) {
            0 => self.value(depth),
            global => format!("g{}", global / 2 * 2),
        };
        self.named(callee, |this, f| {
            this.with_value(depth, |this, x| {
                this.checked(&has_tag(f, FUNCTION), &format!("({how} {f} {x})"))
            })
        })
    }

    /// It captures two values, and a `raise` returns from it. The count of calls ends any recursion.
    fn function(&mut self, depth: usize) -> String {
        let captured = [self.value(0), self.value(0)].join(" ");
        let outer = std::mem::replace(&mut self.locals, vec!["p".into(), "q".into()]);
        let was_in_function = std::mem::replace(&mut self.is_in_function, true);
        let (statement, index) = (self.statement(depth), self.below(2));
        let result = match self.below(5) {
            0 => self.call("tail", depth / 2),
            _ => self.value(depth),
        };
        (self.locals, self.is_in_function) = (outer, was_in_function);
        let body = format!(
            "(catch (do (set calls (+ calls 1)) (if (> calls 12) (raise p) 0) {statement} {result}) r r)"
        );
        with_tag(
            &format!("(closure (p) ({captured}) (let q (captured {index} self) {body}))"),
            FUNCTION,
        )
    }

    fn statement(&mut self, depth: usize) -> String {
        let less = depth.saturating_sub(1);
        match self.below(if depth == 0 { 5 } else { 11 }) {
            0 => format!("(set {} {})", self.variable(), self.value(depth)),
            1 => self.with_value(0, |this, pair| {
                let store = format!("(store {pair} {} {})", this.index(), this.value(less));
                format!("(if {} {store} 0)", has_tag(pair, PAIR))
            }),
            2 if self.is_in_function => {
                format!("(if {} (raise {}) 0)", self.truthy(less), self.value(less))
            }
            2..5 => self.with_value(depth, |_, v| {
                format!(
                    "(print (if {} (truncate {v}) (if (< {v} -4) (sar {v} 32) {v})))",
                    is_number(v)
                )
            }),
            5 | 6 => format!(
                "(if {} {} {})",
                self.truthy(less),
                self.statement(less),
                self.statement(less)
            ),
            7 | 8 => self.with_value(less, |this, local| {
                this.locals.push(local.to_owned());
                let body = [(); 3].map(|()| this.statement(less)).join(" ");
                this.locals.pop();
                format!("(do {body})")
            }),
            _ => self.named("0".into(), |this, turn| {
                let body = [(); 2].map(|()| this.statement(less)).join(" ");
                format!("(while (< {turn} 3) (do {body} (set {turn} (+ {turn} 1))))")
            }),
        }
    }
}
