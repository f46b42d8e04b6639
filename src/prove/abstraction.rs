//! The warning that the abstraction of a `linearizable` goal takes in the cell at `null`.

use super::error::Error;
use super::finding::Finding;
use super::outcome::{Warning, WarningKind};
use super::session::{Decision, Pool};
use super::task::Task;
use crate::rules::{Mover, View};
use crate::system::{DataType, Expr, Linearizability, Op};

/// The effort spent on finding such a start.
const ROUNDS: u64 = 200;

impl Task<'_> {
    /// Warns if, in some initial state, the arbitrary data at `null` is among the contents.
    pub fn null_in_contents(&mut self, finding: &mut Finding) -> Result<(), Error> {
        let program = &self.context.system.program;
        let Some(goal) = &program.linearizability else {
            return Ok(());
        };
        for cells in cells_of(goal) {
            let mut encoder = self.session.encoder();
            let case = encoder.case(&[], &[], Mover::None, &[], self.context.options.threads);
            let has_null = Expr::Apply(Op::Member, vec![Expr::Null, cells.clone()]);
            let mut query = encoder.initially(&case.threads);
            query.extend([case.premise, encoder.term(&has_null, View::start())]);
            let decision =
                (self.session).decide_fully(self.context, &query, &Pool::of(&case), ROUNDS)?;
            if !matches!(decision, Decision::Possible(_)) {
                continue;
            }
            let (holder, remedy) = match goal.data_type {
                DataType::Set => {
                    let cells = program.print(&cells, &[]);
                    let remedy = format!("write `{{a in {cells} | a != null}}`");
                    (cells, remedy)
                }
                DataType::Stack | DataType::Queue => (
                    program.print(&goal.contents, &[]),
                    "end the path before it, as `getp(heap, FIRST, null)` does".to_owned(),
                ),
            };
            finding.warnings.push(Warning {
                span: goal.span,
                kind: WarningKind::NullContents,
                message: format!(
                    "`{holder}` can hold `null` at the start, and the arbitrary data of that cell \
                     then counts as an element of the {}; {remedy}",
                    goal.data_type
                ),
                is_fault: false,
            });
        }
        Ok(())
    }
}

/// The sets of cells whose data make up the contents.
fn cells_of(goal: &Linearizability) -> Vec<Expr> {
    if goal.data_type != DataType::Set {
        return vec![Expr::Apply(Op::PathToSet, vec![goal.contents.clone()])];
    }
    let mut found = Vec::new();
    goal.contents.walk(&mut |expr| {
        if let Expr::Apply(Op::SetToElem, arguments) = expr
            && !arguments[1].is_open()
        {
            found.push(arguments[1].clone());
        }
    });
    found
}
