//! The simplex of Dutertre and de Moura over exact rationals, with rows added when first violated.

use std::cmp::Ordering;

use super::linear::Side;
use super::rational::Rational;
use crate::deadline::Deadline;
use crate::integer::Integer;

/// A variable of the tableau.
pub type Column = usize;

/// A bound, with the caller's name for it.
#[derive(Clone, Debug)]
pub struct Bound {
    pub limit: Integer,
    pub name: usize,
}

/// Bounds that cannot all hold, with the positive multipliers that show it.
pub type Infeasible = Vec<(usize, Side, Rational)>;

pub enum Stop {
    /// With the column to relax in order to look for more conflicts.
    Infeasible(Column, Infeasible),
    Timeout,
}

#[derive(Clone)]
struct Variable {
    value: Rational,
    bounds: [Option<Bound>; 2],
    row: Option<usize>,
    /// In how many rows it occurs.
    uses: usize,
    /// What a slack stands for, over the columns of the problem; empty for those.
    form: Vec<(Column, Integer)>,
}

type Entries = Vec<(Column, Rational)>;

#[derive(Default)]
pub struct Simplex {
    variables: Vec<Variable>,
    /// Each basic variable as a sum, sorted by column, over those that are not basic.
    rows: Vec<(Column, Entries)>,
    /// Slacks that have no row yet.
    dormant: Vec<Column>,
    /// Time ran out while the rows were being rewritten, so they mean nothing any more.
    /// With large numbers a single pivot can take seconds.
    is_abandoned: bool,
}

impl Simplex {
    pub fn add_variable(&mut self, value: Integer) -> Column {
        let variable = Variable {
            value: value.into(),
            bounds: [None, None],
            row: None,
            uses: 0,
            form: Vec::new(),
        };
        self.variables.push(variable);
        self.variables.len() - 1
    }

    pub fn add_slack(&mut self, form: Vec<(Column, Integer)>) -> Column {
        let column = self.add_variable(Integer::ZERO);
        self.variables[column].form = form;
        self.dormant.push(column);
        column
    }

    pub fn columns(&self) -> usize {
        self.variables.len()
    }

    pub fn form(&self, column: Column) -> &[(Column, Integer)] {
        &self.variables[column].form
    }

    /// The value of a column that is not a slack.
    pub fn value(&self, column: Column) -> &Rational {
        &self.variables[column].value
    }

    pub fn evaluate(&self, form: &[(Column, Integer)]) -> Rational {
        form.iter().fold(Rational::ZERO, |sum, (column, factor)| {
            &sum + &(self.value(*column) * &factor.clone().into())
        })
    }

    pub fn bound(&self, column: Column, side: Side) -> Option<&Bound> {
        self.variables[column].bounds[side as usize].as_ref()
    }

    /// Replaces a bound, and returns the old one.
    pub fn set_bound(&mut self, column: Column, side: Side, bound: Option<Bound>) -> Option<Bound> {
        std::mem::replace(&mut self.variables[column].bounds[side as usize], bound)
    }

    pub fn tighten(&mut self, column: Column, side: Side, bound: Bound) {
        let looser = |old: &Bound| {
            if side == Side::Upper {
                bound.limit < old.limit
            } else {
                bound.limit > old.limit
            }
        };
        if self.bound(column, side).is_none_or(looser) {
            self.set_bound(column, side, Some(bound));
        }
    }

    /// Finds values within all bounds.
    pub fn check(&mut self, deadline: Deadline) -> Result<(), Stop> {
        if self.is_abandoned {
            return Err(Stop::Timeout);
        }
        for column in 0..self.variables.len() {
            if let [Some(lower), Some(upper)] = &self.variables[column].bounds
                && lower.limit > upper.limit
            {
                let both = vec![
                    (lower.name, Side::Lower, Rational::ONE),
                    (upper.name, Side::Upper, Rational::ONE),
                ];
                return Err(Stop::Infeasible(column, both));
            }
            if let (None, Some((_, limit))) = (self.variables[column].row, self.violation(column)) {
                self.shift(column, &(&Rational::from(limit) - self.value(column)));
            }
        }
        for pivots in 0.. {
            if self.is_abandoned || pivots % 16 == 15 && deadline.has_passed() {
                return Err(Stop::Timeout);
            }
            // Bland's rule, which ends every search, takes over from the cheaper choice.
            let bland = pivots > 50 + 4 * self.variables.len();
            let violated = self
                .rows
                .iter()
                .filter(|(basic, _)| self.violation(*basic).is_some());
            match violated
                .map(|(basic, entries)| (if bland { 0 } else { entries.len() }, *basic))
                .min()
            {
                Some((_, basic)) => self.repair(basic, bland, deadline)?,
                None if self.wake(deadline) || self.is_abandoned => {}
                None => break,
            }
        }
        Ok(())
    }

    /// The bound that a column breaks.
    fn violation(&self, column: Column) -> Option<(Side, Integer)> {
        let Variable {
            value,
            bounds: [lower, upper],
            ..
        } = &self.variables[column];
        match (lower, upper) {
            (Some(lower), _) if value.compare(&lower.limit).is_lt() => {
                Some((Side::Lower, lower.limit.clone()))
            }
            (_, Some(upper)) if value.compare(&upper.limit).is_gt() => {
                Some((Side::Upper, upper.limit.clone()))
            }
            _ => None,
        }
    }

    /// Gives rows to the dormant slacks that break a bound. Tells whether there were any.
    fn wake(&mut self, deadline: Deadline) -> bool {
        let (rows, mut dormant) = (self.rows.len(), std::mem::take(&mut self.dormant));
        dormant.retain(|&slack| {
            if self.is_abandoned {
                return true;
            }
            self.variables[slack].value = self.evaluate(self.form(slack));
            if self.violation(slack).is_none() {
                return true;
            }
            let mut entries = Entries::new();
            for (column, factor) in self.form(slack).to_vec() {
                if deadline.has_passed() {
                    self.is_abandoned = true;
                    return true;
                }
                let alone = [(column, Rational::ONE)];
                let meaning = self.variables[column]
                    .row
                    .map_or(&alone[..], |row| &self.rows[row].1);
                entries = combine(entries, &factor.into(), meaning, &mut self.variables);
            }
            self.variables[slack].row = Some(self.rows.len());
            self.rows.push((slack, entries));
            false
        });
        self.dormant = dormant;
        self.rows.len() > rows
    }

    /// Brings a basic variable to the bound that it breaks.
    fn repair(&mut self, basic: Column, bland: bool, deadline: Deadline) -> Result<(), Stop> {
        let (Some(row), Some((broken, limit))) = (self.variables[basic].row, self.violation(basic))
        else {
            return Ok(());
        };
        let towards = |factor: &Rational| {
            if (broken == Side::Lower) != factor.is_negative() {
                Side::Upper
            } else {
                Side::Lower
            }
        };
        let entries = &self.rows[row].1;
        let movable = entries.iter().filter(|(column, factor)| {
            self.bound(*column, towards(factor))
                .is_none_or(|bound| self.value(*column).compare(&bound.limit) != Ordering::Equal)
        });
        // A unit coefficient keeps values whole, and a rare column keeps rows short.
        let cost = |(column, factor): &&(Column, Rational)| {
            let awkward = !factor.numerator.abs().is_one();
            (
                if bland {
                    (false, 0)
                } else {
                    (awkward, self.variables[*column].uses)
                },
                *column,
            )
        };
        let Some((entering, factor)) = movable.min_by_key(cost).cloned() else {
            let blocked = entries.iter().map(|(column, factor)| {
                (
                    *column,
                    towards(factor),
                    if factor.is_negative() {
                        -factor
                    } else {
                        factor.clone()
                    },
                )
            });
            let bounds = blocked.chain([(basic, broken, Rational::ONE)]);
            let named = bounds.filter_map(|(column, side, factor)| {
                Some((self.bound(column, side)?.name, side, factor))
            });
            return Err(Stop::Infeasible(basic, named.collect()));
        };
        self.shift(
            entering,
            &(&(&Rational::from(limit) - self.value(basic)) / &factor),
        );
        self.pivot(row, entering, &factor, deadline);
        Ok(())
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, column: Column, by: &Rational) {
        self.variables[column].value = self.value(column) + by;
        if self.variables[column].uses > 0 {
            for (basic, entries) in &self.rows {
                if let Ok(position) = entries.binary_search_by_key(&column, |entry| entry.0) {
                    let value = &mut self.variables[*basic].value;
                    *value = &*value + &(by * &entries[position].1);
                }
            }
        }
    }

    fn pivot(&mut self, row: usize, entering: Column, factor: &Rational, deadline: Deadline) {
        let (leaving, mut solved) = std::mem::take(&mut self.rows[row]);
        solved.retain(|entry| entry.0 != entering);
        let position = solved.partition_point(|entry| entry.0 < leaving);
        solved.insert(position, (leaving, -&Rational::ONE));
        let scale = -&(&Rational::ONE / factor);
        solved
            .iter_mut()
            .for_each(|entry| entry.1 = &entry.1 * &scale);
        self.variables[leaving].uses = 1;
        for (_, entries) in &mut self.rows {
            if let Ok(position) = entries.binary_search_by_key(&entering, |entry| entry.0) {
                if deadline.has_passed() {
                    self.is_abandoned = true;
                    return;
                }
                let (_, factor) = entries.remove(position);
                *entries = combine(
                    std::mem::take(entries),
                    &factor,
                    &solved,
                    &mut self.variables,
                );
            }
        }
        self.variables[leaving].row = None;
        self.variables[entering].row = Some(row);
        self.variables[entering].uses = 0;
        self.rows[row] = (entering, solved);
    }
}

/// `base + factor * added`, keeping the counts of uses right.
fn combine(
    base: Entries,
    factor: &Rational,
    added: &[(Column, Rational)],
    variables: &mut [Variable],
) -> Entries {
    let mut sum = Vec::with_capacity(base.len() + added.len());
    let mut base = base.into_iter().peekable();
    for (column, coefficient) in added {
        sum.extend(std::iter::from_fn(|| {
            base.next_if(|entry| entry.0 < *column)
        }));
        let mut coefficient = coefficient * factor;
        if let Some((_, old)) = base.next_if(|entry| entry.0 == *column) {
            coefficient = &coefficient + &old;
            variables[*column].uses -= 1;
        }
        if !coefficient.is_zero() {
            variables[*column].uses += 1;
            sum.push((*column, coefficient));
        }
    }
    sum.extend(base);
    sum
}
