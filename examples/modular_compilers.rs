//! The compilers of the thesis's section 1.1, each from a list of blocks.
//!
//! A `language!` lists the blocks, and the choices pick among their variants. The listings leave
//! out allocation and fuel, as the figures do.

use metacomp::block::{Block, Chosen, Exp, Imp, Procedure};
use metacomp::lang::src::Grammar;
use metacomp::lang::{LoadError, Options};
use metacomp::language;
use metacomp::program::Runnable;
use metacomp::stage::Choice::{self, ByValue, DynamicScope, Optimizing, PassSeparated};
use metacomp::target::Settings;

language! { struct Algol { Exp => Chosen, Imp, Block, Procedure } }
language! { struct Functional { Exp => Chosen, Block, Procedure } }

/// Prints the compiled program, and returns its value and how many assignments it has.
fn figure<L: Runnable>(
    title: &str,
    grammar: &Grammar<L>,
    choices: &[Choice],
    text: &str,
) -> Result<(i64, usize), LoadError> {
    let options = choices
        .iter()
        .copied()
        .fold(Options::default(), Options::with);
    let target = grammar.load(text, &options)?.compile()?;
    let listing = target.to_string();
    println!("Fig {title}\nCompiling: {text}");
    listing
        .lines()
        .filter(|line| !line.contains("ALLOC") && !line.contains("TICK"))
        .for_each(|line| println!("{line}"));
    let value = target
        .run(&Settings::default())
        .value
        .expect("each figure is an expression")
        .word();
    println!("Answer is: {value}\n");
    Ok((value, listing.matches(":=").count()))
}

fn main() -> Result<(), LoadError> {
    let algol = &Grammar::<Algol>::default().exp().imp().block().procedures();
    let functional = &Grammar::<Functional>::default().exp().block().procedures();

    let text = "new x in letopen twice(c: comm): comm = c; c in twice(x := x + 1); x";
    assert_eq!(figure("1.3, Algol", algol, &[PassSeparated], text)?.0, 2);

    let text = "letopen f(i) = i + i in f(-((1 + 2) + 3))";
    assert_eq!(
        figure("1.4, call by name", functional, &[PassSeparated], text)?,
        (-12, 13)
    );
    assert_eq!(
        figure(
            "1.4, call by value",
            functional,
            &[PassSeparated, ByValue],
            text
        )?,
        (-12, 9)
    );

    let text = "let s = 10 in letopen f(x) = x + s in letopen g(s) = f(s + 11) in g(5)";
    assert_eq!(
        figure("1.5, static scope", functional, &[PassSeparated], text)?.0,
        26
    );
    assert_eq!(
        figure(
            "1.5, dynamic scope",
            functional,
            &[PassSeparated, DynamicScope],
            text
        )?
        .0,
        21
    );

    let text = "((1 + 2) + (3 + 4)) + ((5 + 6) + (7 + 8))";
    assert_eq!(
        figure("1.6, expressions", functional, &[PassSeparated], text)?,
        (36, 15)
    );
    assert_eq!(
        figure(
            "1.6, optimizing expressions",
            functional,
            &[Optimizing],
            text
        )?,
        (36, 7)
    );

    let text = "letopen negat(x) = -x in 3 + negat(7 + 9)";
    assert_eq!(
        figure("1.7, call by name", functional, &[PassSeparated], text)?,
        (-13, 6)
    );
    assert_eq!(
        figure(
            "1.7, with optimizing expressions",
            functional,
            &[Optimizing],
            text
        )?,
        (-13, 3)
    );

    let text = "letclosed negat(x) = -x in 3 + negat(7 + 9)";
    assert_eq!(
        figure("1.8, closed procedures", functional, &[Optimizing], text)?.0,
        -13
    );
    Ok(())
}

#[test]
fn each_compiler_gives_its_figure() {
    main().unwrap();
}
