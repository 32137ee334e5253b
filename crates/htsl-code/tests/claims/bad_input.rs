use htsl_code::Code;
use htsl_ir::Module;
use htsl_machine::{Machine, Script};

const SAMPLE: &str = include_str!("sample.ll");

fn error(texts: &[&str]) -> String {
    let modules: Vec<Module> =
        texts.iter().zip(["a.ll", "b.ll"]).map(|(text, name)| Module::new(name, *text)).collect();
    Code::link(&modules, "f").err().expect("an error")
}

#[test]
fn errors_say_what_and_where() {
    let plain = "define void @f() {\nret void\n}";
    assert_eq!(
        error(&["define void @f() {\nret void"]),
        "a.ll:1: the function is cut short: it has no closing brace"
    );
    assert_eq!(
        error(&["define void @f() {\n%x = frobnicate i8 1\n}"]),
        "a.ll:2: cannot read the IR at `i8 1`"
    );
    assert_eq!(error(&[plain, plain]), "`f` is defined both in a.ll and in b.ll");
    assert_eq!(error(&[&plain.replace("@f", "@g")]), "there is no function `f`; the entry may be one of `g`");
    assert!(error(&[&plain.replace("()", "(ptr %p)")]).contains("write a harness"));
    let with_destructor = format!("@llvm.global_dtors = appending global [0 x ptr] zeroinitializer\n{plain}");
    assert!(error(&[&with_destructor]).contains("a destructor"));
    assert!(error(&["BC\u{c0}\u{de}"]).contains("llvm-dis"));
    assert!(
        error(&["%t = type { %t }\ndefine void @f() {\n%p = alloca %t\nret void\n}"])
            .contains("contains itself")
    );
    assert!(
        error(&[&format!("define void @f() {{\n%p = alloca {}\n}}", "{".repeat(100_000))]).contains("nest")
    );
}

#[test]
fn mangled_text_is_refused_or_runs_without_a_panic() {
    let words: Vec<&str> = SAMPLE.split_inclusive([' ', '\n', ',', '(']).collect();
    let (mut linked, mut refused) = (0, 0);
    for seed in 0..1500 {
        let (mut rng, mut mangled) = (fastrand::Rng::with_seed(seed), words.clone());
        for _ in 0..rng.usize(1..3) {
            let (index, other) = (rng.usize(..words.len()), words[rng.usize(..words.len())]);
            let odd = ["", "é", "i1 ", "i128 ", "0,", "-1,", "99999999999999999999 ", "poison,", "\n"];
            mangled[index] = if rng.bool() { other } else { odd[rng.usize(..odd.len())] };
        }
        match htsl_machine::link(&[Module::new("a.ll", mangled.concat())], "f") {
            Ok(program) => {
                linked += u32::from(Machine::new(&program).run(&Script::default(), 2_000).instructions > 0)
            }
            Err(_) => refused += 1,
        }
    }
    assert!(linked > 50 && refused > 50, "{linked} linked, {refused} refused");
}

#[test]
fn typed_pointers_and_constant_expressions_are_read() {
    let code = Code::link(&[Module::new("sample.ll", SAMPLE)], "f").unwrap();
    assert_eq!(crate::answer(&code, htsl_code::Claim::Safe), "holds");
}
