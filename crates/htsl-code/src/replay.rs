//! A source file that defines the marks with the values of a counterexample, so that the user's own build shows it.

use htsl_ir::Definition;

use crate::{Code, Counterexample, Giver, Run};

/// What a replay is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Language {
    C,
    Rust,
}

/// The text of the replay of `counterexample`, which is one of `code`.
pub fn replay(code: &Code, counterexample: &Counterexample, language: Language) -> String {
    let runs = [counterexample.runs.first(), counterexample.runs.last()];
    let [public, secret, allocator, arguments] =
        [Giver::Public, Giver::Secret, Giver::Allocator, Giver::Argument]
            .map(|giver| runs.map(|run| list(run, giver)).join("\", \""));
    let (template, rest) = match language {
        Language::C => (include_str!("replay/template.c"), c_functions(code)),
        Language::Rust => (include_str!("replay/template.rs"), rust_entry(code)),
    };
    let values = template.replace("@PUBLIC", &public).replace("@SECRET", &secret);
    values.replace("@ALLOCATOR", &allocator).replace("@ARGUMENTS", &arguments) + &rest
}

/// The values of `giver` in hexadecimal, each followed by a space.
fn list(run: Option<&Run>, giver: Giver) -> String {
    let inputs = run.into_iter().flat_map(|run| &run.inputs).filter(|input| input.giver == giver);
    inputs
        .flat_map(|input| input.bytes.iter().map(|byte| format!("{byte:02x}")).chain([" ".to_owned()]))
        .collect()
}

fn is_identifier(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// SV-COMP's functions, and a `main` for an entry that is another function.
fn c_functions(code: &Code) -> String {
    let (program, mut text) = (&code.first, String::new());
    for symbol in
        program.symbols.iter().filter(|symbol| matches!(symbol.definition, Definition::External { .. }))
    {
        let name = &symbol.name;
        // On a little-endian machine, the caller takes as many of the low bits as its own type has.
        if name.starts_with("__VERIFIER_nondet_") && is_identifier(name) {
            text += &format!("\nunsigned long long {name}(void) {{ return number(public_values); }}\n");
        } else if name == "__VERIFIER_assume" {
            text += "\nvoid __VERIFIER_assume(int condition) { htsl_assume(condition); }\n";
        } else if name == "reach_error" || name == "__VERIFIER_error" {
            text += &format!(
                "\nvoid {name}(void) {{\n    fputs(\"{name} is called\\n\", stderr);\n    abort();\n}}\n"
            );
        }
    }
    let (name, entry) = (&program.symbols[0].name, program.entry_function());
    if name == "main" || !is_identifier(name) {
        return text;
    }
    let ty = |width: u8| {
        if width == 1 {
            "_Bool".to_owned()
        } else {
            format!("int{}_t", width.next_power_of_two().clamp(8, 64))
        }
    };
    let types: Vec<String> = entry.parameters.iter().map(|parameter| ty(parameter.width)).collect();
    let (result, parameters) =
        (entry.results.first().map_or("void".to_owned(), |width| ty(*width)), types.join(", "));
    text += &format!(
        "\n{result} {name}({});\n\nint main(void) {{\n",
        if types.is_empty() { "void" } else { &parameters }
    );
    for (index, ty) in types.iter().enumerate() {
        text += &format!("    {ty} argument{index} = ({ty})number(arguments);\n");
    }
    let call = format!(
        "{name}({})",
        (0..types.len()).map(|index| format!("argument{index}")).collect::<Vec<_>>().join(", ")
    );
    text + &if entry.results.is_empty() {
        format!("    {call};\n}}\n")
    } else {
        format!("    printf(\"result %lld\\n\", (long long){call});\n}}\n")
    }
}

fn rust_entry(code: &Code) -> String {
    let (name, entry) = (&code.first.symbols[0].name, code.first.entry_function());
    if !name.split("::").all(is_identifier) {
        return String::new();
    }
    let argument = |parameter: &htsl_ir::Parameter| {
        if parameter.width == 1 { "argument() & 1 == 1" } else { "argument() as _" }
    };
    let arguments: Vec<&str> = entry.parameters.iter().map(argument).collect();
    format!("\nfn main() {{\n    let _ = std::hint::black_box({name}({}));\n}}\n", arguments.join(", "))
}
