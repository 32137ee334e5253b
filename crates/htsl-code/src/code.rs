//! What is checked, and what is claimed of it.

use std::fmt;
use std::sync::Arc;

use htsl_ir::{Definition, Module, Program, Symbol};

/// What may be true of some code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// No run has a fault.
    Safe,
    /// Every run ends.
    Terminates,
    /// Two runs with the same public values take the same branches, touch the same addresses and divide the same numbers.
    ConstantTime,
    /// Two such runs, if both end, have the same outputs.
    NoLeak,
    /// Where the first program ends without a fault, the second has no fault and, if it ends, the same outputs.
    Equivalent,
}

impl Claim {
    /// Every claim.
    pub const ALL: [Claim; 5] =
        [Claim::Safe, Claim::Terminates, Claim::ConstantTime, Claim::NoLeak, Claim::Equivalent];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Claim::Safe => "safe",
            Claim::Terminates => "terminates",
            Claim::ConstantTime => "constant-time",
            Claim::NoLeak => "no-leak",
            Claim::Equivalent => "equivalent",
        }
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What signed integers of 32 bits or more are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integers {
    /// Words, whose overflow is a fault.
    Machine,
    /// Integers of any size.
    Exact,
}

/// The name of a function of the user's in which the flags of an instruction need not tell its sign.
fn optimised_function(program: &Program) -> Option<&str> {
    let is_optimised = |symbol: &&Symbol| match &symbol.definition {
        Definition::Function(function) => {
            !function.is_unoptimised && !program.site(function.blocks[0].instructions[0].1).file.is_empty()
        }
        _ => false,
    };
    program.symbols.iter().find(is_optimised).map(|symbol| symbol.name.as_str())
}

/// A linked program, and for [`Claim::Equivalent`] the one that it is compared with.
#[derive(Clone)]
pub struct Code {
    pub(crate) first: Arc<Program>,
    /// The same as the first, unless two are compared.
    pub(crate) second: Arc<Program>,
}

impl Code {
    /// The program that starts at `entry`. The error is a message.
    pub fn link(modules: &[Module], entry: &str) -> Result<Code, String> {
        Code::link_with(modules, entry, Integers::Machine)
    }

    /// Like [`link`](Self::link), with a choice of what signed integers are.
    pub fn link_with(modules: &[Module], entry: &str, integers: Integers) -> Result<Code, String> {
        let mut program = htsl_machine::link(modules, entry).map_err(|error| error.to_string())?;
        program.has_exact_integers = integers == Integers::Exact;
        if let Some(name) = optimised_function(&program).filter(|_| program.has_exact_integers) {
            return Err(format!(
                "exact integers are only for C that is not optimised, which `{name}` is not"
            ));
        }
        if let Some(pointer) =
            program.entry_function().parameters.iter().find(|parameter| parameter.is_pointer)
        {
            return Err(format!(
                "the entry `{entry}` takes the pointer `{}`, and nothing says what that points to; write a harness that \
                 makes the arguments, such as\n\n    #include <htsl.h>\n    int main(void) {{\n        \
                 unsigned char buffer[32];\n        htsl_public(buffer, sizeof buffer);\n        \
                 checked(buffer, sizeof buffer);\n    }}\n\nor for Rust `pub fn harness() {{ \
                 checked(&htsl_marks::public::<[u8; 32]>()); }}`",
                pointer.name
            ));
        }
        let program = Arc::new(program);
        Ok(Code { first: Arc::clone(&program), second: program })
    }

    /// This code, to be compared with `new`.
    pub fn compared_with(self, new: Code) -> Result<Code, String> {
        let widths = |program: &Program| -> Vec<u8> {
            program.entry_function().parameters.iter().map(|parameter| parameter.width).collect()
        };
        let (old_widths, new_widths) = (widths(&self.first), widths(&new.first));
        if old_widths != new_widths {
            return Err(format!(
                "the two entries take different arguments, of {old_widths:?} and of {new_widths:?} bits"
            ));
        }
        if self.first.pointer_width != new.first.pointer_width {
            return Err("the two programs have pointers of different sizes".to_owned());
        }
        Ok(Code { first: self.first, second: new.first })
    }

    /// `safe`, and `constant-time` if a secret is marked.
    pub fn default_claims(&self) -> Vec<Claim> {
        if self.has_secret() { vec![Claim::Safe, Claim::ConstantTime] } else { vec![Claim::Safe] }
    }

    pub(crate) fn has_secret(&self) -> bool {
        self.first.mentions("htsl_secret")
    }
}
