//! Arithmetic on bits: on words, which wrap around, and on integers between known bounds, which do not.

use htsl_problem::circuit::{Bit, Gate};
use htsl_syntax::{IBig, UBig};

use super::gates::Gates;

/// Unsigned, the least significant bit first.
pub type Word = Vec<Bit>;

/// The integer `least + above`.
#[derive(Clone, PartialEq, Eq)]
pub struct Number {
    pub least: IBig,
    pub greatest: IBig,
    /// Just wide enough for the difference.
    pub above: Word,
}

/// The number of bits that `largest` needs.
pub fn width(largest: &IBig) -> usize {
    let words = largest.as_sign_words().1;
    words.last().map_or(0, |top| (words.len() - 1) * 8 * size_of_val(top) + top.ilog2() as usize + 1)
}

/// `number` modulo two to the power `width`.
pub fn constant(number: &IBig, width: usize) -> Word {
    (0..width).map(|place| Bit::TRUE.signed((number >> place) & IBig::ONE == IBig::ONE)).collect()
}

pub fn resized(word: &[Bit], width: usize) -> Word {
    word.iter().copied().chain(std::iter::repeat(Bit::FALSE)).take(width).collect()
}

pub fn inverted(word: &[Bit]) -> Word {
    word.iter().map(|bit| !*bit).collect()
}

/// Whether the word is negative in two's complement.
pub fn sign(word: &[Bit]) -> Bit {
    word[word.len() - 1]
}

/// The word whose unsigned order is the signed order of `word`.
pub fn biased(word: &[Bit]) -> Word {
    [&word[..word.len() - 1], &[!sign(word)]].concat()
}

/// The word's value, given that of each gate.
pub fn value(word: &[Bit], values: &[bool]) -> UBig {
    word.iter().rev().fold(UBig::ZERO, |high, bit| (high << 1) + u8::from(bit.within(values)))
}

/// On words of one width.
impl Gates {
    pub fn inputs(&mut self, width: usize) -> Word {
        (0..width).map(|_| self.add(Gate::Input)).collect()
    }

    pub fn pairwise(
        &mut self,
        left: &[Bit],
        right: &[Bit],
        join: impl Fn(&mut Gates, Bit, Bit) -> Bit,
    ) -> Word {
        left.iter().zip(right).map(|(left, right)| join(self, *left, *right)).collect()
    }

    pub fn either(&mut self, test: Bit, then: &[Bit], otherwise: &[Bit]) -> Word {
        self.pairwise(then, otherwise, |gates, then, otherwise| gates.ite(test, then, otherwise))
    }

    pub fn are_equal(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        let differences = self.pairwise(left, right, Gates::xor);
        !self.any(differences)
    }

    pub fn is_at_most(&mut self, left: &[Bit], right: &[Bit]) -> Bit {
        left.iter().zip(right).fold(Bit::TRUE, |below, (left, right)| {
            let (if_set, if_clear) = (self.and(*right, below), self.or(*right, below));
            self.ite(*left, if_set, if_clear)
        })
    }

    pub fn sum(&mut self, left: &[Bit], right: &[Bit], mut carry: Bit) -> Word {
        let digit = |(left, right): (&Bit, &Bit)| {
            let differ = self.xor(*left, *right);
            let digit = self.xor(differ, carry);
            carry = self.ite(differ, carry, *left.min(right));
            digit
        };
        left.iter().zip(right).map(digit).collect()
    }

    pub fn difference(&mut self, left: &[Bit], right: &[Bit]) -> Word {
        self.sum(left, &inverted(right), Bit::TRUE)
    }

    pub fn product(&mut self, left: &[Bit], right: &[Bit]) -> Word {
        let mut total = vec![Bit::FALSE; left.len()];
        for (place, bit) in right.iter().enumerate() {
            let row: Word =
                left.iter().take(left.len() - place).map(|digit| self.and(*digit, *bit)).collect();
            let high = self.sum(&total[place..], &row, Bit::FALSE);
            total[place..].copy_from_slice(&high);
        }
        total
    }

    /// The quotient and the remainder; by zero, they are zero and `left`.
    pub fn division(&mut self, left: &[Bit], right: &[Bit]) -> [Word; 2] {
        let (divisor, is_proper) = (resized(right, right.len() + 1), self.any(right.iter().copied()));
        let (mut quotient, mut rest) = (Word::new(), vec![Bit::FALSE; divisor.len()]);
        for digit in left.iter().rev() {
            rest.pop();
            rest.insert(0, *digit);
            let (fits, less) = (self.is_at_most(&divisor, &rest), self.difference(&rest, &divisor));
            rest = self.either(fits, &less, &rest);
            quotient.insert(0, self.and(fits, is_proper));
        }
        [quotient, resized(&rest, left.len())]
    }

    /// The same in two's complement, with the quotient rounded towards zero.
    pub fn signed_division(&mut self, left: &[Bit], right: &[Bit]) -> [Word; 2] {
        let magnitudes = [self.negated_if(sign(left), left), self.negated_if(sign(right), right)];
        let [quotient, remainder] = self.division(&magnitudes[0], &magnitudes[1]);
        let signs_differ = self.xor(sign(left), sign(right));
        [self.negated_if(signs_differ, &quotient), self.negated_if(sign(left), &remainder)]
    }

    fn negated_if(&mut self, test: Bit, word: &[Bit]) -> Word {
        let negated = self.difference(&vec![Bit::FALSE; word.len()], word);
        self.either(test, &negated, word)
    }

    /// Fills with zeros.
    pub fn shifted_left(&mut self, word: &[Bit], distance: &[Bit]) -> Word {
        distance.iter().enumerate().fold(word.to_vec(), |word, (place, bit)| {
            let zeros = vec![Bit::FALSE; word.len().min(1 << place.min(16))];
            self.either(*bit, &resized(&[zeros, word.clone()].concat(), word.len()), &word)
        })
    }
}

impl Number {
    pub fn constant(number: IBig) -> Number {
        Number { least: number.clone(), greatest: number, above: Word::new() }
    }

    pub fn unsigned(word: Word) -> Number {
        Number { least: IBig::ZERO, greatest: (IBig::ONE << word.len()) - 1, above: word }
    }
}

/// On integers.
impl Gates {
    /// `number - base`, modulo two to the power `width`.
    pub fn relative(&mut self, number: &Number, base: &IBig, width: usize) -> Word {
        self.sum(&resized(&number.above, width), &constant(&(&number.least - base), width), Bit::FALSE)
    }

    /// `number` with other bounds. It is right whenever it lies within them.
    pub fn bounded(&mut self, number: &Number, least: IBig, greatest: IBig) -> Number {
        Number { above: self.relative(number, &least, width(&(&greatest - &least))), least, greatest }
    }

    /// Both with the same bounds.
    pub fn aligned(&mut self, numbers: [&Number; 2]) -> [Number; 2] {
        let [one, other] = numbers;
        let (least, greatest) = ((&one.least).min(&other.least), (&one.greatest).max(&other.greatest));
        numbers.map(|number| self.bounded(number, least.clone(), greatest.clone()))
    }

    pub fn either_number(&mut self, test: Bit, then: &Number, otherwise: &Number) -> Number {
        if test.gate() == 0 {
            return if test == Bit::TRUE { then } else { otherwise }.clone();
        }
        let [then, otherwise] = self.aligned([then, otherwise]);
        Number { above: self.either(test, &then.above, &otherwise.above), ..then }
    }

    pub fn equals(&mut self, left: &Number, right: &Number) -> Bit {
        if left.greatest < right.least || right.greatest < left.least {
            return Bit::FALSE;
        }
        let [left, right] = self.aligned([left, right]);
        self.are_equal(&left.above, &right.above)
    }

    pub fn at_most(&mut self, left: &Number, right: &Number) -> Bit {
        if left.greatest <= right.least || right.greatest < left.least {
            return Bit::TRUE.signed(left.greatest <= right.least);
        }
        let [left, right] = self.aligned([left, right]);
        self.is_at_most(&left.above, &right.above)
    }

    pub fn plus(&mut self, left: &Number, right: &Number) -> Number {
        let (least, greatest) = (&left.least + &right.least, &left.greatest + &right.greatest);
        let [left, right] = [left, right].map(|number| resized(&number.above, width(&(&greatest - &least))));
        Number { above: self.sum(&left, &right, Bit::FALSE), least, greatest }
    }

    pub fn minus(&mut self, number: &Number) -> Number {
        let span = constant(&(&number.greatest - &number.least), number.above.len());
        Number {
            least: -&number.greatest,
            greatest: -&number.least,
            above: self.difference(&span, &number.above),
        }
    }

    pub fn times(&mut self, left: &Number, right: &Number) -> Number {
        let mut corners =
            [&left.least, &left.greatest].map(|end| [end * &right.least, end * &right.greatest]).concat();
        corners.sort();
        let (least, greatest) = (corners[0].clone(), corners[3].clone());
        let width = width(&(&greatest - &least));
        let [left, right] = [left, right].map(|number| self.relative(number, &IBig::ZERO, width));
        let product = self.product(&left, &right);
        Number { above: self.difference(&product, &constant(&least, width)), least, greatest }
    }

    /// The Euclidean quotient and remainder; by zero, they are zero and `left`.
    pub fn divided(&mut self, left: &Number, right: &Number) -> [Number; 2] {
        let zero = Number::constant(IBig::ZERO);
        let [(left_negative, dividend), (right_negative, divisor)] = [left, right].map(|number| {
            let (is_negative, opposite) = (!self.at_most(&zero, number), self.minus(number));
            let magnitude = self.either_number(is_negative, &opposite, number);
            (is_negative, self.bounded(&magnitude, IBig::ZERO, magnitude.greatest.clone()))
        });
        let [wide_dividend, wide_divisor] = self.aligned([&dividend, &divisor]);
        let [quotient, rest] = self.division(&wide_dividend.above, &wide_divisor.above).map(Number::unsigned);
        let is_inexact = !self.equals(&rest, &zero);
        let rounds_up = self.and(left_negative, is_inexact);
        let quotient = self.bounded(&quotient, IBig::ZERO, dividend.greatest);
        let greater = self.plus(&quotient, &Number::constant(IBig::ONE));
        let quotient = self.either_number(rounds_up, &greater, &quotient);
        let (is_negative, opposite) = (self.xor(left_negative, right_negative), self.minus(&quotient));
        let quotient = self.either_number(is_negative, &opposite, &quotient);
        let less_rest = self.minus(&rest);
        let complement = self.plus(&divisor, &less_rest);
        let rest = self.either_number(rounds_up, &complement, &rest);
        let rest = self.bounded(&rest, IBig::ZERO, (divisor.greatest - IBig::ONE).max(IBig::ZERO));
        let by_zero = self.equals(right, &zero);
        [self.either_number(by_zero, &zero, &quotient), self.either_number(by_zero, left, &rest)]
    }
}
