//! Productions that are written as a table of text.

use std::collections::BTreeMap;

use super::{Draw, Production, Productions};
use crate::block::Type;
use crate::syntax::Symbol;

/// How much of a template is its name in a report.
const NAME_WIDTH: usize = 40;

impl Productions {
    /// Adds a production to `block` for each line of `table`, apart from empty lines and `//` comments.
    ///
    /// A line is a type, a [weight](Production::weight) and a [template](Production). The type is written as
    /// after `$` in a template, and may have a [level](Production::level), as in `int:6`. A name other than `int`,
    /// `bool`, `comm` and `same` is `Type::own(name, [], None)`, and has only ASCII letters. These templates can
    /// declare names too:
    ///
    /// | in a template | stands for |
    /// |---|---|
    /// | `#x` | a fresh name, the same wherever the line has `#x` |
    /// | `#[x:int y:money]` | nothing; the subterms from here to the next `#[..]` see `#x` and `#y` |
    /// | `#<int>` | a visible name of that type; without one the production does not apply |
    /// | `##` | the mark `#` itself |
    ///
    /// `#<int>` sees only what the rows round this one declare. To use a name of the same line, write `#x`: a
    /// row that counts on `#<int>` for that is never drawn. [`Coverage`](crate::verify::Coverage) lists the rows
    /// that were.
    ///
    /// ```
    /// use metacomp::lang::Lang;
    /// use metacomp::verify::{Productions, Trials};
    ///
    /// let programs = Productions::default().rows("Let", "
    ///     int    5  $number
    ///     int   20  #<int>
    ///     int:1 10  $int:1 - $int:2
    ///     int:0 10  let #x = $int in #[x:int]$int
    /// ");
    /// let report = Trials::default().cases(10).compare(programs, |sample| Lang::Src.readings(sample.text(), &sample.into()));
    /// assert_eq!(report.agreed, 10);
    /// ```
    ///
    /// # Panics
    /// If a line is malformed. A malformed template panics when it is drawn.
    #[must_use]
    pub fn rows(self, block: &'static str, table: &'static str) -> Self {
        let lines = table.lines().map(str::trim);
        let rows = lines.filter(|line| !line.is_empty() && !line.starts_with("//"));
        let production = |row| {
            production(row, table)
                .unwrap_or_else(|| panic!("`{row}` is not a type, a weight and a template"))
        };
        self.block(block, rows.map(production))
    }
}

fn named(name: &str) -> Type {
    match name {
        "int" => Type::Integer,
        "bool" => Type::Boolean,
        "comm" => Type::Command,
        own => Type::own(own, [], None),
    }
}

fn production(row: &'static str, table: &str) -> Option<Production> {
    let (head, rest) = row.split_once(char::is_whitespace)?;
    let (weight, template) = rest.trim_start().split_once(char::is_whitespace)?;
    let (result, level) = match head.split_once(':') {
        Some((result, level)) => (result, level.parse().ok()?),
        None => (head, u8::MAX),
    };
    assert!(
        result.bytes().all(|byte| byte.is_ascii_alphabetic()),
        "in `{row}`: no template can name the type `{result}`, which must have only letters"
    );
    let (result, template) = (
        (result != "same").then(|| named(result)),
        template.trim_start(),
    );
    let start = &template[..template.floor_char_boundary(NAME_WIDTH)];
    let is_ambiguous = table.matches(start).count() > 1;
    let name = if is_ambiguous { template } else { start };
    let production = Production::from_rule(name, result, |draw| write(draw, row, template));
    Some(production.weight(weight.parse().ok()?).level(level))
}

fn write(draw: &mut Draw<'_>, row: &str, mut rest: &'static str) -> Option<()> {
    let split = |text: &'static str, mark: char, rule: &str| {
        text.split_once(mark)
            .unwrap_or_else(|| panic!("in `{row}`: {rule}"))
    };
    let (mut names, mut declared) = (BTreeMap::<&str, Symbol>::new(), Vec::new());
    let mut fresh = |stem, draw: &mut Draw<'_>| {
        names
            .entry(stem)
            .or_insert_with(|| draw.fresh(stem))
            .clone()
    };
    while let Some((before, marked)) = rest.split_once('#') {
        draw.write_with(&declared, before)?;
        if let Some(after) = marked.strip_prefix('#') {
            draw.write("#")?;
            rest = after;
        } else if let Some(inside) = marked.strip_prefix('[') {
            let (list, after) = split(inside, ']', "a `#[` has its `]`");
            declared.clear();
            for declaration in list.split_whitespace() {
                let (stem, of_type) = split(declaration, ':', "`#[` lists `name:type`");
                declared.push((fresh(stem, draw), named(of_type)));
            }
            rest = after;
        } else if let Some(inside) = marked.strip_prefix('<') {
            let (of_type, after) = split(inside, '>', "a `#<` has its `>`");
            let wanted = named(of_type);
            let (name, _) = draw.pick(&draw.names(|found| *found == wanted))?;
            draw.write(&format!("@{name}"))?;
            rest = after;
        } else {
            rest = marked.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
            let stem = &marked[..marked.len() - rest.len()];
            assert!(
                !stem.is_empty(),
                "in `{row}`: a name, `[`, `<` or `#` follows `#`"
            );
            let name = fresh(stem, draw);
            draw.write(&name)?;
        }
    }
    draw.write_with(&declared, rest)
}
