//! Declarations that are named as other methods are.

use rql_runtime::Program;

rql_macros::rql! {
    program Bank;
    type Audit : Event { n: Int }
    input relation transaction(n: Int)
    output relation append(n) | Audit { n = n } @ _
    output relation into(n) | transaction(n)
    output relation commit(n) | transaction(n)
    output relation commit_(n) | n = 0
    query rollBack(n) -> () | transaction(n)
}

#[test]
fn the_declaration_and_its_rival_are_both_reachable() {
    let mut bank = Bank::new();
    Program::append(&mut bank, Audit { n: 1 }, "c");
    let mut edits = Program::transaction(&mut bank).unwrap();
    edits.transaction_mut().insert(2);
    edits.run().unwrap();
    assert!(edits.commit__().contains(2) && edits.commit_().contains(0));
    assert!(edits.roll_back_(2).unwrap());
    edits.commit().unwrap();
    assert!(bank.transaction().contains(2) && bank.append().contains(1));
    assert!(bank.into_().contains(2) && bank.commit().contains(2));

    // Through `&mut`, the trait's methods come first.
    let bank = &mut bank;
    assert!(bank.transaction_().contains(2) && bank.append_().contains(1));
    bank.transaction().unwrap().roll_back();
}
