//! Statements as transitions: one for each way through a step.

use rustc_hash::FxHashSet;

use super::{
    Action, Control, Expr, Location, Locations, Place, ProcId, Program, Source, Statement, Target,
    VarId,
};

/// One way through a statement.
#[derive(Clone, Debug, Default)]
pub struct Transition<'a> {
    /// The tests on the way, with the value that each has.
    pub conditions: Vec<(&'a Expr, bool)>,
    /// Assignments and lock operations, in order.
    pub actions: Vec<&'a Action>,
    /// One for each branch of a `choice` or call site of a return. None if the thread waits.
    pub exits: Vec<Exit<'a>>,
}

impl<'a> Transition<'a> {
    /// The expressions that it evaluates.
    pub fn reads(&self) -> impl Iterator<Item = &'a Expr> {
        let tests = self.conditions.iter().map(|test| test.0);
        let assignments = self.exits.iter().flat_map(|exit| &exit.assignments);
        let values = self.actions.iter().filter_map(|action| match action {
            Action::Assign(_, Source::Expr(value) | Source::Malloc(value))
            | Action::SetField(_, _, Source::Expr(value) | Source::Malloc(value)) => Some(value),
            _ => None,
        });
        let addresses = self.actions.iter().filter_map(|action| match action {
            Action::SetField(Place::Heap(address), ..)
            | Action::Lock(Place::Heap(address))
            | Action::Unlock(Place::Heap(address)) => Some(address),
            _ => None,
        });
        (tests.chain(assignments.filter_map(|it| it.1)))
            .chain(values)
            .chain(addresses)
    }
}

/// Where a transition leads, and what calling or returning assigns. `None` is any value.
#[derive(Clone, Debug)]
pub struct Exit<'a> {
    pub to: Location,
    pub assignments: Vec<(VarId, Option<&'a Expr>)>,
}

impl Program {
    pub fn transitions(&self, location: Location) -> Vec<Transition<'_>> {
        let statement = self.statement(location);
        let branches = match &statement.control {
            Control::Branch {
                condition,
                then,
                otherwise,
            } => {
                let branch = |taken, target| {
                    (
                        vec![(condition, taken)],
                        self.exits(statement.procedure, target, Vec::new()),
                    )
                };
                vec![branch(true, *then), branch(false, *otherwise)]
            }
            _ => vec![(Vec::new(), self.unconditional_exits(statement))],
        };
        let start = branches.into_iter().map(|(conditions, exits)| Transition {
            conditions,
            actions: Vec::new(),
            exits,
        });
        extend(start.collect(), &statement.actions)
    }

    /// The locations that control can reach, as far as constant tests tell.
    pub fn reachable(&self) -> Locations {
        let mut seen = Locations::with_capacity(self.halt().0 + 1);
        let mut open = vec![self.start()];
        while let Some(location) = open.pop() {
            if !seen.put(location.0) && location != self.halt() {
                let mut ways = self.transitions(location);
                ways.retain(|way| {
                    (way.conditions.iter()).all(|&(test, value)| *test != Expr::Bool(!value))
                });
                open.extend(ways.iter().flat_map(|way| &way.exits).map(|exit| exit.to));
            }
        }
        seen
    }

    /// What a call assigns: the parameters, and the locals that declare a first value.
    pub fn on_entry<'a>(
        &'a self,
        callee: ProcId,
        arguments: &'a [Expr],
    ) -> Vec<(VarId, Option<&'a Expr>)> {
        let callee = self.procedure(callee);
        let passed = callee.parameters.iter().copied().zip(arguments);
        let reset = (callee.locals.iter())
            .filter_map(|&local| Some((local, self.variable(local).first_value.as_ref()?)));
        passed.chain(reset).map(|it| (it.0, Some(it.1))).collect()
    }

    fn unconditional_exits<'a>(&'a self, statement: &'a Statement) -> Vec<Exit<'a>> {
        let go = |target: &Target| self.exits(statement.procedure, *target, Vec::new());
        match &statement.control {
            Control::Goto(next) | Control::Assert { next, .. } => go(next),
            Control::Branch { .. } => unreachable!("a branch has a transition for each side"),
            Control::Choice(targets) => targets.iter().flat_map(go).collect(),
            Control::Call {
                callee,
                arguments,
                result,
                next,
            } => {
                let mut assignments = self.on_entry(*callee, arguments);
                let callee = self.procedure(*callee);
                if callee.entry != Target::End {
                    return self.exits(statement.procedure, callee.entry, assignments);
                }
                assignments.extend(result.map(|result| (result, None)));
                self.exits(statement.procedure, *next, assignments)
            }
            Control::Return(value) => self.returns(statement.procedure, value.as_ref(), Vec::new()),
        }
    }

    fn exits<'a>(
        &'a self,
        procedure: ProcId,
        target: Target,
        assignments: Vec<(VarId, Option<&'a Expr>)>,
    ) -> Vec<Exit<'a>> {
        match target {
            Target::At(to) => vec![Exit { to, assignments }],
            Target::End => self.returns(procedure, None, assignments),
        }
    }

    /// A call that ends its procedure makes that one return too, within the same step.
    fn returns<'a>(
        &'a self,
        procedure: ProcId,
        value: Option<&'a Expr>,
        assignments: Vec<(VarId, Option<&'a Expr>)>,
    ) -> Vec<Exit<'a>> {
        let (mut exits, mut seen) = (Vec::new(), FxHashSet::default());
        let mut open = vec![(procedure, value, assignments)];
        while let Some((procedure, value, assignments)) = open.pop() {
            if procedure == self.main {
                exits.push(Exit {
                    to: self.halt(),
                    assignments,
                });
                continue;
            }
            for site in self
                .call_sites(procedure)
                .iter()
                .map(|&site| self.statement(site))
            {
                let Control::Call { result, next, .. } = site.control else {
                    unreachable!("a call site is a call")
                };
                let mut assignments = assignments.clone();
                assignments.extend(result.map(|result| (result, value)));
                match next {
                    Target::At(to) => exits.push(Exit { to, assignments }),
                    Target::End if seen.insert((site.procedure, assignments.clone())) => {
                        open.push((site.procedure, None, assignments))
                    }
                    Target::End => {}
                }
            }
        }
        exits
    }
}

/// Continues each way by every way through a block.
fn extend<'a>(mut ways: Vec<Transition<'a>>, block: &'a [Action]) -> Vec<Transition<'a>> {
    for action in block {
        let testing = |condition, value| {
            let mut ways = ways.clone();
            ways.iter_mut()
                .for_each(|way| way.conditions.push((condition, value)));
            ways
        };
        match action {
            Action::If {
                condition,
                then,
                otherwise,
            } => {
                ways = [
                    extend(testing(condition, true), then),
                    extend(testing(condition, false), otherwise),
                ]
                .concat();
            }
            Action::Await(condition) => {
                let mut waiting = testing(condition, false);
                waiting.iter_mut().for_each(|way| way.exits.clear());
                ways = [testing(condition, true), waiting].concat();
            }
            _ => ways.iter_mut().for_each(|way| way.actions.push(action)),
        }
    }
    ways
}
