//! Random programs in the [raw](crate::raw) language that keep the rules of the capabilities, and end.

use std::rc::Rc;

#[derive(Clone, PartialEq)]
enum Type {
    Integer,
    Float,
    /// Of at least one integer.
    Array,
    Pair(Rc<[Type; 2]>),
    /// Its parameters, then its result.
    Function(Rc<[Type]>),
}

#[derive(Clone)]
struct Name {
    /// How it is read.
    text: String,
    of: Type,
    is_assignable: bool,
    /// Whether a function sees it without capturing it.
    is_global: bool,
}

#[derive(Clone, Default)]
struct Scope {
    names: Vec<Name>,
    /// A call that makes progress: its closure and first argument, and the function's type.
    recursion: Option<(String, Rc<[Type]>)>,
    /// The type of the function's result, where a tail call may stand.
    result: Option<Type>,
}

impl Scope {
    fn with(&self, text: &str, of: &Type, is_assignable: bool) -> Self {
        let mut scope = self.clone();
        scope.names.push(Name {
            text: text.to_owned(),
            of: of.clone(),
            is_assignable,
            is_global: false,
        });
        scope
    }
}

struct Generator {
    state: u64,
    names: usize,
}

/// The program for this seed.
pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        state: seed,
        names: 0,
    };
    let (mut scope, mut text) = (Scope::default(), String::new());
    let count = 2 + generator.below(5);
    for _ in 0..count {
        let (name, of) = (generator.name(), generator.any_type(2));
        text += &format!("(let {name} {} ", generator.value(&of, &scope, 4));
        // An assigned function could come to call itself.
        let (is_global, is_plain) = (generator.below(3) == 0, has_no_function(&of));
        scope = scope.with(&name, &of, is_plain || !is_global);
        scope.names.last_mut().unwrap().is_global = is_global;
    }
    text += "(do";
    for _ in 0..4 {
        let value = generator.value(&Type::Integer, &scope, 4);
        text += &format!(" (print (catch {value} e e))");
    }
    text + &")".repeat(count + 1)
}

fn has_no_function(of: &Type) -> bool {
    match of {
        Type::Pair(parts) => parts.iter().all(has_no_function),
        other => !matches!(other, Type::Function(_)),
    }
}

impl Generator {
    /// SplitMix64.
    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) as usize % limit
    }

    fn word(&mut self, words: &'static str) -> &'static str {
        let words: Vec<&str> = words.split(' ').collect();
        words[self.below(words.len())]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn pick(&mut self, scope: &Scope, is_fit: impl Fn(&Name) -> bool) -> Option<Name> {
        let fit: Vec<&Name> = scope.names.iter().filter(|name| is_fit(name)).collect();
        (!fit.is_empty()).then(|| fit[self.below(fit.len())].clone())
    }

    fn any_type(&mut self, depth: usize) -> Type {
        match self.below(if depth == 0 { 6 } else { 12 }) {
            0..4 => Type::Integer,
            4 => Type::Float,
            5 => Type::Array,
            6 | 7 => Type::Pair([(); 2].map(|()| self.any_type(depth - 1)).into()),
            _ => {
                let result = self.any_type(depth - 1);
                Type::Function(self.signature(&result, depth - 1))
            }
        }
    }

    /// The first parameter is an integer, which a recursion counts down.
    fn signature(&mut self, result: &Type, depth: usize) -> Rc<[Type]> {
        let mut types = vec![Type::Integer];
        types.extend((0..self.below(3)).map(|_| self.any_type(depth)));
        types.push(result.clone());
        types.into()
    }

    fn values(&mut self, types: &[Type], scope: &Scope, size: usize) -> String {
        let values: Vec<String> = types.iter().map(|of| self.value(of, scope, size)).collect();
        values.join(" ")
    }

    fn integer(&mut self, scope: &Scope, size: usize) -> String {
        self.value(&Type::Integer, scope, size)
    }

    fn value(&mut self, of: &Type, scope: &Scope, size: usize) -> String {
        let Some(size) = size.checked_sub(1).filter(|_| self.below(8) > 0) else {
            return match self.pick(scope, |name| name.of == *of) {
                Some(name) if self.below(5) > 0 => name.text,
                _ => self.made(of, scope, 0),
            };
        };
        match self.below(20) {
            0 | 1 => {
                let (name, bound) = (self.name(), self.any_type(2));
                let value = self.value(&bound, scope, size);
                let body = self.value(of, &scope.with(&name, &bound, true), size + 1);
                format!("(let {name} {value} {body})")
            }
            2 | 3 => {
                let test = self.test(scope, size);
                format!(
                    "(if {test} {})",
                    self.values(&[of.clone(), of.clone()], scope, size)
                )
            }
            4..7 => format!(
                "(do {} {})",
                self.effect(scope, size),
                self.value(of, scope, size)
            ),
            7..12 => format!("(apply {})", self.call(of, scope, size)),
            12 => {
                let (name, body) = (self.name(), self.value(of, scope, size));
                let handler = self.value(of, &scope.with(&name, &Type::Integer, true), size);
                format!("(catch {body} {name} {handler})")
            }
            13 => {
                let (side, mut parts) = (self.below(2), [of.clone(), self.any_type(1)]);
                parts.swap(0, side);
                format!(
                    "(load {} {side})",
                    self.value(&Type::Pair(parts.into()), scope, size)
                )
            }
            14 if self.below(3) == 0 => {
                let (name, mut inner) = (self.name(), scope.clone());
                inner.result = None;
                let body = self.value(of, &inner.with(&name, &Type::Integer, true), size);
                format!("(sub ({name}) {body} {})", self.integer(scope, size))
            }
            _ => self.made(of, scope, size),
        }
    }

    /// A closure and its arguments.
    fn call(&mut self, result: &Type, scope: &Scope, size: usize) -> String {
        if let Some((start, types)) = &scope.recursion
            && types.last() == Some(result)
            && self.below(2) == 0
        {
            return format!(
                "{start} {}",
                self.values(&types[1..types.len() - 1], scope, size)
            );
        }
        let gives =
            |name: &Name| matches!(&name.of, Type::Function(it) if it.last() == Some(result));
        let (function, types) = match self.pick(scope, gives).map(|name| (name.text, name.of)) {
            Some((text, Type::Function(types))) if self.below(4) > 0 => (text, types),
            _ => {
                let types = self.signature(result, 1);
                (
                    self.value(&Type::Function(types.clone()), scope, size),
                    types,
                )
            }
        };
        format!(
            "{function} {}",
            self.values(&types[..types.len() - 1], scope, size / 2)
        )
    }

    fn test(&mut self, scope: &Scope, size: usize) -> String {
        let (comparison, half) = (self.word("< <= = <> > >="), size / 2);
        match self.below(if size == 0 { 5 } else { 8 }) {
            0..3 => format!(
                "({comparison} {} {})",
                self.integer(scope, half),
                self.integer(scope, 0)
            ),
            3 => format!(
                "({comparison}. {})",
                self.values(&[Type::Float, Type::Float], scope, half)
            ),
            4 => format!(
                "(below {} {})",
                self.integer(scope, half),
                self.integer(scope, 0)
            ),
            5 => format!(
                "(if {} 1 {})",
                self.test(scope, half),
                self.test(scope, size - 1)
            ),
            6 => format!(
                "(if {} {} 0)",
                self.test(scope, size - 1),
                self.test(scope, half)
            ),
            _ => format!("(= {} 0)", self.test(scope, size - 1)),
        }
    }

    /// `form` on an element, after the check of its index.
    fn element(&mut self, form: &str, rest: &str, scope: &Scope, size: usize) -> String {
        let (array, index) = (
            self.value(&Type::Array, scope, size),
            self.integer(scope, size / 2),
        );
        let outside = if self.below(9) > 0 {
            "(- 0 1)"
        } else {
            "(fault 9 \"no {}\" i)"
        };
        format!(
            "(let a {array} (let i {index} (if (below i (length a)) ({form} a i{rest}) {outside})))"
        )
    }

    fn effect(&mut self, scope: &Scope, size: usize) -> String {
        let plain_pair =
            |name: &Name| matches!(&name.of, Type::Pair(it) if has_no_function(&it[0]));
        match self.below(10) {
            0 | 1 if let Some(name) = self.pick(scope, |name| name.is_assignable) => {
                format!("(set {} {})", name.text, self.value(&name.of, scope, size))
            }
            2 | 3
                if let Some(name) = self.pick(scope, plain_pair)
                    && let Type::Pair(parts) = &name.of =>
            {
                format!(
                    "(store {} 0 {})",
                    name.text,
                    self.value(&parts[0], scope, size)
                )
            }
            4 => {
                let word = format!(" {}", self.integer(scope, 0));
                self.element("store", &word, scope, size)
            }
            5 => format!(
                "(if {} (raise {}) 0)",
                self.test(scope, size),
                self.integer(scope, 0)
            ),
            6 if let Some(result) = &scope.result => {
                format!(
                    "(if {} (tail {}) 0)",
                    self.test(scope, size),
                    self.call(result, scope, size)
                )
            }
            7 => {
                let (name, first) = (self.name(), self.word("-1 0 0 1"));
                let body = self.effect(&scope.with(&name, &Type::Integer, false), size);
                format!(
                    "(let {name} {first} (while (< {name} 3) (do {body} (set {name} (+ {name} 1)))))"
                )
            }
            _ => format!("(print {})", self.integer(scope, size)),
        }
    }

    /// A form that is special to the type.
    fn made(&mut self, of: &Type, scope: &Scope, size: usize) -> String {
        let twice = [of.clone(), of.clone()];
        match (of, if size == 0 { 0 } else { 1 + self.below(10) }) {
            (Type::Integer, 0) if self.below(30) == 0 => self
                .word("9223372036854775807 -9223372036854775808 4611686018427387904")
                .into(),
            // Input keeps the optimiser from knowing everything.
            (Type::Integer, 0) if self.below(3) == 0 => {
                format!("(- (read) {})", self.word("0 0 3"))
            }
            (Type::Integer, 0) => self.word("0 1 1 2 2 3 4 5 8 -1 -7 100").into(),
            (Type::Integer, 1..5) => format!(
                "({} {})",
                self.word("+ + - *"),
                self.values(&twice, scope, size)
            ),
            (Type::Integer, 5) => {
                let divisor = self.word("1 2 3 4 8 -1 -2");
                format!(
                    "({} {} {divisor})",
                    self.word("/ %"),
                    self.integer(scope, size)
                )
            }
            (Type::Integer, 6) => {
                let operator = self.word("and and or xor shl shr sar wadd wmul / %");
                format!("({operator} {})", self.values(&twice, scope, size))
            }
            (Type::Integer, 7) => self.test(scope, size),
            (Type::Integer, 8) => format!("(truncate {})", self.value(&Type::Float, scope, size)),
            (Type::Integer, _) => self.element("load", "", scope, size),
            (Type::Float, 0) => self.word("0.5 -2.25 3.0 0.0").into(),
            (Type::Float, 1..4) => format!("(float {})", self.integer(scope, size)),
            (Type::Float, _) => format!(
                "({} {})",
                self.word("+. -. *. /."),
                self.values(&twice, scope, size)
            ),
            (Type::Array, 0..4) => format!("(record 7 {} 9)", self.integer(scope, size)),
            (Type::Array, _) => {
                format!(
                    "(words (+ 1 (and 3 {})) {})",
                    self.integer(scope, size),
                    self.integer(scope, 0)
                )
            }
            (Type::Pair(parts), _) => format!("(record {})", self.values(&parts[..], scope, size)),
            (Type::Function(types), 0..6) => self.closure(types, None, scope, size),
            (Type::Function(types), 6..9) => self.closure(types, Some(("self", "0")), scope, size),
            (Type::Function(types), _) => {
                let [first, second] = [(); 2].map(|()| self.name());
                let other = "(captured 0 self)";
                let one = self.closure(types, Some((other, "0")), scope, size);
                let two = self.closure(types, Some((other, &first)), scope, size);
                format!(
                    "(let {first} {one} (let {second} {two} (do (tie 0 {first} {second}) {first})))"
                )
            }
        }
    }

    /// With `recursion`, it has a closure that it calls with a lesser count, and its first captured value.
    fn closure(
        &mut self,
        types: &Rc<[Type]>,
        recursion: Option<(&str, &str)>,
        outer: &Scope,
        size: usize,
    ) -> String {
        let (result, parameters) = types.split_last().unwrap();
        let mut captured = Vec::from_iter(recursion.map(|(_, first)| first.to_owned()));
        let mut scope = Scope {
            result: Some(result.clone()),
            ..Scope::default()
        };
        for name in &outer.names {
            if name.is_global {
                scope.names.push(name.clone());
            } else if self.below(3) > 0 {
                scope = scope.with(
                    &format!("(captured {} self)", captured.len()),
                    &name.of,
                    false,
                );
                captured.push(name.text.clone());
            }
        }
        let names: Vec<String> = parameters.iter().map(|_| self.name()).collect();
        for (place, (name, of)) in names.iter().zip(parameters).enumerate() {
            scope = scope.with(name, of, place > 0);
        }
        let mut body = self.ending(result, &scope, size);
        if let Some((callee, _)) = recursion {
            let count = &names[0];
            scope.recursion = Some((format!("{callee} (- {count} 1)"), types.clone()));
            let deeper = self.ending(result, &scope, size.min(2) + 1);
            body = format!("(if (if (> {count} 0) (< {count} 5) 0) {deeper} {body})");
        }
        format!(
            "(closure ({}) ({}) {body})",
            names.join(" "),
            captured.join(" ")
        )
    }

    fn ending(&mut self, result: &Type, scope: &Scope, size: usize) -> String {
        match self.below(if scope.recursion.is_some() { 2 } else { 5 }) {
            0 if size > 0 => {
                let effect = self.effect(scope, size - 1);
                format!(
                    "(do {effect} (tail {}))",
                    self.call(result, scope, size - 1)
                )
            }
            _ => self.value(result, scope, size),
        }
    }
}
