//! The manual's Rust snippets, as doctests. The tutorial's are quoted from `examples/tutorial`.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    backends: "../docs/backends.md",
    borrowing: "../docs/borrowing.md",
    dec: "../docs/dec.md",
    effects: "../docs/effects.md",
    formatting: "../docs/formatting.md",
    frontends: "../docs/frontends.md",
    functions: "../docs/functions.md",
    grammars: "../docs/grammars.md",
    imp: "../docs/imp.md",
    laws: "../docs/laws.md",
    layers: "../docs/layers.md",
    little: "../docs/little.md",
    proving: "../docs/proving.md",
    staging: "../docs/staging.md",
    values: "../docs/values.md",
    verification: "../docs/verification.md",
}
