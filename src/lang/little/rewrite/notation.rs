//! The report's notation for rules. It has its own scanner, since `(*` opens no comment in it.

use std::collections::{HashMap, HashSet};

use super::{Pattern, Rewrite};
use crate::lang::little::parser::is_name;
use crate::lang::little::print::NAMES;
use crate::lang::little::tree::Arity;
use crate::lang::little::{Operator, Phylum};
use crate::syntax::{Diagnostic, Span};

const MAX_PATTERN_DEPTH: usize = 100;

type Parsed<T> = Result<T, Diagnostic>;

struct Scanner<'a> {
    text: &'a str,
    /// The start of the next token, and the end of the last.
    offset: usize,
    taken: usize,
    /// For each variable of the rule's pattern, whether it is a list's, and its phylum.
    variables: HashMap<&'a str, (bool, Phylum)>,
    in_result: bool,
    /// The brackets that are open, from the outermost.
    open: Vec<Span>,
}

pub(super) fn rules(text: &str) -> Parsed<Vec<Rewrite>> {
    let mut scanner = Scanner {
        text,
        offset: 0,
        taken: 0,
        variables: HashMap::new(),
        in_result: false,
        open: Vec::new(),
    };
    let (mut rules, mut names) = (Vec::new(), HashSet::new());
    scanner.take(0);
    while scanner.offset < text.len() {
        let start = scanner.offset;
        let rule = scanner.rule()?;
        if !names.insert(rule.name.clone()) {
            return Err(
                scanner.error_since(start, format!("there is already a rule '{}'", rule.name))
            );
        }
        rules.push(rule);
        scanner.eat(";");
    }
    Ok(rules)
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Takes this many bytes, and skips the white space and comments after them.
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, mut rest) = self.rest().split_at(length);
        self.taken = self.offset + length;
        while rest.trim_start().starts_with("//") {
            rest = rest.trim_start().split_once('\n').unwrap_or_default().1;
        }
        self.offset = self.text.len() - rest.trim_start().len();
        taken
    }

    fn eat(&mut self, mark: &str) -> bool {
        if !self.rest().starts_with(mark) {
            return false;
        }
        match mark {
            "(" | "{" => self.open.push(Span::new(self.offset..self.offset + 1)),
            ")" | "}" => drop(self.open.pop()),
            _ => {}
        }
        self.take(mark.len());
        true
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let next = self.rest().chars().next().map_or(0, char::len_utf8);
        let at = Span::new(self.offset..self.offset + next);
        Diagnostic {
            opening: self.open.last().copied().filter(|_| next == 0),
            ..Diagnostic::new(format!("expected {wanted}"), at)
        }
    }

    fn expect(&mut self, mark: &str) -> Parsed<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            Err(Diagnostic {
                opening: self.open.last().copied(),
                ..self.expected(&format!("`{mark}`"))
            })
        }
    }

    fn error_since(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message, Span::new(start..self.taken))
    }

    fn word(&mut self, wanted: &str) -> Parsed<&'a str> {
        match self
            .rest()
            .find(|next| !unicode_ident::is_xid_continue(next))
            .unwrap_or(self.rest().len())
        {
            0 => Err(self.expected(wanted)),
            length => Ok(self.take(length)),
        }
    }

    fn rule(&mut self) -> Parsed<Rewrite> {
        let start = self.offset;
        let quoted = self
            .rest()
            .strip_prefix('\'')
            .and_then(|rest| rest.split_once('\''));
        let name = quoted
            .map(|(name, _)| name)
            .filter(|name| !name.contains('\n'));
        let name = name.ok_or_else(|| self.expected("a rule's name in single quotes"))?;
        self.take(name.len() + 2);
        self.expect(":")?;
        (self.variables, self.in_result) = (HashMap::new(), false);
        let pattern_start = self.offset;
        let pattern = self.pattern(None, 0)?;
        [":", "{"]
            .into_iter()
            .try_for_each(|mark| self.expect(mark))?;
        let context = self.phylum()?;
        self.expect("}")?;
        if let Pattern::Node(operator, _) = &pattern {
            self.narrow(operator.phylum(), Some(context), pattern_start)?;
        }
        self.expect("-->")?;
        self.in_result = true;
        let result = self.pattern(Some(context.widest()), 0)?;
        Ok(Rewrite {
            name: name.into(),
            written: self.text[start..self.taken].into(),
            pattern,
            context,
            result,
        })
    }

    fn phylum(&mut self) -> Parsed<Phylum> {
        let (start, word) = (self.offset, self.word("a phylum")?);
        Phylum::ALL
            .iter()
            .copied()
            .find(|phylum| phylum.name() == word)
            .ok_or_else(|| {
                let names: Vec<_> = Phylum::ALL.iter().map(|phylum| phylum.name()).collect();
                self.error_since(start, format!("`{word}` is not a phylum"))
                    .with_help(format!("they are {}", names.join(", ")))
            })
    }

    /// The narrower of two phyla, which must have trees in common.
    fn narrow(&self, found: Phylum, wanted: Option<Phylum>, start: usize) -> Parsed<Phylum> {
        match wanted {
            Some(wanted) if found.includes(wanted) => Ok(wanted),
            Some(wanted) if !wanted.includes(found) => Err(self.misplaced(found, wanted, start)),
            _ => Ok(found),
        }
    }

    fn misplaced(&self, found: Phylum, wanted: Phylum, start: usize) -> Diagnostic {
        self.error_since(
            start,
            format!(
                "expected a tree of {}, found one of {}",
                wanted.name(),
                found.name()
            ),
        )
    }

    /// A pattern for a place that takes `slot`. The root's place is not known until its context is read.
    fn pattern(&mut self, slot: Option<Phylum>, depth: usize) -> Parsed<Pattern> {
        let start = self.offset;
        if depth > MAX_PATTERN_DEPTH {
            return Err(self.expected(&format!("a pattern at most {MAX_PATTERN_DEPTH} deep")));
        }
        if self.rest().starts_with('*') {
            return self.variable(slot, false);
        }
        let operator = self.operator()?;
        if let Some(slot) = slot.filter(|slot| !slot.includes(operator.phylum())) {
            return Err(self.misplaced(operator.phylum(), slot, start));
        }
        let (arity, mut parts) = (operator.arity(), Vec::new());
        if self.eat("(") && !self.eat(")") {
            loop {
                let slot = arity
                    .slot(parts.len())
                    .ok_or_else(|| self.expected("no more subtrees"))?;
                let is_many = matches!(arity, Arity::List { .. }) && self.rest().starts_with("**");
                parts.push(if is_many {
                    self.variable(Some(slot), true)?
                } else {
                    self.pattern(Some(slot), depth + 1)?
                });
                if !self.eat(",") {
                    break self.expect(")")?;
                }
            }
        }
        if !arity.allows(parts.len()) {
            return Err(self.error_since(start, "this operator needs more subtrees"));
        }
        if !self.in_result
            && parts
                .iter()
                .filter(|part| matches!(part, Pattern::Many(..)))
                .count()
                > 1
        {
            return Err(
                self.error_since(start, "a list in a pattern has at most one `**` variable")
            );
        }
        Ok(Pattern::Node(operator, parts))
    }

    fn operator(&mut self) -> Parsed<Operator> {
        let start = self.offset;
        let found = match self.word("a pattern")? {
            "ident" => Some(self.word("a name")?)
                .filter(|name| is_name(name))
                .map(|name| Operator::Ident(name.into())),
            "int" => {
                let sign = if self.eat("-") { "-" } else { "" };
                [sign, self.word("an integer")?]
                    .concat()
                    .parse::<i64>()
                    .ok()
                    .map(|number| Operator::Value(number.into()))
            }
            word => NAMES
                .iter()
                .find(|(name, _)| *name == word)
                .map(|(_, operator)| operator.clone()),
        };
        found.ok_or_else(|| {
            let names: Vec<_> = NAMES.iter().map(|(name, _)| *name).collect();
            let help = format!(
                "write `*variable`, `ident x`, `int 5`, or one of {}",
                names.join(", ")
            );
            self.error_since(start, "this is not an operator of little")
                .with_help(help)
        })
    }

    fn variable(&mut self, slot: Option<Phylum>, is_many: bool) -> Parsed<Pattern> {
        let start = self.offset;
        self.take(if is_many { 2 } else { 1 });
        let name = self.word("a variable's name (`**` is only for the items of a list)")?;
        let constraint = if self.eat("^") {
            Some(self.phylum()?)
        } else {
            None
        };
        let earlier = match self.variables.get(name) {
            Some(&(was_many, phylum)) if was_many == is_many => Some(phylum),
            Some(_) => {
                return Err(self.error_since(start, format!("`{name}` has both `*` and `**`")));
            }
            None if self.in_result => {
                return Err(self.error_since(start, format!("`{name}` is not in the pattern")));
            }
            None => None,
        };
        let mut known = [constraint, earlier, slot].into_iter().flatten();
        let first = known.next().ok_or_else(|| {
            self.error_since(start, "a pattern that is only a variable needs its phylum")
                .with_help("write `*x^EXP`")
        })?;
        let phylum = known.try_fold(first, |found, wanted| {
            self.narrow(found, Some(wanted), start)
        })?;
        self.variables.insert(name, (is_many, phylum));
        Ok(if is_many {
            Pattern::Many(name.into(), phylum)
        } else {
            Pattern::One(name.into(), phylum)
        })
    }
}
