//! One SMT-LIB script: declarations, invariants as functions, and the obligations that apply them.

use htsl_core::{Sort, Term, Var};

use super::terms::{Inexpressible, Writer, sort};

pub(super) struct Script {
    head: String,
    body: String,
    writer: Writer,
    /// For each invariant, its parameters.
    parameters: Vec<Vec<Var>>,
}

impl Script {
    /// A script with one invariant a place. The first place is where every run starts.
    pub(super) fn new<'a>(
        title: &str,
        invariants: impl Iterator<Item = (&'a str, Term)>,
    ) -> Result<Script, Inexpressible> {
        let head = comment(&format!("{title} The certificate is valid if every answer is `unsat`."))
            + "(set-info :smt-lib-version 2.6)\n(set-logic ALL)\n";
        let mut script =
            Script { head, body: String::new(), writer: Writer::default(), parameters: Vec::new() };
        for (number, (place, invariant)) in invariants.enumerate() {
            let parameters = invariant.variables();
            // Nothing is assumed where the runs start, and nothing leads there.
            if number > 0 {
                let declared = parameters
                    .iter()
                    .map(|var| format!("({} {})", script.writer.symbol(*var), sort(var.sort())));
                let declared = declared.collect::<Vec<_>>().join(" ");
                script.body += &comment(&format!("At `{place}`:"));
                script.body += &format!(
                    "(define-fun invariant{number} ({declared}) Bool\n  {})\n",
                    script.writer.term(invariant)?
                );
            }
            script.parameters.push(parameters);
        }
        Ok(script)
    }

    /// What stands, in the next obligation, for the invariant with this number on the given arguments.
    pub(super) fn invariant(&mut self, number: usize, argument: impl Fn(Var) -> Term) -> Term {
        if number == 0 {
            return true.into();
        }
        let stand_in = Var::new("#application", Sort::Bool).with_copy(self.writer.applications.len() as u32);
        let arguments = self.parameters[number].iter().copied().map(argument).collect();
        self.writer.applications.insert(stand_in, (format!("invariant{number}"), arguments));
        stand_in.term()
    }

    /// Adds the obligation that no values satisfy `formula`.
    pub(super) fn refute(&mut self, meaning: &str, formula: Term) -> Result<(), Inexpressible> {
        self.body += &format!(
            "\n{}(push 1)\n(assert {})\n(check-sat)\n(pop 1)\n",
            comment(meaning),
            self.writer.term(formula)?
        );
        self.writer.applications.clear();
        Ok(())
    }

    pub(super) fn finish(self) -> String {
        let declarations = self
            .writer
            .symbols
            .iter()
            .map(|(var, symbol)| format!("(declare-const {symbol} {})\n", sort(var.sort())));
        self.head + &declarations.collect::<String>() + &self.body
    }
}

/// Whatever `text` holds, it stays a comment and looks like no command.
fn comment(text: &str) -> String {
    let harmless = |letter: char| match letter {
        '(' => '[',
        ')' => ']',
        ' '..='~' => letter,
        _ => '?',
    };
    format!("; {}\n", text.chars().map(harmless).collect::<String>())
}
