//! The manual's Rust snippets, as doctests. The tutorial's are quoted from `examples/tutorial`.

macro_rules! pages {
    ($($name:ident: $path:literal,)*) => {$(
        #[doc = include_str!($path)]
        mod $name {}
    )*};
}

pages! {
    readme: "../README.md",
    staging: "../docs/staging.md",
}
