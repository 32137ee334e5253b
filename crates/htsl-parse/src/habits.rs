//! Words of other languages, each with the spelling that works in this one.

pub(crate) const DECLARATION_HELP: &str =
    "a declaration looks like `cell x: int;` or `input x: int;`, and a local like `var x: int;`";
pub(crate) const LOOP_HELP: &str =
    "the loops are `while test { … }`, `loop { … }` and `for i in low..high { … }`";
pub(crate) const PROCEDURE_HELP: &str = "a procedure looks like `proc name(a: int): int { … }`";
pub(crate) const THREAD_HELP: &str = "threads are `par { … } and { … }` or `par i in 0..2 { … }`";
pub(crate) const CHOICE_HELP: &str = "a choice looks like `choose { when p { … } when q { … } else { … } }`; \
                                      `select` in place of `choose` waits for a true test";
pub(crate) const CHANNEL_HELP: &str = "a channel is a sequence: `cell link: seq int;`, with `push(link, e);` to send and `x := pop(link);` to receive";
pub(crate) const RECORD_HELP: &str = "declare `record Name { a: int, b: bool }` at the top level";
pub(crate) const IMPORT_HELP: &str = "write `import \"file.htsl\";` at the top level";
pub(crate) const SET_HELP: &str =
    "a set has the type `set int` and starts empty; `insert(s, e);` adds a member, and `e in s` tests one";

/// Advice for a word that starts a declaration or a statement elsewhere.
pub(crate) fn foreign_opener(word: &str) -> Option<&'static str> {
    Some(match word {
        "let" | "output" | "variable" | "variables" | "VARIABLE" | "VARIABLES" | "byte" | "bit" | "short"
        | "individual" => DECLARATION_HELP,
        "do" | "foreach" | "repeat" => LOOP_HELP,
        "procedure" | "method" | "fn" | "func" | "void" | "inline" | "macro" | "action" => PROCEDURE_HELP,
        "process" | "proctype" | "active" | "thread" | "spawn" | "run" | "fork" => THREAD_HELP,
        "either" | "switch" | "match" | "case" => CHOICE_HELP,
        "chan" | "channel" | "queue" | "send" | "recv" | "receive" => CHANNEL_HELP,
        "struct" | "typedef" | "class" | "datatype" | "record" => RECORD_HELP,
        "type" | "sort" => {
            "the types that you can declare are `enum Name { a, b }` and `record Name { a: int, b: bool }`, at the \
             top level; for identifiers, use `int`"
        }
        "mtype" => "declare `enum Kind { request, reply }` at the top level",
        "include" | "use" | "extends" | "EXTENDS" | "import" => IMPORT_HELP,
        "CONSTANT" | "CONSTANTS" | "constant" => {
            "write `const N = 3;`, or `param n: int;` for any value, at the top level"
        }
        "relation" => "a relation is an array of Booleans, `cell r: [int][int]bool;`, or a `set` of records",
        "d_step" => "write `atomic { … }`",
        "ltl" | "never" | "theorem" | "THEOREM" | "conjecture" | "safety" | "ensures" => {
            "a claim looks like `property name: G x > 0;`, at the top level"
        }
        "lemma" | "axiom" => "`lemma name: …;` and `axiom …;` stand at the top level, outside every program",
        "with" => "write `var x: int = * where …;`, or `var x = pick(s);` for a member of a set",
        "call" => "a call is `name(e);` or `x := name(e);`",
        "goto" => "a label only names a block for `at`; use a loop, or an `automaton`",
        "elif" | "elsif" | "elseif" => "write `else if`",
        "havoc" => "write `x := *;` to give `x` an arbitrary value",
        _ => return None,
    })
}

/// Advice for a name that is a type elsewhere.
pub fn foreign_type(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "chan" | "channel" | "queue" | "fifo" => CHANNEL_HELP,
        "seq" | "sequence" | "list" | "vec" | "vector" => {
            "a sequence has the type `seq int`, with any type of element"
        }
        "set" | "hashset" | "subset" => SET_HELP,
        "map" | "dict" | "hashmap" | "array" => {
            "a map or an array has the type `[index]element`, as in `[int]bool`"
        }
        "struct" | "record" | "tuple" => RECORD_HELP,
        "byte" => "a byte has the type `bv8`",
        _ => return None,
    })
}

/// Advice for a name that is a function, a procedure or a method elsewhere.
pub fn foreign_function(name: &str) -> Option<&'static str> {
    Some(match name.to_lowercase().as_str() {
        "old" | "pre" | "y" => "the value one position earlier is `prev(e)`",
        "next" => "write `X p` for a formula; for a value, look back from the next position with `prev(e)`",
        "push" | "send" | "append" | "enqueue" | "push_back" => {
            "the statement `push(q, e);` adds to a sequence"
        }
        "pop" | "recv" | "receive" | "dequeue" | "pop_front" | "tail" => {
            "`x := pop(q);` or `var x = pop(q);` takes from a sequence, as a statement of its own"
        }
        "head" | "front" | "first" | "peek" => "the front of a sequence is `q[0]`",
        "len" | "length" | "size" | "empty" | "nempty" | "is_empty" | "full" => {
            "the length of a sequence is `len(q)`"
        }
        "insert" | "add" | "union" => "the statement `insert(s, e);` adds to a set",
        "remove" | "delete" | "erase" | "discard" => "the statement `remove(s, e);` takes from a set",
        "pick" => "`x := pick(s);` or `var x = pick(s);` gives a member of a set, as a statement of its own",
        "contains" | "member" | "has" => "write `e in s`",
        "card" | "cardinality" => "count the members within a range: `count(i in 1..n: i in s)`",
        _ => return None,
    })
}

/// Advice for a name that is a temporal operator elsewhere: Spot reads `GF` as two, and CTL has `AG` and `EF`.
pub fn foreign_operator(name: &str) -> Option<String> {
    let is_temporal = |text: &str| {
        (1..=16).contains(&text.len()) && text.chars().all(|letter| matches!(letter, 'G' | 'F' | 'X'))
    };
    let spaced = |text: &str| text.chars().map(String::from).collect::<Vec<_>>().join(" ");
    match name.split_at_checked(1)? {
        _ if is_temporal(name) => Some(format!("put spaces between temporal operators: `{}`", spaced(name))),
        ("A", rest) if is_temporal(rest) => Some(format!(
            "`{name}` is CTL; a property is about every execution already, so write `{}`",
            spaced(rest)
        )),
        ("E", rest) if is_temporal(rest) => Some(format!(
            "`{name}` is CTL; for some execution, start the property with `exists A.` and write `{} p[A]`",
            spaced(rest)
        )),
        _ => None,
    }
}
