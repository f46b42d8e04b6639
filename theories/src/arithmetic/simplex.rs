//! The simplex of Dutertre and de Moura, exact, with rows added when first violated.

use std::collections::BTreeSet;

use super::linear::Side;
use super::rational::Rational;
pub use super::row::Column;
use super::row::{Change, Row};
use crate::deadline::Deadline;
use crate::integer::Integer;

/// A bound, with the caller's name for it.
#[derive(Clone, Debug)]
pub struct Bound {
    pub limit: Integer,
    pub name: usize,
}

/// Bounds that cannot all hold, with the positive multipliers that show it.
pub type Infeasible = Vec<(usize, Side, Integer)>;

pub enum Stop {
    /// With the column to relax in order to look for more conflicts.
    Infeasible(Column, Infeasible),
    Timeout,
}

struct Variable {
    /// Unless it is basic. It starts whole and moves only to bounds.
    value: Integer,
    bounds: [Option<Bound>; 2],
    row: Option<usize>,
    /// In how many rows it occurs.
    uses: usize,
    /// Those rows, among others that it has left.
    seen_in: Vec<usize>,
    /// What a slack stands for, over the columns of the problem; empty for those.
    form: Vec<(Column, Integer)>,
}

impl Variable {
    fn forget_repeats(&mut self) {
        self.seen_in.sort_unstable();
        self.seen_in.dedup();
    }
}

#[derive(Default)]
pub struct Simplex {
    variables: Vec<Variable>,
    rows: Vec<Row>,
    /// Slacks that have no row yet.
    dormant: Vec<Column>,
    /// The variables that may break a bound.
    suspects: BTreeSet<Column>,
    /// Time ran out while the rows were being rewritten, so they mean nothing any more.
    /// With large numbers a single pivot can take seconds.
    is_abandoned: bool,
}

impl Simplex {
    pub fn add_variable(&mut self, value: Integer) -> Column {
        self.variables.push(Variable {
            value,
            bounds: [None, None],
            row: None,
            uses: 0,
            seen_in: Vec::new(),
            form: Vec::new(),
        });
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
    pub fn value(&self, column: Column) -> Rational {
        let variable = &self.variables[column];
        match variable.row.map(|row| &self.rows[row]) {
            Some(row) => Rational::new(row.numerator.clone(), row.denominator.clone()),
            None => variable.value.clone().into(),
        }
    }

    pub fn evaluate(&self, form: &[(Column, Integer)]) -> Rational {
        form.iter().fold(Rational::ZERO, |sum, (column, factor)| {
            &sum + &(&self.value(*column) * &factor.clone().into())
        })
    }

    pub fn bound(&self, column: Column, side: Side) -> Option<&Bound> {
        self.variables[column].bounds[side as usize].as_ref()
    }

    /// Replaces a bound, and returns the old one.
    pub fn set_bound(&mut self, column: Column, side: Side, bound: Option<Bound>) -> Option<Bound> {
        self.suspects.insert(column);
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
        for column in Vec::from_iter(self.suspects.iter().copied()) {
            if let [Some(lower), Some(upper)] = &self.variables[column].bounds
                && lower.limit > upper.limit
            {
                let both = vec![
                    (lower.name, Side::Lower, Integer::ONE),
                    (upper.name, Side::Upper, Integer::ONE),
                ];
                return Err(Stop::Infeasible(column, both));
            }
            if let (None, Some((_, limit))) = (self.variables[column].row, self.violation(column)) {
                self.shift(column, limit.clone());
            }
        }
        for pivots in 0.. {
            if self.is_abandoned || pivots % 16 == 15 && deadline.has_passed() {
                return Err(Stop::Timeout);
            }
            let mut suspects = std::mem::take(&mut self.suspects);
            suspects.retain(|&column| self.violation(column).is_some());
            self.suspects = suspects;
            // Bland's rule, which ends every search, takes over from the cheaper choice.
            let bland = pivots > 50 + 4 * self.variables.len();
            let violated = (self.suspects.iter()).filter_map(|&column| self.variables[column].row);
            match violated.min_by_key(|&row| {
                if bland {
                    0
                } else {
                    self.rows[row].entries.len()
                }
            }) {
                Some(row) => self.repair(row, bland, deadline)?,
                None if self.wake(deadline) || self.is_abandoned => {}
                None => break,
            }
        }
        Ok(())
    }

    /// The bound that a column breaks.
    fn violation(&self, column: Column) -> Option<(Side, &Integer)> {
        let variable = &self.variables[column];
        self.broken_by(column, |limit| match variable.row {
            Some(row) => self.rows[row].compare(limit),
            None => variable.value.cmp(limit),
        })
    }

    fn broken_by(
        &self,
        column: Column,
        compare: impl Fn(&Integer) -> std::cmp::Ordering,
    ) -> Option<(Side, &Integer)> {
        match &self.variables[column].bounds {
            [Some(lower), _] if compare(&lower.limit).is_lt() => Some((Side::Lower, &lower.limit)),
            [_, Some(upper)] if compare(&upper.limit).is_gt() => Some((Side::Upper, &upper.limit)),
            _ => None,
        }
    }

    /// Gives rows to the dormant slacks that break a bound. Tells whether there were any.
    fn wake(&mut self, deadline: Deadline) -> bool {
        let (rows, mut dormant) = (self.rows.len(), std::mem::take(&mut self.dormant));
        dormant.retain(|&slack| {
            if self.is_abandoned || matches!(self.variables[slack].bounds, [None, None]) {
                return true;
            }
            let value = self.evaluate(self.form(slack));
            let holds = self
                .broken_by(slack, |limit| value.compare(limit))
                .is_none();
            if !holds {
                self.add_row(slack, deadline);
            }
            holds
        });
        self.dormant = dormant;
        self.rows.len() > rows
    }

    fn add_row(&mut self, slack: Column, deadline: Deadline) {
        let mut row = Row {
            basic: slack,
            denominator: Integer::ONE,
            entries: self.form(slack).to_vec(),
            numerator: Integer::ZERO,
        };
        row.entries.sort_unstable_by_key(|entry| entry.0);
        for (column, factor) in &row.entries {
            row.numerator = &row.numerator + &(factor * &self.variables[*column].value);
        }
        for variable in self.form(slack).iter().map(|part| &self.variables[part.0]) {
            if let Some(meaning) = variable.row {
                if deadline.has_passed() {
                    self.is_abandoned = true;
                    return;
                }
                row.substitute(&self.rows[meaning], &variable.value, drop);
            }
        }
        for &(column, _) in &row.entries {
            note(&mut self.variables, self.rows.len(), Change::Gained(column));
        }
        self.variables[slack].row = Some(self.rows.len());
        self.rows.push(row);
        self.suspects.insert(slack);
    }

    /// Brings the basic variable of a row to the bound that it breaks.
    fn repair(&mut self, row: usize, bland: bool, deadline: Deadline) -> Result<(), Stop> {
        let Row {
            basic,
            denominator,
            entries,
            ..
        } = &self.rows[row];
        let (broken, limit) = self.violation(*basic).expect("the row breaks a bound");
        let towards = |factor: &Integer| {
            if (broken == Side::Lower) != factor.is_negative() {
                Side::Upper
            } else {
                Side::Lower
            }
        };
        let movable = entries.iter().filter(|(column, factor)| {
            self.bound(*column, towards(factor))
                .is_none_or(|bound| self.variables[*column].value != bound.limit)
        });
        // A unit coefficient keeps values whole, and a rare column keeps rows short.
        let cost = |(column, factor): &&(Column, Integer)| {
            (!bland).then(|| (!factor.abs().is_one(), self.variables[*column].uses))
        };
        let Some(&(entering, _)) = movable.min_by_key(cost) else {
            let blocked =
                (entries.iter()).map(|(column, factor)| (*column, towards(factor), factor.abs()));
            let bounds = blocked.chain([(*basic, broken, denominator.clone())]);
            let named = bounds.map(|(column, side, factor)| {
                let bound = self.bound(column, side).expect("only a bound blocks");
                (bound.name, side, factor)
            });
            return Err(Stop::Infeasible(*basic, named.collect()));
        };
        self.pivot(row, entering, limit.clone(), deadline);
        Ok(())
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, column: Column, to: Integer) {
        let variable = &mut self.variables[column];
        let by = &to - &variable.value;
        variable.value = to;
        variable.forget_repeats();
        for &row in &variable.seen_in {
            let row = &mut self.rows[row];
            if let Ok(position) = row.entries.binary_search_by_key(&column, |entry| entry.0) {
                row.numerator = &row.numerator + &(&by * &row.entries[position].1);
                self.suspects.insert(row.basic);
            }
        }
    }

    /// Swaps the basic variable of a row, which goes to `limit`, with one of its entries.
    fn pivot(&mut self, row: usize, entering: Column, limit: Integer, deadline: Deadline) {
        let (leaving, value) = (self.rows[row].basic, self.variables[entering].value.clone());
        self.rows[row].solve_for(entering, &value, &limit);
        (self.variables[leaving].row, self.variables[leaving].value) = (None, limit);
        note(&mut self.variables, row, Change::Gained(leaving));
        (self.variables[entering].row, self.variables[entering].uses) = (Some(row), 0);
        self.suspects.insert(entering);
        for other in std::mem::take(&mut self.variables[entering].seen_in) {
            if deadline.has_passed() {
                self.is_abandoned = true;
                return;
            }
            // The solved row is among them.
            if let Ok([solved, changed]) = self.rows.get_disjoint_mut([row, other]) {
                let notice = |change| note(&mut self.variables, other, change);
                changed.substitute(solved, &value, notice);
                self.suspects.insert(changed.basic);
            }
        }
    }
}

fn note(variables: &mut [Variable], row: usize, change: Change) {
    match change {
        Change::Gained(column) => {
            let variable = &mut variables[column];
            variable.uses += 1;
            if variable.seen_in.len() == variable.seen_in.capacity() {
                variable.forget_repeats();
                variable.seen_in.reserve(variable.seen_in.len());
            }
            variable.seen_in.push(row);
        }
        Change::Lost(column) => variables[column].uses -= 1,
    }
}
