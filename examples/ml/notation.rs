//! How types are written, in errors and in an editor.

use crate::types::{Kind, Type, Types};

/// A longer type is cut short where it is shown.
const LONGEST_SHOWN: usize = 240;

impl Types {
    /// As OCaml writes them. An unknown has one name in all of them.
    pub fn show<const N: usize>(&self, types: [Type; N]) -> [String; N] {
        let mut printer = Printer {
            types: self,
            unknowns: Vec::new(),
            text: String::new(),
        };
        types.map(|each| {
            printer.write(each, Tightness::Arrow, 0);
            std::mem::take(&mut printer.text)
        })
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Arrow,
    Star,
    Word,
}

struct Printer<'a> {
    types: &'a Types,
    unknowns: Vec<Type>,
    text: String,
}

impl Printer<'_> {
    /// A function's result is bracketed if it is a function, since `a -> b -> c` takes two arguments.
    fn write(&mut self, shown: Type, least: Tightness, depth: usize) {
        if self.text.len() + 8 * depth > LONGEST_SHOWN {
            return self.text.push_str("...");
        }
        let (kind, parts) = self.types.view(shown);
        let (mark, own, of_parts) = match kind {
            Kind::Unknown => return self.unknown(self.types.class(shown)),
            Kind::Function => (" -> ", Tightness::Arrow, Tightness::Star),
            Kind::Tuple => (" * ", Tightness::Star, Tightness::Word),
            Kind::Int => return self.text.push_str("int"),
            Kind::Float => return self.text.push_str("float"),
            Kind::Bool => return self.text.push_str("bool"),
            Kind::Unit => return self.text.push_str("unit"),
            Kind::Text => return self.text.push_str("string"),
            Kind::Array => (" array", Tightness::Word, Tightness::Word),
            Kind::Ref => (" ref", Tightness::Word, Tightness::Word),
            Kind::Lazy => (" lazy_t", Tightness::Word, Tightness::Word),
            Kind::Continuation => (" cont", Tightness::Word, Tightness::Word),
        };
        self.text.extend((own < least).then_some('('));
        for (index, &part) in parts.iter().enumerate() {
            let is_cut = self.text.len() > LONGEST_SHOWN;
            self.write(part, of_parts, depth + 1);
            if is_cut {
                break;
            }
            if index + 1 < parts.len() || own == Tightness::Word {
                self.text.push_str(mark);
            }
        }
        self.text.extend((own < least).then_some(')'));
    }

    fn unknown(&mut self, class: Type) {
        if !self.unknowns.contains(&class) {
            self.unknowns.push(class);
        }
        let index = self
            .unknowns
            .iter()
            .take_while(|&&known| known != class)
            .count();
        self.text
            .extend(['\'', char::from(b'a' + (index % 26) as u8)]);
        if index >= 26 {
            self.text.push_str(&(index / 26).to_string());
        }
    }
}
