//! Writes random blocks, each in do-notation and in plain Rust. `TWINS_SEED` and `TWINS_COUNT` choose others.
//!
//! One text serves for both. `«pattern | comp»` is a bind, with `¦` before a branch or a loop; `‹comp›`
//! is any other computation; `⟨value⟩` is returned; and `§` marks a move that needs a clone, which only
//! the twin spells out.

use std::fmt::Write;
use std::{env, fs, path::Path};

use fastrand::Rng;

const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Number,
    Tracked,
    Pair,
    List,
    Cell,
    Counter,
    /// A `&Tracked`, which keeps its owner from being changed.
    Reference,
    Moved,
}

#[derive(Clone)]
struct Variable {
    name: &'static str,
    kind: Type,
    is_mut: bool,
    loops: usize,
}

struct Generator {
    random: Rng,
    scope: Vec<Variable>,
    /// For each enclosing loop, whether `break` carries a value.
    loops: Vec<bool>,
    /// Whether a borrow may span a computation.
    borrows: bool,
    made: usize,
}

impl Generator {
    fn fresh(&mut self) -> usize {
        self.made += 1;
        self.made
    }

    fn find(&mut self, wanted: impl Fn(&Variable) -> bool) -> Option<usize> {
        let is_visible = |index: usize| {
            let later = &self.scope[index + 1..];
            later
                .iter()
                .all(|other| other.name != self.scope[index].name)
        };
        let found =
            (0..self.scope.len()).filter(|&index| is_visible(index) && wanted(&self.scope[index]));
        self.random.choice(found.collect::<Vec<_>>())
    }

    fn pick(&mut self, kind: Type) -> Option<&'static str> {
        self.find(|variable| variable.kind == kind)
            .map(|index| self.scope[index].name)
    }

    fn pick_mut(&mut self, kind: Type) -> Option<&'static str> {
        let found = self.find(|variable| variable.kind == kind && variable.is_mut);
        found.map(|index| self.scope[index].name)
    }

    /// A `Tracked` that nothing will use again.
    fn give_up(&mut self) -> Option<&'static str> {
        let loops = self.loops.len();
        let index =
            self.find(|variable| variable.kind == Type::Tracked && variable.loops == loops)?;
        self.scope[index].kind = Type::Moved;
        Some(self.scope[index].name)
    }

    /// The pattern of a new variable.
    fn declare(&mut self, kind: Type) -> String {
        let name = NAMES[self.random.usize(..NAMES.len())];
        let is_mut = matches!(kind, Type::List | Type::Counter) || self.random.bool();
        let loops = self.loops.len();
        self.scope.push(Variable {
            name,
            kind,
            is_mut,
            loops,
        });
        format!("{}{name}", if is_mut { "mut " } else { "" })
    }

    fn number(&mut self) -> String {
        let literal = format!("{}_i64", self.random.u8(..20));
        let read = match self.random.u8(..11) {
            0..3 => self.pick(Type::Number).map(str::to_owned),
            3 => self
                .pick(Type::Tracked)
                .map(|name| format!("{name}.read()")),
            4 => self.pick(Type::Pair).map(|name| format!("{name}.1.read()")),
            5 => self
                .pick(Type::List)
                .map(|name| format!("({name}.len() as i64)")),
            6 => self.pick(Type::Cell).map(|name| format!("{name}.get()")),
            7 => self.pick(Type::Counter).map(|name| format!("{name}()")),
            8 => self
                .pick(Type::Reference)
                .map(|name| format!("{name}.read()")),
            9 => self
                .pick(Type::Number)
                .map(|name| format!("length!(\"{{{name}}}\")")),
            _ => Some(format!("({} + {}) % 50", self.number(), self.number())),
        };
        read.unwrap_or(literal)
    }

    fn tracked(&mut self) -> String {
        format!("Tracked::new({})", self.fresh())
    }

    fn test(&mut self) -> String {
        format!("{} % 3 != {}", self.number(), self.random.u8(..3))
    }

    fn statements(&mut self, depth: usize) -> String {
        let count = self.random.usize(1..=2 + 2 * depth);
        let statement = |_| {
            std::iter::repeat_with(|| self.statement(depth))
                .flatten()
                .next()
        };
        (0..count)
            .filter_map(statement)
            .collect::<Vec<_>>()
            .join("\n")
    }

    fn scoped(&mut self, contents: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.len();
        let text = contents(self);
        self.scope.truncate(outer);
        text
    }

    fn block(&mut self, depth: usize) -> String {
        self.scoped(|this| this.statements(depth))
    }

    fn valued_block(&mut self, depth: usize) -> String {
        self.scoped(|this| {
            let statements = this.statements(depth);
            let last = match this.random.u8(..4) {
                0 if depth > 0 => this.valued_choice(depth - 1),
                _ => format!("‹op({})›", this.number()),
            };
            format!("{statements}\n{last}")
        })
    }

    fn valued_choice(&mut self, depth: usize) -> String {
        let (test, yes, no) = (
            self.test(),
            self.valued_block(depth),
            self.valued_block(depth),
        );
        format!("if {test} {{ {yes} }} else {{ {no} }}")
    }

    fn statement(&mut self, depth: usize) -> Option<String> {
        match self.random.u8(..10) {
            0..3 => self.declaration(),
            3..5 => self.change(),
            5..7 => self.computation(),
            7 => self.exit(),
            _ if depth == 0 => None,
            8 => self.branch(depth - 1),
            _ => self.repetition(depth - 1),
        }
    }

    fn declaration(&mut self) -> Option<String> {
        let (number, tracked) = (self.number(), self.tracked());
        let (kind, value) = match self.random.u8(..10) {
            0 => (Type::Number, number),
            1 => (Type::Number, format!("checked({number})?")),
            2 | 3 => (Type::Tracked, tracked),
            4 => (Type::Pair, format!("({tracked}, {})", self.tracked())),
            5 => (Type::List, format!("vec![{tracked}]")),
            6 => (Type::Cell, format!("Cell::new({number})")),
            7 => (
                Type::Counter,
                format!("{{ let mut n = {number}; move || {{ n += 1; n }} }}"),
            ),
            8 if self.borrows => (Type::Reference, format!("&{tracked}")),
            _ => return Some(format!("let _guard = Guard({});", self.fresh())),
        };
        Some(format!("let {} = {value};", self.declare(kind)))
    }

    fn change(&mut self) -> Option<String> {
        let (number, tracked) = (self.number(), self.tracked());
        Some(match self.random.u8(..11) {
            0 => format!("{} += {number};", self.pick_mut(Type::Number)?),
            1 => format!("{} = {tracked};", self.pick_mut(Type::Tracked)?),
            2 => format!("{}.0 = {tracked};", self.pick_mut(Type::Pair)?),
            3 => format!("{}.push({tracked});", self.pick_mut(Type::List)?),
            4 => format!("{}.pop();", self.pick_mut(Type::List)?),
            5 => format!("{}.set({number});", self.pick(Type::Cell)?),
            6 => format!("bump!({});", self.pick_mut(Type::Number)?),
            7 => format!("{}.raise();", self.pick_mut(Type::Tracked)?),
            8 => format!(
                "if let (ref mut part, _) = {} {{ part.raise(); }}",
                self.pick_mut(Type::Pair)?
            ),
            9 => format!(
                "(0..2).for_each(|_| {} += 1);",
                self.pick_mut(Type::Number)?
            ),
            _ => format!(
                "({}, _) = ({number}, {tracked});",
                self.pick_mut(Type::Number)?
            ),
        })
    }

    fn computation(&mut self) -> Option<String> {
        let number = self.number();
        Some(match self.random.u8(..10) {
            0 => format!("‹op({number})›;"),
            8 => format!(
                "‹op({0}§.finish())›; {0}.read();",
                self.pick(Type::Tracked)?
            ),
            1 | 2 => format!("«{} | op({number})»;", self.declare(Type::Number)),
            3 => format!("‹consume({})›;", self.give_up()?),
            4 => {
                let given = self.give_up()?;
                format!("«{} | pass({given})»;", self.declare(Type::Tracked))
            }
            5 => format!("‹consume({0}§)›; {0}.read();", self.pick(Type::Tracked)?),
            6 => format!("‹consume({0}.0§)›; {0}.0.read();", self.pick(Type::Pair)?),
            7 => format!(
                "«passed | pass({0})»; {0} = passed;",
                self.pick_mut(Type::Tracked)?
            ),
            _ => format!("‹op({}.finish())›;", self.give_up()?),
        })
    }

    fn exit(&mut self) -> Option<String> {
        let (test, number) = (self.test(), self.number());
        let target = self.random.usize(..=self.loops.len());
        let label = match target + 1 == self.loops.len() && self.random.bool() {
            true => String::new(),
            false => format!("'loop{target}"),
        };
        let jump = match self.loops.get(target) {
            None if self.random.u8(..3) > 0 => return None,
            None => format!("return ⟨{number}⟩"),
            Some(_) if self.random.bool() => format!("continue {label}"),
            Some(true) => format!("break {label} {number}"),
            Some(false) => format!("break {label}"),
        };
        Some(match self.random.u8(..3) {
            0 => format!("if !({test}) {{ {jump} }}"),
            1 => format!("if !({test}) {{ ‹op({number})›; {jump}; }}"),
            _ => format!("let true = ({test}) else {{ ‹op(1)›; {jump} }};"),
        })
    }

    /// A block in which a new `Tracked` is bound, and its pattern.
    fn under_tracked(&mut self, depth: usize) -> (String, String) {
        let mut pattern = String::new();
        let body = self.scoped(|this| {
            pattern = this.declare(Type::Tracked);
            this.statements(depth)
        });
        (pattern, body)
    }

    fn branch(&mut self, depth: usize) -> Option<String> {
        let (test, tracked) = (self.test(), self.tracked());
        Some(match self.random.u8(..6) {
            0 => format!("if {test} {{ {} }}", self.block(depth)),
            1 => format!("{{ {} }}", self.block(depth)),
            2 => {
                let choice = self.valued_choice(depth);
                format!("«{} ¦ {choice}»;", self.declare(Type::Number))
            }
            3 => {
                let ((pattern, some), none) = (self.under_tracked(depth), self.block(depth));
                format!(
                    "if let Some({pattern}) = ({test}).then(|| {tracked}) {{ {some} }} else {{ {none} }}"
                )
            }
            4 => {
                let (other, guard) = (self.block(depth), self.random.u8(..3));
                let (pattern, body) = self.under_tracked(depth);
                format!(
                    "match ({tracked}, {guard}) {{ (_, 0) => {{ {other} }} ({pattern}, n) if n > 1 => {{ {body} }} _ => {{}} }}"
                )
            }
            _ => format!(
                "match Tracked::new({}).read() % 4 {{ 0 => {{}} _ => {{ {} }} }}",
                self.fresh(),
                self.block(depth)
            ),
        })
    }

    fn repetition(&mut self, depth: usize) -> Option<String> {
        let (kind, label) = (self.random.u8(..7), format!("'loop{}", self.loops.len()));
        let items = format!("vec![{}, {}]", self.tracked(), self.tracked());
        if kind == 6 && !self.borrows {
            return None;
        }
        self.loops.push(kind == 3);
        let (pattern, body) = match kind {
            1 | 4 => self.under_tracked(depth),
            _ => (String::new(), self.block(depth)),
        };
        self.loops.pop();
        let turns = format!("turns{}", self.fresh());
        Some(match kind {
            0 => format!(
                "{label}: for _ in 0..{}.read() % 4 {{ {body} }}",
                self.tracked()
            ),
            1 => format!("{label}: for {pattern} in {items} {{ {body} }}"),
            2 => format!(
                "let mut {turns} = 0; {label}: while {turns} < 3 {{ {turns} += 1; {body} }}"
            ),
            3 => format!(
                "let mut {turns} = 0; «{} ¦ {label}: loop {{ {turns} += 1; if {turns} > 2 {{ break {turns} }} {body} }}»;",
                self.declare(Type::Number)
            ),
            4 => format!(
                "let mut {turns} = {items}; {label}: while let Some({pattern}) = {turns}.pop() {{ {body} }}"
            ),
            5 => format!(
                "let mut {turns} = 0; {label}: while ‹is_small({turns})› {{ {turns} += 1; {body} }}"
            ),
            _ => format!(
                "let {turns} = {items}; {label}: for item in &{turns} {{ {body} item.read(); }}"
            ),
        })
    }
}

fn in_do_notation(text: &str) -> String {
    text.replace(['«', '»', '‹', '›', '⟨', '⟩', '§'], "")
        .replace(" | ", " <- ")
        .replace('¦', "<-")
}

fn in_rust(text: &str) -> String {
    let mut is_compound = Vec::new();
    let mut rust = String::new();
    for letter in text.replace(" | ", "†").chars() {
        match letter {
            '«' => rust += "let ",
            '†' | '¦' => {
                is_compound.push(letter == '¦');
                rust += " = ";
            }
            '»' if is_compound.pop() == Some(true) => {}
            '»' | '›' => rust += "?",
            '‹' => {}
            '⟨' => rust += "Ok(",
            '⟩' => rust += ")",
            '§' => rust += ".clone()",
            other => rust.push(other),
        }
    }
    rust
}

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |value| value.parse().expect("a number"))
}

fn main() -> std::fmt::Result {
    println!("cargo::rerun-if-changed=generate.rs");
    let first = setting("TWINS_SEED", 0);
    let mut source = String::new();
    for seed in first..first + setting("TWINS_COUNT", 40) {
        let borrows = seed % 4 == 0;
        let mut generator = Generator {
            random: Rng::with_seed(seed),
            scope: Vec::new(),
            loops: Vec::new(),
            borrows,
            made: 0,
        };
        let text = generator.valued_block(3);
        let (block, rust) = (in_do_notation(&text), in_rust(&text));
        let kind = if borrows { "borrowing_twins" } else { "twins" };
        writeln!(
            source,
            "{kind}!(seed_{seed}, {{\n{block}\n}}, {{\n{rust}\n}});"
        )?;
    }
    let folder = env::var_os("OUT_DIR").expect("run by Cargo");
    fs::write(Path::new(&folder).join("twins.rs"), source).expect("OUT_DIR is writable");
    Ok(())
}
