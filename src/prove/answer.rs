//! Whether some starting state makes a formula true.

pub(super) enum Answer {
    /// With the starting words of the cells that it depends on, by index.
    Possible(Vec<(usize, i64)>),
    Impossible,
    Unknown,
}
