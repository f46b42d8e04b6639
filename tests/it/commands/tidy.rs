//! The wording of what `throng infer` prints.

use super::{mutex_alone, on};

const INFER: &str = "infer a.prg --timeout 3000";

#[test]
fn guards_say_nothing_twice_and_bounds_read_in_order() {
    on(mutex_alone(), INFER)
        .exits(0)
        .prints("(serving <= ticket(i) /\\ ticket(i) < ")
        .prints("  (@inside(i) /\\ @3(j)) -> serving < ticket(j)")
        .prints("(i != j /\\ @3(i) /\\ @3(j)) -> ");
}

#[test]
fn a_shared_equation_shortens_the_other_formulas() {
    let program = "
        global addr first
        assume first != null /\\ first->data = lowestElem
        procedure main() elem v begin
          v := havocListElem();
          skip;
          assert first->data < v;
          assert first->data = lowestElem;
        end";
    on(program, INFER).exits(0).prints("lowestElem < v(i)");
}
