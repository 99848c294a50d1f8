//! The DEC paper's case study (its section 7): three functions of the Pip protokernel.
//!
//! It checks their invariants, refutes a broken variant of each, and runs their C, which needs `cc`.

mod invariants;
mod linked;
mod platform;
mod services;

use std::error::Error;

use invariants::Checked;
use services::Variant;

type Invariant = fn(Variant) -> Checked;

const INVARIANTS: [(&str, Invariant); 3] = [
    ("getFstShadow", invariants::check_get_fst_shadow),
    ("writeVirtual", invariants::check_write_virtual),
    ("initVAddrTable", invariants::check_init_vaddr_table),
];

fn main() -> Result<(), Box<dyn Error>> {
    for (name, check) in INVARIANTS {
        println!(
            "{name}: the invariant holds in {} generated states",
            check(Variant::Correct)?
        );
        let violation = check(Variant::Broken)
            .err()
            .ok_or("a broken variant was not refuted")?;
        println!("  broken, {violation}");
    }
    println!("\n{}", linked::c_text()?);
    linked::compare()?;
    println!(
        "This C agrees with the small steps on {} memories.",
        linked::CASES
    );
    Ok(())
}

#[test]
fn the_invariants_hold_and_the_broken_variants_are_refuted() {
    for (name, check) in INVARIANTS {
        assert!(
            check(Variant::Correct).is_ok_and(|states| states > 50),
            "{name}"
        );
        let refuted = check(Variant::Broken);
        assert!(
            matches!(
                refuted,
                Err(metacomp::lang::dec::Violation::Postcondition { .. })
            ),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn the_c_agrees_with_the_small_steps() {
    linked::compare().unwrap();
}
