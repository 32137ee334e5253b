use super::*;

#[test]
fn a_comparison_and_its_opposite_differ_by_one_negation() {
    let (x, y) = (Var::new("x", Sort::Int).term(), Var::new("y", Sort::Int).term());
    assert_eq!(x.at_most(y), !(y + Term::int(1)).at_most(x));
    assert!((x.less_than(y) & y.at_most(x)).is_false());
}
