//! The manual's Rust snippets, as doctests. The tutorial's are quoted from `examples/tutorial`.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    effects: "../docs/effects.md",
    laws: "../docs/laws.md",
    little: "../docs/little.md",
    imp: "../docs/imp.md",
    staging: "../docs/staging.md",
    formatting: "../docs/formatting.md",
    imp: "../docs/imp.md",
    little: "../docs/little.md",
}
