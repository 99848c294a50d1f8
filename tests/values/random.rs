//! Random programs of the raw language that are right, and that end.

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Integer,
    Float,
    /// A record of an integer and a float.
    Pair,
    /// A record of a pair and a function.
    Holder,
    /// From an integer, a float and a pair, to a pair.
    Function,
}

use Sort::{Float, Function, Holder, Integer, Pair};

const SORTS: [Sort; 5] = [Integer, Float, Pair, Holder, Function];

struct Generator {
    state: u64,
    /// How each visible value is read. Those that are plain names can be set.
    scope: Vec<(String, Sort)>,
    names: usize,
}

pub fn program(seed: u64) -> String {
    let mut generator = Generator {
        state: seed,
        scope: Vec::new(),
        names: 0,
    };
    generator.with_variables(&SORTS, 2, |generator| {
        let prints =
            [(); 4].map(|()| format!("(print (catch {} e (load e 0)))", generator.of(Integer, 5)));
        format!("(do {})", prints.join(" "))
    })
}

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        self.state = self
            .state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn with_name(
        &mut self,
        name: &str,
        sort: Sort,
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        self.scope.push((name.to_owned(), sort));
        let body = body(self);
        self.scope.pop();
        body
    }

    fn with_variables(
        &mut self,
        sorts: &[Sort],
        depth: usize,
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let (outer, mut text) = (self.scope.len(), String::new());
        for &sort in sorts {
            let name = self.name();
            text += &format!("(let {name} {} ", self.of(sort, depth));
            self.scope.push((name, sort));
        }
        text += &body(self);
        self.scope.truncate(outer);
        text + &")".repeat(sorts.len())
    }

    fn visible(&mut self, sort: Sort) -> Option<String> {
        let mut found = self.scope.clone();
        found.retain(|entry| entry.1 == sort);
        (!found.is_empty()).then(|| self.pick(&found).0)
    }

    fn of(&mut self, sort: Sort, depth: usize) -> String {
        let Some(less) = depth.checked_sub(1) else {
            return self.visible(sort).unwrap_or_else(|| self.leaf(sort));
        };
        let (other, name) = (self.pick(&SORTS), self.name());
        match self.below(14) {
            0 => self.of(sort, 0),
            1 | 2 => self.with_variables(&[other], less, |this| this.of(sort, less)),
            3 => format!(
                "(if {} {} {})",
                self.test(less / 2),
                self.of(sort, less),
                self.of(sort, less)
            ),
            4 | 5 => format!("(do {} {})", self.command(less), self.of(sort, less)),
            6 => {
                let body = self.with_name(&name, other, |this| this.of(sort, less));
                format!("(sub ({name}) {body} {})", self.of(other, less / 2))
            }
            7 => {
                let handler = self.with_name(&name, Pair, |this| this.of(sort, less / 2));
                format!("(catch {} {name} {handler})", self.of(sort, less))
            }
            _ => self.operation(sort, less),
        }
    }

    fn leaf(&mut self, sort: Sort) -> String {
        match sort {
            Integer => self.below(20).to_string(),
            Float => format!("{}.25", self.below(9)),
            _ => self.operation(sort, 0),
        }
    }

    fn test(&mut self, depth: usize) -> String {
        let (sort, test) = self.pick(&[
            (Integer, "<"),
            (Integer, "below"),
            (Integer, "<>"),
            (Float, "<."),
            (Float, ">=."),
            (Float, "=."),
        ]);
        format!("({test} {} {})", self.of(sort, depth), self.of(sort, depth))
    }

    fn command(&mut self, depth: usize) -> String {
        let sort = self.pick(&SORTS);
        match (self.below(8), self.visible(sort)) {
            (0..=2, Some(name)) if name.starts_with('v') => {
                format!("(set {name} {})", self.of(sort, depth))
            }
            (3, _) => format!(
                "(store {} 1 {})",
                self.of(Pair, depth),
                self.of(Float, depth)
            ),
            (4, _) => format!(
                "(if {} (raise {}) 0)",
                self.test(0),
                self.of(Pair, depth / 2)
            ),
            (5, _) => format!("(writeint {})", self.of(Integer, depth)),
            _ => {
                let (turn, less) = (self.name(), depth.saturating_sub(1));
                let body = if depth == 0 {
                    self.of(sort, 1)
                } else {
                    format!("{} {}", self.command(less), self.command(less))
                };
                format!("(let {turn} 0 (while (< {turn} 2) (do {body} (set {turn} (+ {turn} 1)))))")
            }
        }
    }

    fn operation(&mut self, sort: Sort, depth: usize) -> String {
        let choice = if depth == 0 { 0 } else { self.below(4) };
        match (sort, choice) {
            (Integer, 0) => {
                let operator = self.pick(&["wadd", "xor", "wmul", "sar"]);
                format!(
                    "({operator} {} {})",
                    self.of(Integer, depth),
                    self.of(Integer, depth)
                )
            }
            (Integer, 1) => format!("(truncate {})", self.of(Float, depth)),
            (Integer, _) => format!("(load {} 0)", self.of(Pair, depth)),
            (Float, 0 | 1) => {
                let operator = self.pick(&["+.", "-.", "*."]);
                format!(
                    "({operator} {} {})",
                    self.of(Float, depth),
                    self.of(Float, depth)
                )
            }
            (Float, 2) => format!("(float {})", self.of(Integer, depth)),
            (Float, _) => format!("(load {} 1)", self.of(Pair, depth)),
            (Pair, 0) => format!(
                "(record {} {})",
                self.of(Integer, depth),
                self.of(Float, depth)
            ),
            (Pair, 1) => format!("(load {} 0)", self.of(Holder, depth)),
            (Pair, _) => self.call("apply", depth),
            (Holder, _) => format!(
                "(record {} {})",
                self.of(Pair, depth),
                self.of(Function, depth)
            ),
            (Function, 1) => format!("(load {} 1)", self.of(Holder, depth)),
            (Function, _) => self.closure(depth),
        }
    }

    fn call(&mut self, how: &str, depth: usize) -> String {
        let arguments = [Integer, Float, Pair].map(|sort| self.of(sort, depth / 2));
        format!(
            "({how} {} {})",
            self.of(Function, depth),
            arguments.join(" ")
        )
    }

    /// Its body calls only what is older than it, or itself with a smaller count.
    fn closure(&mut self, depth: usize) -> String {
        let sorts = &[self.pick(&SORTS), self.pick(&SORTS)][..if depth == 0 { 0 } else { 2 }];
        let captured: Vec<String> = sorts.iter().map(|&sort| self.of(sort, 0)).collect();
        let [count, float, pair] = [(); 3].map(|()| self.name());
        let mut scope = vec![
            (format!("(do {count})"), Integer),
            (float.clone(), Float),
            (pair.clone(), Pair),
        ];
        scope.extend(
            sorts
                .iter()
                .enumerate()
                .map(|(index, &sort)| (format!("(captured {index} self)"), sort)),
        );
        let outer = std::mem::replace(&mut self.scope, scope);
        let mut body = match self.below(3) {
            0 if depth > 0 => self.call("tail", depth - 1),
            _ => self.of(Pair, depth),
        };
        if self.below(3) == 0 {
            let (how, less) = (self.pick(&["tail", "apply"]), depth / 2);
            let again = format!(
                "({how} self (- (and {count} 3) 1) {} {})",
                self.of(Float, less),
                self.of(Pair, less)
            );
            body = format!("(if (and {count} 3) {again} {body})");
        }
        self.scope = outer;
        format!(
            "(closure ({count} {float} {pair}) ({}) {body})",
            captured.join(" ")
        )
    }
}
