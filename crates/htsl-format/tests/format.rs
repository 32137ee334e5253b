//! The layout of examples, and what must hold of any layout of the fixtures.

use std::path::{Path, PathBuf};

use htsl_syntax::editor::{Class, lexemes};
use htsl_syntax::{SourceFile, reprint};

fn format(text: &str) -> String {
    htsl_format::format(&SourceFile::new("test.htsl", text))
        .unwrap_or_else(|error| panic!("{error}:\n{text}"))
}

/// Each fixture but those that are meant to be refused.
fn fixtures() -> Vec<(PathBuf, String)> {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures")];
    let mut found = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() && !path.ends_with("bad-input") {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "htsl") {
            let source = SourceFile::decode("fixture", &std::fs::read(&path).unwrap()).unwrap();
            found.push((path, source.text().to_owned()));
        }
    }
    found.sort();
    assert!(found.len() > 100);
    found
}

#[test]
fn operators_get_their_spaces() {
    let cases = [
        ("G(x<-1&&a--b>- c)", "G (x < -1 && a - -b > -c)"),
        ("[x<-x+1]U! a [ i<-1 ]", "[x <- x + 1] U !a[i < -1]"),
        ("[ x ← y<-1 ]", "[x ← y < -1]"),
        (
            "forall A,B in p . exists k:[int]bv8.x[A]=f (1,2)",
            "forall A, B in p. exists k: [int]bv8. x[A] = f(1, 2)",
        ),
        ("∀ π.□◇¬ p[π]", "∀π. □ ◇ ¬p[π]"),
        ("all(i in N - 2 .. 2 * N:i+1>0)", "all(i in N-2..2*N: i + 1 > 0)"),
        ("G a[0] using (p),using-1>0", "G a[0] using (p), using - 1 > 0"),
    ];
    for (written, expected) in cases {
        assert_eq!(format(&format!("property p:{written} ;")), format!("property p: {expected};\n"));
    }
}

#[test]
fn blocks_are_on_one_line_or_have_a_line_a_statement() {
    let written = "\n\nenum E{a,\nb,}program p\n{\n\ncell x:int=* in 0..9;// first\ncell longer:[int] [E]bool;   // second\n\n\n\
        fair  par{x--;x++;}and{ }\nif x>0{x:=1;\n// last\n\n}\nelse\nif*{skip;}\n\
        loop{loop{loop{/* in */observe;}}}}property q:G(x>0\n&&(x>1||\nx>2\n))\nusing x>0;";
    let expected = "\
enum E {
  a,
  b,
}
program p {
  cell x: int = * in 0..9;   // first
  cell longer: [int][E]bool; // second

  fair par { x--; x++; } and {}
  if x > 0 {
    x := 1;
    // last
  } else if * { skip; }
  loop {
    loop { loop { /* in */ observe; } }
  }
}
property q: G (x > 0
  && (x > 1 ||
    x > 2
  ))
  using x > 0;
";
    assert_eq!(format(written), expected);
}

#[test]
fn a_block_on_a_long_line_is_opened() {
    let long = "a".repeat(60);
    let written = format!("program p {{ loop {{ {long}++; if * {{ {long}++; }} }} }}");
    assert_eq!(
        format(&written),
        format!("program p {{\n  loop {{\n    {long}++;\n    if * {{ {long}++; }}\n  }}\n}}\n")
    );
}

#[test]
fn a_syntax_error_is_refused() {
    let error = htsl_format::format(&SourceFile::new("test.htsl", "program p { x = 1; }")).unwrap_err();
    assert_eq!(error.message, "an assignment is written with `:=`, not `=`");
}

#[test]
fn deep_blocks_take_room_in_proportion() {
    let written = format!("program p {{ {}skip;{} }}", "loop{".repeat(5_000), "}".repeat(5_000));
    assert!(format(&written).len() < 40 * written.len());
}

#[test]
fn the_fixtures_are_formatted() {
    let mut fixtures = fixtures();
    fixtures.retain(|(_, text)| format(text) != *text);
    let paths: Vec<&PathBuf> = fixtures.iter().map(|(path, _)| path).collect();
    assert!(paths.is_empty(), "run `htsl fmt` on {paths:#?}");
}

#[test]
fn any_layout_keeps_its_tree_and_its_comments_and_is_settled_at_once() {
    const GAPS: [&str; 9] =
        [" ", " ", "\t ", "\n", "\n\n\n", " /* 𝒳 */ ", "/* a\n b */", " // 😀 ;\n", "\n// {\n"];
    let mut random = fastrand::Rng::with_seed(1);
    let comments = |text: &str| -> Vec<String> {
        let found = lexemes(0, text).into_iter().filter(|lexeme| lexeme.class == Class::Comment);
        found.map(|comment| comment.word.into_owned()).collect()
    };
    let tree = |text: &str| reprint(&SourceFile::new("test.htsl", text)).unwrap();
    for (path, text) in fixtures() {
        for rarity in [1, 4, 30] {
            let mut scrambled = String::new();
            for token in lexemes(0, &text).iter().filter(|lexeme| lexeme.class != Class::Comment) {
                let gap = if random.usize(..rarity) == 0 { GAPS[random.usize(..GAPS.len())] } else { " " };
                scrambled.extend([" ", gap, &text[token.span.start..token.span.end]]);
            }
            let formatted = format(&scrambled);
            assert_eq!(tree(&formatted), tree(&text), "{path:?}");
            assert_eq!(comments(&formatted), comments(&scrambled), "{path:?}");
            assert_eq!(format(&formatted), formatted, "{path:?}");
        }
    }
}
