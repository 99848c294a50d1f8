//! The productions for functions, `let` and lazy values, in their default syntax.
//!
//! No argument uses a name that a closure cannot capture, so the programs suit each way of passing. They end,
//! unless a function reaches itself through a reference or an array.

use super::values::{FUNCTIONS, POSTFIX, VALUES, constructor, parts_of};
use super::{Draw, Production, Productions};
use crate::block::Type;
use crate::syntax::Symbol;

impl Productions {
    /// Adds the block Lambda: `fun`, calls and `rec`. The last counts down, so it is written only in a language
    /// with integers, comparisons and `if`.
    ///
    /// ```
    /// use metacomp::verify::Productions;
    ///
    /// let programs = Productions::thesis().output().lambda().let_in().tuple().containing("Lambda");
    /// ```
    #[must_use]
    pub fn lambda(self) -> Self {
        let function = constructor("fun", "fun", |draw, parts| {
            let (result, parameters) = parts.split_last()?;
            if !parameters.iter().all(|each| draw.can_annotate(each)) {
                return None;
            }
            let parameters = draw.name_each(parameters);
            draw.write(&format!("fun ({}) -> ", annotated(&parameters)))?;
            draw.delayed(&parameters, result.clone(), 0);
            Some(())
        });
        self.with_value_names().block(
            "Lambda",
            [
                function.level(0),
                Production::from_rule("call", None, call)
                    .level(POSTFIX)
                    .weight(120),
                Production::from_rule("rec", None, recursive)
                    .level(0)
                    .weight(12),
            ],
        )
    }

    /// Lets annotations name a type of the language's own, which the grammar must have as an
    /// [`own_type`](crate::grammar::Grammar::own_type). Without this, no parameter has that type, and no `rec`
    /// gives it.
    ///
    /// ```
    /// use metacomp::block::Type;
    /// use metacomp::verify::{Production, Productions};
    ///
    /// let list = Type::own("list", [], None);
    /// let lists = Productions::thesis().block("List", [Production::new("nil", list.clone(), "nil")]);
    /// let programs = lists.lambda().own_type(list);
    /// ```
    #[must_use]
    pub fn own_type(mut self, declared: Type) -> Self {
        self.own_types.push(declared);
        self
    }

    /// Adds the block Let: `let x = e in p`, for a value of any type that the productions give.
    #[must_use]
    pub fn let_in(self) -> Self {
        let rule = |draw: &mut Draw<'_>| {
            let name = draw.pick(&VALUES)?;
            // Half of them hold what is wanted, so that they are likely to be used.
            let declared = if draw.percent(50) {
                holding_wanted(draw)?
            } else {
                draw.some_type(2)?
            };
            draw.write(&format!("let {name} = "))?;
            argument(draw, &declared, 0)?;
            draw.write_with(&[(name.into(), declared)], " in $same")
        };
        self.with_value_names().block(
            "Let",
            [Production::from_rule("let", None, rule).level(0).weight(50)],
        )
    }

    /// Adds the block Lazy: `lazy e` and `force e`.
    #[must_use]
    pub fn lazy(self) -> Self {
        let delay = constructor("lazy", "lazy", |draw, parts| {
            draw.write("lazy ")?;
            argument(draw, parts.first()?, 8)
        });
        let force = Production::from_rule("force", None, |draw| {
            draw.write("force ")?;
            draw.holder("lazy", 8)
        });
        self.block("Lazy", [delay.level(8), force.level(8).weight(60)])
    }

    /// Makes the names of values the likeliest leaves, since only their uses show what was captured, and when
    /// it was evaluated.
    fn with_value_names(self) -> Self {
        let rule = |draw: &mut Draw<'_>| {
            let mut names = draw.names(|declared| declared == draw.wanted());
            names.retain(|(name, _)| VALUES.contains(&&**name));
            let (name, _) = draw.pick(&names)?;
            draw.write(&format!("@{name}"))
        };
        self.block(
            "Block",
            [Production::from_rule("value", None, rule).weight(150)],
        )
    }
}

/// The wanted type, or that of a function that gives it.
fn holding_wanted(draw: &mut Draw<'_>) -> Option<Type> {
    let wanted = draw.wanted().clone();
    if draw.has_block("Lambda") && draw.percent(60) {
        return Some(Type::function(draw.parameter_types(1)?, wanted));
    }
    Some(wanted)
}

/// Appends what may be evaluated late, never or many times. It often prints, which shows when it is.
fn argument(draw: &mut Draw<'_>, wanted: &Type, level: u8) -> Option<()> {
    if !(draw.has_block("Output") && draw.has_block("Imp") && draw.percent(40)) {
        draw.delayed(&[], wanted.clone(), level);
        return Some(());
    }
    draw.write("(print $number; ")?;
    draw.delayed(&[], wanted.clone(), 0);
    draw.write(")")
}

fn annotated(parameters: &[(Symbol, Type)]) -> String {
    let each = parameters
        .iter()
        .map(|(name, declared)| format!("{name}: {declared}"));
    each.collect::<Vec<_>>().join(", ")
}

/// Appends a function by `write`. Beside procedures, a name that `(` follows would be one of them.
fn callee<T>(draw: &mut Draw<'_>, write: impl FnOnce(&mut Draw<'_>) -> Option<T>) -> Option<T> {
    let is_grouped = draw.has_block("Procedure");
    draw.write(if is_grouped { "(" } else { "" })?;
    let written = write(draw)?;
    draw.write(if is_grouped { ")" } else { "" })
        .and(Some(written))
}

fn call(draw: &mut Draw<'_>) -> Option<()> {
    let wanted = draw.wanted().clone();
    let suits = |found: &Type| parts_of(found, "fun").and_then(<[_]>::last) == Some(&wanted);
    let otherwise =
        |draw: &mut Draw<'_>| Some(Type::function(draw.parameter_types(1)?, wanted.clone()));
    let function = callee(draw, |draw| draw.operand(suits, otherwise, POSTFIX))?;
    let (_, parameters) = parts_of(&function, "fun")?.split_last()?;
    draw.list(parameters, |draw, parameter| argument(draw, parameter, 0))
}

/// Functions that each call one of the group with a smaller count, as their last act or before it. Their other
/// subterms do not see the group.
fn recursive(draw: &mut Draw<'_>) -> Option<()> {
    if !["Exp", "Bool", "ControlFlow"]
        .iter()
        .all(|block| draw.has_block(block))
        || !draw.can_annotate(draw.wanted())
    {
        return None;
    }
    let group = &FUNCTIONS[..=draw.below(FUNCTIONS.len())];
    let (result, other) = (draw.wanted().clone(), draw.parameter_type(1)?);
    let parameters = draw.name_each(&[Type::Integer, other.clone()]);
    let count = &parameters[0].0;
    let all_as = |declared: Type| {
        group
            .iter()
            .map(move |&name| (Symbol::from(name), declared.clone()))
    };
    let hidden = all_as(Type::own("hidden", [], None));
    let inside: Vec<_> = hidden.chain(parameters.iter().cloned()).collect();
    for (index, name) in group.iter().enumerate() {
        let keyword = if index == 0 { "rec" } else { " also" };
        let heading = format!("{keyword} {name}({}): {result} =", annotated(&parameters));
        draw.write(&format!("{heading} if {count} < 1 then "))?;
        draw.delayed(&inside, result.clone(), 0);
        let kept = draw
            .pick(&VALUES)
            .filter(|_| draw.has_block("Let") && draw.percent(50));
        draw.write(&kept.map_or(" else ".into(), |kept| format!(" else let {kept} = ")))?;
        let next = draw.pick(group)?;
        callee(draw, |draw| draw.write(next))?;
        draw.write(&format!("({count} % 5 - 1, "))?;
        draw.delayed(&inside, other.clone(), 0);
        draw.write(")")?;
        if let Some(kept) = kept {
            draw.write(" in ")?;
            draw.delayed(
                &[&inside[..], &[(kept.into(), result.clone())]].concat(),
                result.clone(),
                0,
            );
        }
        draw.write(" end")?;
    }
    let declared: Vec<_> = all_as(Type::function([Type::Integer, other], result)).collect();
    draw.write_with(&declared, " in $same[call]")
}
