//! The macros whose arguments are read for what they are.

use syn::Macro;

#[derive(Clone, Copy, PartialEq)]
pub enum Known {
    Format,
    Print,
    Write,
    Assert,
    Panic,
    Vec,
    Matches,
    /// `mdo!` or `recursive!`.
    Block,
}

impl Known {
    pub fn of(call: &Macro) -> Option<Self> {
        let name = call.path.segments.last()?.ident.to_string();
        Some(match name.strip_prefix("debug_").unwrap_or(&name) {
            "format" | "format_args" => Self::Format,
            "print" | "println" | "eprint" | "eprintln" => Self::Print,
            "write" | "writeln" => Self::Write,
            "assert" | "assert_eq" | "assert_ne" => Self::Assert,
            "panic" | "unreachable" | "todo" | "unimplemented" => Self::Panic,
            "vec" => Self::Vec,
            "matches" => Self::Matches,
            "mdo" | "recursive" => Self::Block,
            _ => return None,
        })
    }
}
