//! What the constructs that are expanded come to, and how that is shown again.

use super::{accepted, claim, program};
use crate::{Atom, Body, Formula, Names, Op, Origin, Quantifier, Sort, Term, Value, Var};

fn predicate(formula: &Formula) -> Term {
    let Formula::Atom(Atom::Predicate(term)) = formula else { panic!("{formula} is no atom") };
    *term
}

/// Each holds where all variables are zero, as it is written and simplified.
#[test]
fn expressions_have_their_values() {
    let globals =
        "enum E { one, two, three } const K = 200; const TABLE = [1, 2]; def half = 1/2; def id(n: int) = n;";
    for fact in [
        "sum(k in x..x + 3: k * k) = 14 && sum(k in x + 1..x: 5) = 0 && sum(k in x..2: to_real(k) / 2) = 1.5",
        "sum(j in x..3: sum(k in x..j: j - k)) = 10 && sum(j in x..2: id(sum(k in x..j: 1))) = 6",
        "sum(k in x..2: b + 100) = 44",
        "all(k in x..9: k < 10) && !all(k in x..9: k < 9) && any(k in x..9: k = 9) && count(k in x..9: k % 2 = 0) = 5",
        "count(e in E: e != two) = 2",
        "to_bv8(x - 1) = 255 && to_bv4(b + 0x1f) = 15 && to_bv16(b - 1) = 255 && to_int(b - 1) = 255",
        "to_signed(b - 1) = -1 && to_signed(b + 127) = 127 && to_signed(b + 128) = -128",
        "bvslt(b - 1, 0) && !bvslt(b, 0) && bvsle(b, 0) && bvsle(b + 128, 127)",
        "bvashr(b + 128, 1) = 192 && bvashr(b + 64, 1) = 32 && bvashr(b - 2, 9) = 255",
        "[x + 1, 2][0] = 1 && [1, 2][2] = 0 && [0] = a && fill(x + 7)[-5] = 7 && m = fill(0)",
        "b + K + K = 144 && [r + 1, 2] = TABLE && r + half = 0.5 && half = 0",
    ] {
        let term = predicate(&accepted(&format!("{globals} {}", claim(fact))).properties[0].body);
        for term in [term, term.normalised(), term.map_variables(|var| var.sort().zero().into())] {
            assert!(term.evaluate(&|var| var.sort().zero()).is_true(), "{fact} as {term}");
        }
    }
}

#[test]
fn an_element_outside_its_enum_is_the_first_value() {
    let text = "enum E { one, two } program p { cell a, b: [int]E = *; } property q: a = b && a[3] = one;";
    let term = predicate(&accepted(text).properties[0].body);
    let with_element = |element: i32| {
        let array = |var: Var| {
            crate::ArrayValue::constant(
                Sort::Int,
                Value::Int(if var.name() == "a" { element } else { 0 }.into()),
            )
        };
        term.evaluate(&|var| array(var).into()).is_true()
    };
    assert_eq!([0, 1, 2, -1].map(with_element), [true, false, true, true]);
}

#[test]
fn arrays_of_enums_that_are_never_arbitrary_are_compared_as_they_are() {
    let text = "enum E { one, two } program p { cell a, b: [int]E; a[0] := *; } property q: a = b;";
    assert!(
        predicate(&accepted(text).properties[0].body).arguments().iter().all(|side| side.as_var().is_some())
    );
}

#[test]
fn values_lie_on_the_first_trace_of_their_block() {
    use Quantifier::{Exists, Forall};
    let globals = "param n: int where n > least; param least, unmentioned: int;";
    for (formula, quantifiers, values) in [
        ("forall k: int. x = k", &[Forall][..], &["k[main]"][..]),
        ("exists k: int. x = k", &[Exists, Forall], &["k[values]"]),
        ("exists A. x[A] = 0", &[Exists], &[]),
        ("exists A. x[A] = n", &[Forall, Exists], &["n[parameters]", "least[parameters]"]),
        ("forall A. exists k: int, B. x[A] = k + least", &[Forall, Exists], &["least[A]", "k[B]"]),
        ("exists A. true using n > 0", &[Exists], &[]),
    ] {
        let property = accepted(&format!("{globals} {}", claim(formula))).properties.remove(0);
        assert_eq!(
            property.prefix.iter().map(|binding| binding.quantifier).collect::<Vec<_>>(),
            quantifiers,
            "{formula}"
        );
        assert_eq!(
            property.values.iter().map(|value| value.var.to_string()).collect::<Vec<_>>(),
            values,
            "{formula}"
        );
        assert_eq!(property.warnings.len(), usize::from(formula.contains("using")));
    }
}

#[test]
fn locals_keep_their_names_and_share_cells() {
    let text = program(
        "proc f(n: int) { var t = n; } var x = 1; f(x); f(y); par k in 0..1 { f(k); } par { var own = 0; }",
    );
    let declarations = accepted(&text).programs.remove(0).declarations;
    let locals = declarations.iter().filter(|each| each.origin == Origin::Local).map(|each| each.var.name());
    assert_eq!(locals.collect::<Vec<_>>(), ["x'", "n", "t", "t@0", "t@1", "own"]);
}

#[test]
fn a_where_that_leaves_one_value_is_an_assignment() {
    let statements = |statement: &str| {
        let program =
            accepted(&format!("automaton p {{ cell x, y: int; initial s; s -> s {{ {statement} }} }}"))
                .programs
                .remove(0);
        let Body::Automaton { edges, .. } = &program.body else { panic!("no automaton") };
        Names::of_program(&program).statements(edges[0].actions.iter().copied())
    };
    assert_eq!(statements("x := * where y + 1 = x;"), ["x := y + 1"]);
    assert_eq!(statements("x := * where x = x * y;"), ["x := *", "assume x = x * y"]);
    assert_eq!(statements("x := * in 0..3 where x = y;"), ["x := * in 0..3", "assume x = y"]);
}

#[test]
fn cells_that_nothing_assigns_are_frozen() {
    let declarations = accepted("param n: int; program p { cell x, y: int = n; input i: int; x++; }")
        .programs
        .remove(0)
        .declarations;
    assert_eq!(
        declarations.iter().filter(|each| each.frozen).map(|each| each.var.name()).collect::<Vec<_>>(),
        ["n", "y"]
    );
}

#[test]
fn statements_print_as_they_are_written() {
    let globals = "enum E { one, two, three } function f(int, E): E;";
    for statement in [
        "x, y := y, x",
        "a[x], a[y] := a[y], a[x]",
        "x, a[x] := * in 0..3, *",
        "grid[one][x] := two",
        "by_enum := *",
        "e := *",
        "e := ite(e = one, two, f(x, three))",
        "assume e != two && bvslt(b, b + 1)",
        "x := sum(i' in 0..y: a[i'] * i) + to_signed(bvashr(b, 1))",
    ] {
        let text = format!(
            "{globals} automaton p {{ {} cell e: E; cell grid: [E][int]E; cell by_enum: [E]E; initial s; s -> s {{ {statement}; }} }}",
            super::DECLARATIONS
        );
        let program = accepted(&text).programs.remove(0);
        let Body::Automaton { edges, .. } = &program.body else { panic!("no automaton") };
        assert_eq!(Names::of_program(&program).statements(edges[0].actions.iter().copied()), [statement]);
    }
}

#[test]
fn a_formula_prints_without_its_expansion() {
    let programs = "def low(A: trace, n: int) = once(x[A] < n);
        program p { cell x, y: int; def full = x = 3; par i in 0..1 { here: { x++; y++; } } }";
    for (formula, shown) in [
        ("G count(i in 0..1: at(here, i)) <= 1", "G (count(i in 0..1: at(here, i)) <= 1)"),
        ("all(i in 0..1: F !at(here, i))", "F !at(here, 0) && F !at(here, 1)"),
        ("G (full -> x > prev(y))", "G (prev(y) < x || !full)"),
        ("forall A, B. same(A, B: x, y) U low(B, 2)", "same(A, B: x, y) U low(B, 2)"),
    ] {
        let specification = accepted(&format!("{programs} property q: {formula};"));
        let property = &specification.properties[0];
        assert_eq!(Names::of_property(&specification, property).formula(&property.body), shown);
    }
}

#[test]
fn bounds_on_enums_and_counters_print_as_their_values() {
    let program =
        accepted("enum E { one, two, three, four } program p { cell e: E; par {\n skip;\n skip;\n skip; } }")
            .programs
            .remove(0);
    let [e, counter] = ["e", "thread(1)"].map(|name| Var::new(name, Sort::Int).term());
    let between = |subject: Term, low: i32, high: i32| subject.within(Term::int(low), Term::int(high));
    for (term, text) in [
        (between(e, 1, 2), "e = two || e = three"),
        (e.at_most(Term::int(2)), "e != four"),
        (between(e, 0, 3), "true"),
        (between(counter, 2, 3) | e.equals(Term::int(0)), "e = one || thread(1) in {line 3, line 4}"),
        (Term::apply(Op::Eq, [Term::int(0), counter]), "thread(1) = end"),
    ] {
        assert_eq!(Names::of_program(&program).term(term), text);
    }
}
