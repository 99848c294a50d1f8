//! The built-in functions, and their types.

use crate::types::{Kind, Type, Types};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builtin {
    Not,
    Ref,
    MakeArray,
    Length,
    Force,
    PrintInt,
    PrintString,
    PrintNewline,
    /// Prints a value of any type on a line, as the REPL does.
    Show,
    Sqrt,
    Sin,
    Cos,
    Atan,
    Floor,
    Abs,
    FloatOfInt,
    Truncate,
    Callcc,
    Throw,
    Amb,
    Fail,
}

pub const SHOW: &str = "Toplevel.show";

impl Builtin {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "not" => Self::Not,
            "ref" => Self::Ref,
            "Array.make" => Self::MakeArray,
            "Array.length" => Self::Length,
            "Lazy.force" => Self::Force,
            "print_int" => Self::PrintInt,
            "print_string" => Self::PrintString,
            "print_newline" => Self::PrintNewline,
            SHOW => Self::Show,
            "sqrt" => Self::Sqrt,
            "sin" => Self::Sin,
            "cos" => Self::Cos,
            "atan" => Self::Atan,
            "floor" => Self::Floor,
            "abs_float" => Self::Abs,
            "float_of_int" => Self::FloatOfInt,
            "int_of_float" | "truncate" => Self::Truncate,
            "callcc" => Self::Callcc,
            "throw" => Self::Throw,
            "amb" => Self::Amb,
            "fail" => Self::Fail,
            _ => return None,
        })
    }

    /// Its type at one use. Each use has unknowns of its own.
    pub fn instance(self, types: &mut Types) -> Type {
        use Kind::*;
        let [a, b, int, float, bool, unit, text] =
            [Unknown, Unknown, Int, Float, Bool, Unit, Text].map(|kind| types.plain(kind));
        let signature = match self {
            Self::Not => vec![bool, bool],
            Self::Ref => vec![a, types.make(Ref, &[a])],
            Self::MakeArray => vec![int, a, types.make(Array, &[a])],
            Self::Length => vec![types.make(Array, &[a]), int],
            Self::Force => vec![types.make(Lazy, &[a]), a],
            Self::PrintInt => vec![int, unit],
            Self::PrintString => vec![text, unit],
            Self::PrintNewline => vec![unit, unit],
            Self::Show => vec![a, unit],
            Self::Sqrt | Self::Sin | Self::Cos | Self::Atan | Self::Floor | Self::Abs => {
                vec![float, float]
            }
            Self::FloatOfInt => vec![int, float],
            Self::Truncate => vec![float, int],
            Self::Callcc => {
                let continuation = types.make(Continuation, &[a]);
                vec![types.make(Function, &[continuation, a]), a]
            }
            Self::Throw => vec![types.make(Continuation, &[a]), a, b],
            Self::Amb => vec![a, a, a],
            Self::Fail => vec![unit, a],
        };
        types.make(Function, &signature)
    }
}
