//! Finds the error in `compile(e1 leq e2)` as the thesis prints it (Figs 3.8 and 5.5).
//!
//! It frees the temporaries of `e1` only after the code of `e2`, which starts at the same address.

use metacomp::block::Bool;
use metacomp::block::direct::{Generate, Generation, Generators, IntProducer, generate};
use metacomp::block::prelude::*;
use metacomp::lang::Lang;
use metacomp::lang::src::Src;
use metacomp::target::Instruction::{Alloc, Assign, Dealloc};
use metacomp::target::{Operand, Place, Rhs};
use metacomp::verify::{Compiler, Productions, Report, Specification, Trials, Violation};

/// `π1; ALLOC a; a := rhs1; π2; ALLOC a+1; a+1 := rhs2; pop tmps1; pop tmps2; BRLEQ a a+1`
pub fn as_printed(node: Bool<Src>, at: Span) -> Generation {
    let Bool::Compare(leq @ Comparison::LessOrEqual, left, right) = node else {
        return node.generate(at);
    };
    mdo! {
        NextCell(a) <- ask::<NextCell>();
        let b = a.after(1);
        (left, right) <- with_cells(2, zip(generate(left), generate(right)));
        let code = (left.code.then([Alloc(a), Assign(Place::Cell(a), left.rhs)]))
            .then(right.code.then([Alloc(b), Assign(Place::Cell(b), right.rhs)]))
            .then(left.temporaries.into_iter().chain(right.temporaries).map(Dealloc));
        pure(IntProducer { code, rhs: Rhs::Compare(leq, Operand::Cell(a), Operand::Cell(b)), temporaries: vec![a, b] })
    }
    .boxed()
}

/// Checks the thesis's compiler with these generators.
pub fn check(generators: Generators, trials: &Trials) -> Report<Violation> {
    let compiler = Compiler::new(
        Productions::thesis(),
        |sample| Lang::Src.load(sample.text(), &sample.into()),
        move |sample| {
            Ok(Lang::Src
                .load(sample.text(), &sample.into())?
                .with_direct(generators.clone()))
        },
    );
    compiler.check(Specification::Linked, trials)
}

fn main() {
    let corrected = Generators::standard::<Src>();
    println!(
        "As printed\n{}\n",
        check(corrected.clone().with(as_printed), &Trials::default())
    );
    println!("Corrected\n{}", check(corrected, &Trials::default()));
}
