//! Three of Pip's functions in DEC, each with a broken variant.

use metacomp::lang::dec::{self, Definition, External, Type};

use crate::platform::*;

pub type Exp = dec::Exp<Memory>;
pub type Function = dec::Function<Memory>;

/// Calls a primitive, which has the same name in Rust and in C.
macro_rules! primitive {
    ($name:ident($($variable:literal),*)) => {
        Exp::modify(External::new(stringify!($name), $name), &[$($variable),*])
    };
}

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Correct,
    Broken,
}

/// Broken, it reads the shadow's index and not the one after it.
pub fn get_fst_shadow(variant: Variant) -> Function {
    let after = if variant == Variant::Correct {
        primitive!(index_succ("x"))
    } else {
        Exp::val(Some(SHADOW_INDEX))
    };
    let body = Exp::bind(
        "x",
        primitive!(shadow_index()),
        Exp::bind("y", after, primitive!(read_physical("p", "y"))),
    );
    Function::plain(
        "getFstShadow".into(),
        Vec::new(),
        vec![("p".into(), Type::of::<Page>())],
        body,
    )
}

/// Broken, it also writes the next entry.
pub fn write_virtual(variant: Variant) -> Function {
    let store = primitive!(store_virtual("p", "i", "v"));
    let body = match variant {
        Variant::Correct => store,
        Variant::Broken => store
            .clone()
            .then(Exp::bind("i", primitive!(index_next("i")), store)),
    };
    let parameters = [
        ("p", Type::of::<Page>()),
        ("i", Type::of::<Index>()),
        ("v", Type::of::<Address>()),
    ];
    Function::plain(
        "writeVirtual".into(),
        Vec::new(),
        parameters.map(|(name, of)| (name.into(), of)).into(),
        body,
    )
}

/// Broken, it has one unit of fuel too few.
pub fn init_vaddr_table(variant: Variant) -> Function {
    let write = Exp::apply(
        "writeVirtual",
        [Exp::var("p"), Exp::var("i"), Exp::val(DEFAULT_ADDRESS)],
    );
    let is_not_last = Exp::bind(
        "last",
        primitive!(last_index()),
        primitive!(index_less("i", "last")),
    );
    let rest = Exp::apply(
        "initVAddrTable",
        [Exp::var("p"), primitive!(index_next("i"))],
    );
    let definition = Definition {
        name: "initVAddrTable".into(),
        locals: vec![("writeVirtual".into(), write_virtual(Variant::Correct))],
        parameters: vec![
            ("p".into(), Type::of::<Page>()),
            ("i".into(), Type::of::<Index>()),
        ],
        zero: Exp::val(()),
        succ: write.then(Exp::branch(is_not_last, rest, Exp::val(()))),
    };
    Function::new(
        definition,
        u64::from(TABLE_SIZE) - u64::from(variant == Variant::Broken),
    )
}

pub fn call(function: Function, arguments: impl Into<Vec<Exp>>) -> Exp {
    dec::Node::Apply(dec::QFun::Fun(function), arguments.into()).into()
}
