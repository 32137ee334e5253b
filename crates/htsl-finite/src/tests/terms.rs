//! The compiled evaluator and the circuit give random terms the values that the core gives them.

use std::num::NonZeroUsize;
use std::time::Duration;

use fastrand::Rng;
use feasibility::{Budget, Limits, Stop, supervise};
use htsl_syntax::{IBig, Op, Sort, Term, Value, Var};

use super::cases;

/// A term, and states in which to evaluate it.
pub struct Sample {
    pub term: Term,
    /// Each integer lies within its bounds.
    pub variables: Vec<(Var, [IBig; 2])>,
    pub states: Vec<Vec<Value>>,
}

/// Holds `evaluate`, which gives the value in each state, against the core.
pub fn compare(evaluate: fn(&Sample, &Budget) -> Result<Vec<Value>, Stop>) {
    let limits = Limits { timeout: Duration::from_secs(600), jobs: NonZeroUsize::MIN };
    let fault = supervise(limits, &mut |_| {}, move |budget| {
        for seed in 0..cases(300) {
            let sample = sample(&mut Rng::with_seed(seed));
            for (state, found) in sample.states.iter().zip(evaluate(&sample, budget)?) {
                let value = |var: Var| {
                    state[sample.variables.iter().position(|(each, _)| *each == var).unwrap()].clone()
                };
                if found != sample.term.evaluate(&value) {
                    return Ok(Some(format!("seed {seed}: {} is not {found} in {state:?}", sample.term)));
                }
            }
        }
        Ok(None)
    });
    assert_eq!(fault, Ok(None));
}

fn sample(random: &mut Rng) -> Sample {
    let word = Sort::BitVec(
        random.choice([1, 3, 4, 8].repeat(3).into_iter().chain([61, 62, 65]).collect::<Vec<_>>()).unwrap(),
    );
    let sorts = [Sort::Bool, Sort::Int, Sort::Int, Sort::Int, word, word];
    let variable = |(place, sort): (usize, Sort)| {
        let low = number(random);
        (Var::new(&format!("v{place}"), sort), [low.clone(), low + random.u8(..12)])
    };
    let variables: Vec<(Var, [IBig; 2])> = sorts.into_iter().enumerate().map(variable).collect();
    let value = |(var, [low, high]): &(Var, [IBig; 2]), random: &mut Rng| {
        Value::from_integer((low + random.u8(..12)).min(high.clone()), var.sort())
            .unwrap_or(Value::Bool(random.bool()))
    };
    let states =
        (0..12).map(|_| variables.iter().map(|variable| value(variable, random)).collect()).collect();
    let sort = random.choice(sorts).unwrap();
    Sample { term: term(sort, 3, (&variables, word), random), variables, states }
}

/// Mostly small, and sometimes near where a machine word ends.
fn number(random: &mut Rng) -> IBig {
    let large = IBig::ONE << random.choice([30, 61, 63]).unwrap();
    IBig::from(random.i8(-9..6)) + large * random.choice([-1, 0, 0, 0, 0, 0, 0, 0, 1]).unwrap()
}

fn term(
    sort: Sort,
    depth: u8,
    context @ (variables, word): (&[(Var, [IBig; 2])], Sort),
    random: &mut Rng,
) -> Term {
    if depth == 0 || random.u8(..8) == 0 {
        let own: Vec<Var> = variables.iter().map(|(var, _)| *var).filter(|var| var.sort() == sort).collect();
        let constant = Value::from_integer(number(random), sort).filter(|_| random.u8(..3) == 0);
        return constant.map_or(random.choice(own).unwrap().term(), Term::from);
    }
    if let (Some(width), 0) = (Term::from(sort.zero()).width(), random.u8(..5)) {
        // Bits of two words side by side, cut or extended to the width that is due.
        let both = [(); 2].map(|()| term(sort, depth - 1, context, random));
        let count = random.u16(1..=width);
        let part = Term::apply(Op::Concat, both).extract(random.u16(..=2 * width - count), count);
        return if random.bool() { part.zero_extend(width) } else { part.sign_extend(width) };
    }
    let numeric = if random.bool() { Sort::Int } else { word };
    let mut forms = vec![(Op::Ite, vec![Sort::Bool, sort, sort])];
    let mut add = |ops: &[Op], operands: &[Sort]| forms.extend(ops.iter().map(|op| (*op, operands.to_vec())));
    if sort == Sort::Bool {
        add(&[Op::Not], &[sort]);
        add(&[Op::And, Op::Or, Op::Eq], &[sort; 2]);
        add(&[Op::Eq, Op::Le, Op::Lt], &[numeric; 2]);
        add(&[Op::SignedLe], &[word; 2]);
    } else {
        add(&[Op::Neg], &[sort]);
        add(&[Op::Add, Op::Sub, Op::Mul, Op::Div, Op::Rem], &[sort; 2]);
        add(&[Op::Add], &[sort; 3]);
    }
    if sort == Sort::Int {
        add(&[Op::Unsigned], &[word]);
    } else if sort == word {
        add(&[Op::BvNot], &[sort]);
        add(&[Op::BvAnd, Op::BvOr, Op::BvXor, Op::BvShl, Op::BvLshr], &[sort; 2]);
        add(&[Op::BvAshr, Op::SignedDiv, Op::SignedRem], &[sort; 2]);
        add(&[Op::ToBits], &[numeric]);
    }
    let (op, operands) = random.choice(forms).unwrap();
    let operands = operands.into_iter().map(|sort| term(sort, depth - 1, context, random));
    Term::apply(op, operands.chain((op == Op::ToBits).then(|| sort.zero().into())).collect::<Vec<_>>())
}
