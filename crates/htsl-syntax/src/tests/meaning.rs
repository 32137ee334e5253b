//! What accepted texts mean.

use super::{accepted, claim, program, property};
use crate::{Atom, Body, Formula, Role, Severity, Source, SourceFile, StatementKind, Term, load};

#[test]
fn operators_group_as_the_manual_says() {
    for (bare, grouped) in [
        ("p <-> q <-> s", "(p <-> q) <-> s"),
        ("p -> q -> s", "p -> (q -> s)"),
        ("p <-> q -> s || p && q", "p <-> (q -> (s || (p && q)))"),
        ("p | q & s", "p || (q && s)"),
        ("p U q W s R p", "p U (q W (s R p))"),
        ("p && q U s", "p && (q U s)"),
        ("!p U G q", "(!p) U (G q)"),
        ("G x > 0 && p", "(G (x > 0)) && p"),
        ("!x = y", "!(x = y)"),
        ("p == !q && s", "(p = (!q)) && s"),
        ("x<-1", "x < (-1)"),
        ("x--1 = y", "x - (-1) = y"),
        ("-x / 2 * 3 % y = x + y * 2", "((((-x) / 2) * 3) % y) = (x + (y * 2))"),
        ("-a[x] = 0", "-(a[x]) = 0"),
        ("[x<--1]", "[x <- (-1)]"),
        ("[p <- x<-1]", "[p <- (x < (-1))]"),
        ("∀π. ∃π′. □ ¬⟦x[π] ↢ x[π'] − 1⟧", "forall π. exists π'. G ![x[π] <- x[π'] - 1]"),
        ("∀A ∃B. ◇ p[A] ∧ ○ q[B]", "forall A. exists B. F p[A] && X q[B]"),
        ("x ≤ 1 ∨ x ≥ 3 → x ≠ 2 ↔ p", "x <= 1 || x >= 3 -> x != 2 <-> p"),
    ] {
        assert_eq!(property(bare).body, property(grouped).body, "{bare}");
    }
}

/// Each holds where all variables are zero.
#[test]
fn literals_take_the_type_of_their_context() {
    for fact in [
        "1/2 = 0",
        "r + 1/2 = 0.5",
        "1/2 + r = 0.5",
        "1/2 = 0.5",
        "to_real(1/2) = 0",
        "to_int(3/2 * 2) = 3",
        "to_int(-0.5) = -1",
        "ite(p, 0, 1/2) > r",
        "ite(x = 0, 1, 2) / 2 = 0.5",
        "min(1/2, 1) > r && max(-1/2, -1) = -0.5 && abs(-1/2) = 0.5",
        "-7 / 2 = -4 && -7 % 2 = 1 && 7 / -2 = -3",
        "5 / x = 0 && 5 % x = 5 && 5 / r = 0 && 5 / b = 0 && 5 % b = 5",
        "b - 1 = 255 && -1 > b && 200 + 100 = b + 44",
        "bvnot(0) = b + 0xff && bvshl(1, b + 7) = 0b10000000 && bvlshr(b + 4, 9) = 0",
        "m[255 + 1] + 1/4 = 0.25",
        "10 - 3 - 2 + 1 = 6",
        "18446744073709551616 * 2 = 0x20000000000000000",
        "0.10 * 10 = 1 && 007 = 7",
    ] {
        let Formula::Atom(Atom::Predicate(term)) = property(fact).body else { panic!("{fact} is no atom") };
        assert!(term.evaluate(&|var| var.sort().zero()).is_true(), "{fact}");
    }
}

#[test]
fn first_values_are_filled_in() {
    let within = |low: i32, high: i32| Source::Within(Term::int(low), Term::int(high));
    for (declaration, expected) in [
        ("cell v: int", Source::Term(Term::int(0))),
        ("cell v: int = 2 * (3 - 5)", Source::Term(Term::int(-4))),
        ("cell v: bool = 1 = 1", Source::Term(true.into())),
        ("cell v: int = * in 5..1", within(5, 1)),
        ("input v: int = *", Source::Any),
        ("input v: int in -1-1..6", Source::Term(Term::int(-2))),
        ("input v: int in 1..6 = 6", Source::Term(Term::int(6))),
        ("input v: int in 1..6 = *", within(1, 6)),
        ("input v: int in 1..6 = * in 2..3", within(2, 3)),
    ] {
        let specification = accepted(&format!("program p {{ {declaration}; }}"));
        let declared = &specification.programs[0].declarations[0];
        assert_eq!(declared.initial, expected, "{declaration}");
        assert_eq!(declared.role == Role::Cell, declaration.starts_with("cell"));
    }
}

#[test]
fn atoms_are_as_large_as_they_can_be() {
    let Formula::And(parts) = property("(p && G q) && x > 0 && [x <- 1]").body else {
        panic!("no conjunction")
    };
    let parts: Vec<String> = parts.iter().map(Formula::to_string).collect();
    assert_eq!(parts, ["p[main] && x[main] > 0", "G q[main]", "[x[main] <- 1]"]);
}

#[test]
fn properties_print_as_they_are_written() {
    for formula in [
        "G (x > 0) -> F done",
        "(p U q) && X X !G [x <- x + 1]",
        "(p U q) W (s R x = 1)",
        "forall A, B. exists C in main. G (a[A][x[B]] = x[C]) <-> F p[C]",
        "(G p -> F q) -> (G q || F p || X s) && G s",
    ] {
        assert_eq!(property(formula).to_string(), formula);
    }
}

#[test]
fn until_beside_a_connective_warns() {
    for (formula, underlined) in [
        ("p && q U s", &["q U s"][..]),
        ("G (p W q -> s R p)", &["p W q", "s R p"]),
        ("p U q || s <-> p", &["p U q"]),
        ("p && (q U s)", &[]),
        ("(p && q) U s U !p", &[]),
    ] {
        let (text, warnings) = (claim(formula), property(formula).warnings);
        assert!(warnings.iter().all(|warning| warning.severity == Severity::Warning));
        let spans = warnings.iter().filter_map(|warning| warning.span);
        assert_eq!(spans.map(|span| &text[span.start..span.end]).collect::<Vec<_>>(), underlined);
    }
}

#[test]
fn statements_know_their_lines() {
    let specification =
        accepted("\nprogram p {\n  if * {\n    skip;\n  } else if done {\n  }\n  return;\n}\n");
    let program = &specification.programs[0];
    let Body::Structured(statements) = &program.body else { panic!("not a program") };
    let StatementKind::If { branches, .. } = &statements[0].kind else { panic!("not an if") };
    let lines =
        [program.line, branches[0].line, branches[0].body[0].line, branches[1].line, statements[1].line];
    assert_eq!((lines, program.last_line), ([2, 3, 4, 5, 7], 8));
}

#[test]
fn an_automaton_numbers_its_locations_and_reads_assert_as_assume() {
    let specification = accepted(
        "automaton p { cell x: int; initial b, b, c; a -> b { assert x > 0; } b -> a { assume x > 0; } }",
    );
    let Body::Automaton { locations, initial, edges } = &specification.programs[0].body else { panic!() };
    assert_eq!(locations, &["b", "c", "a"]);
    assert_eq!((&initial[..], edges[0].source, edges[0].target), (&[0, 1][..], 2, 0));
    assert_eq!(edges[0].actions, edges[1].actions);
}

#[test]
fn files_and_a_formula_share_one_name_space() {
    let files = [
        SourceFile::new("claims", "property formula: exists A in other. true;"),
        SourceFile::new("programs", program("") + "program other { cell abs: int; abs := abs(abs); }"),
    ];
    for text in ["forall A in main. p[A]", "forall A in main. p[A];"] {
        let specification = load(&files, Some(&SourceFile::new("--formula", text))).unwrap();
        let [written, given] = &specification.properties[..] else { panic!("not two properties") };
        assert_eq!((written.prefix[0].program, written.span.file), (1, 0));
        assert_eq!((&*given.name, given.prefix[0].program, given.span.file), ("formula2", 0, 2));
        assert_eq!(specification.programs[1].file, 1);
    }
}
