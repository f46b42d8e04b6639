//! Exact fractions.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::integer::Integer;

/// A fraction in lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rational {
    pub numerator: Integer,
    pub denominator: Integer,
}

impl Rational {
    pub const ZERO: Rational = Rational {
        numerator: Integer::ZERO,
        denominator: Integer::ONE,
    };
    pub const ONE: Rational = Rational {
        numerator: Integer::ONE,
        denominator: Integer::ONE,
    };

    #[inline]
    fn reduced(numerator: Integer, denominator: Integer) -> Rational {
        if denominator.is_one() {
            return numerator.into();
        }
        let divisor = numerator.gcd(&denominator);
        let divisor = if denominator.is_negative() {
            -&divisor
        } else {
            divisor
        };
        Rational {
            numerator: numerator.div_floor(&divisor),
            denominator: denominator.div_floor(&divisor),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.numerator.is_negative()
    }

    pub fn is_integer(&self) -> bool {
        self.denominator.is_one()
    }

    pub fn floor(&self) -> Integer {
        self.numerator.div_floor(&self.denominator)
    }

    /// The nearest integer.
    pub fn round(&self) -> Integer {
        (self + &Rational::reduced(Integer::ONE, 2.into())).floor()
    }

    pub fn compare(&self, other: &Integer) -> Ordering {
        self.numerator.cmp(&(other * &self.denominator))
    }
}

impl From<Integer> for Rational {
    fn from(numerator: Integer) -> Self {
        Rational {
            numerator,
            denominator: Integer::ONE,
        }
    }
}

impl Add for &Rational {
    type Output = Rational;
    #[inline]
    fn add(self, other: &Rational) -> Rational {
        if self.denominator == other.denominator {
            return Rational::reduced(&self.numerator + &other.numerator, self.denominator.clone());
        }
        let sum = &(&self.numerator * &other.denominator) + &(&other.numerator * &self.denominator);
        Rational::reduced(sum, &self.denominator * &other.denominator)
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        Rational {
            numerator: -&self.numerator,
            denominator: self.denominator.clone(),
        }
    }
}

impl Sub for &Rational {
    type Output = Rational;
    fn sub(self, other: &Rational) -> Rational {
        self + &-other
    }
}

impl Mul for &Rational {
    type Output = Rational;
    #[inline]
    fn mul(self, other: &Rational) -> Rational {
        Rational::reduced(
            &self.numerator * &other.numerator,
            &self.denominator * &other.denominator,
        )
    }
}

impl Div for &Rational {
    type Output = Rational;
    fn div(self, other: &Rational) -> Rational {
        Rational::reduced(
            &self.numerator * &other.denominator,
            &self.denominator * &other.numerator,
        )
    }
}
