//! What the server is started with.

use std::path::Path;
use std::time::Duration;

use crate::frontend::Frontend;
use crate::syntax::Layout;
use crate::target::Scalar;

/// Finds a document's language from its file's name and the editor's name for its language.
pub type FindLanguage<'a> = &'a dyn Fn(&Path, &str) -> Option<&'static dyn Frontend>;

pub struct Setup<'a> {
    pub language_of: FindLanguage<'a>,
    /// Starting values, for the documents that name these variables.
    pub inputs: &'a [(String, Scalar)],
    pub layout: Layout,
    /// The time that a proof may take, if documents are proved.
    pub proof_time: Option<Duration>,
}
