//! One SMT-LIB script: declarations, invariants as functions, and the obligations that apply them.

use htsl_core::{Op, Term, Var};
use indexmap::IndexSet;

use super::sums::{Facts, Lemma, closed_sums, upper_end};
use super::terms::{Inexpressible, Writer, sort};
use crate::terms::replaced;

pub(super) struct Script {
    title: String,
    body: String,
    writer: Writer,
    invariants: Vec<Term>,
    /// The invariants that have a sum, on their arguments in the next obligation.
    applied: Vec<Term>,
    /// The equations of the lemmas that are proved so far.
    lemmas: IndexSet<Term>,
}

impl Script {
    /// A script with one invariant a place. The first place is where every run starts.
    pub(super) fn new<'a>(
        title: &str,
        invariants: impl Iterator<Item = (&'a str, Term)>,
    ) -> Result<Script, Inexpressible> {
        let mut script = Script {
            title: comment(&format!("{title} The certificate is valid if every answer is `unsat`.")),
            body: String::new(),
            writer: Writer::default(),
            invariants: Vec::new(),
            applied: Vec::new(),
            lemmas: IndexSet::new(),
        };
        for (number, (place, invariant)) in invariants.enumerate() {
            // Nothing is assumed where the runs start, and nothing leads there.
            if number > 0 {
                script.body += &comment(&format!("At `{place}`:"));
                script.define(&format!("invariant{number}"), &invariant.variables(), invariant)?;
            }
            script.invariants.push(invariant);
        }
        Ok(script)
    }

    fn define(&mut self, name: &str, parameters: &[Var], formula: Term) -> Result<(), Inexpressible> {
        let parameters = self.writer.parameters(parameters);
        self.body += &format!("(define-fun {name} ({parameters}) Bool\n  {})\n", self.writer.term(formula)?);
        Ok(())
    }

    /// What stands, in the next obligation, for the invariant with this number on the given arguments.
    pub(super) fn invariant(&mut self, number: usize, argument: impl Fn(Var) -> Term) -> Term {
        if number == 0 {
            return true.into();
        }
        let invariant = self.invariants[number];
        let pairs: Vec<(Term, Term)> =
            invariant.variables().into_iter().map(|var| (var.term(), argument(var))).collect();
        let arguments: Vec<Term> = pairs.iter().map(|(_, argument)| *argument).collect();
        self.applied.extend(closed_sums(&arguments));
        self.applied.extend(closed_sums(&[invariant]).into_iter().map(|sum| replaced(sum, &pairs)));
        self.writer.application(format!("invariant{number}"), arguments)
    }

    /// Adds the obligation that no values satisfy `formula`.
    pub(super) fn refute(&mut self, meaning: &str, formula: Term) -> Result<(), Inexpressible> {
        let mut terms = std::mem::take(&mut self.applied);
        terms.push(formula);
        let Facts { unfolded, lemmas } = Facts::about(&terms);
        let mut assertions = vec![formula];
        for lemma in lemmas {
            let name = self.prove(&lemma)?;
            assertions.push(self.writer.application(name, vec![lemma.high]));
        }
        for sum in unfolded {
            assertions.push(self.writer.unfolding(sum)?);
        }
        self.check(meaning, &assertions)
    }

    /// Defines `lemma` as a function of the upper end and adds its obligation, unless that is done. Gives its name.
    fn prove(&mut self, lemma: &Lemma) -> Result<String, Inexpressible> {
        let (index, is_new) = self.lemmas.insert_full(lemma.equation);
        let name = format!("lemma{}", index + 1);
        if !is_new {
            return Ok(name);
        }
        self.body.push('\n');
        self.define(&name, &[upper_end()], lemma.equation)?;
        let end = upper_end().term();
        let before = self.writer.application(name.clone(), vec![end - Term::int(1)]);
        let now = self.writer.application(name.clone(), vec![end]);
        let mut assertions = vec![Term::apply(Op::Or, [end.less_than(lemma.low), before]), !now];
        for sum in closed_sums(&[lemma.equation]) {
            assertions.push(self.writer.unfolding(sum)?);
        }
        self.check(&format!("By induction, {name} holds for every upper end of its sums."), &assertions)?;
        Ok(name)
    }

    fn check(&mut self, meaning: &str, assertions: &[Term]) -> Result<(), Inexpressible> {
        self.body += &format!("\n{}(push 1)\n", comment(meaning));
        for assertion in assertions {
            self.body += &format!("(assert {})\n", self.writer.term(*assertion)?);
        }
        self.body += "(check-sat)\n(pop 1)\n";
        Ok(())
    }

    pub(super) fn finish(self) -> String {
        let mut text = self.title + "(set-logic ALL)\n";
        for (var, symbol) in &self.writer.symbols {
            text += &format!("(declare-const {symbol} {})\n", sort(var.sort()));
        }
        text + &self.writer.definitions + &self.body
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
