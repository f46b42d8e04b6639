//! A search and the run that it found, in the program's own names.

use super::Excerpt;
use super::breach::Breach;
use super::cast::Cast;
use super::draft::{Draft, procedure_of};
use super::history::Timeline;
use super::monitors::{Activity, Observer};
use super::names::Names;
use super::scene::Scene;
use crate::explore::{Exploration, Run, Searched, Violation};
use crate::system::state::{State, ThreadId};
use crate::system::{Expr, Location, Monitor, System};

/// What running the program found.
#[derive(Clone, Debug)]
pub struct Search {
    pub(super) schedule: Option<Schedule>,
    pub(super) searched: Searched,
    /// A run into a deadlock, where that does not count as a violation.
    pub(super) deadlock: Option<Schedule>,
    /// A run that breaks a rule of linearizability with a history that is fine, which is no violation.
    pub(super) broken_rule: Option<Schedule>,
}

#[derive(Clone, Debug)]
pub(super) struct Schedule {
    pub violation: Violation,
    /// The invariant that is violated.
    pub invariant: Option<String>,
    /// The conjunct that is false, the statement that goes wrong, or the first that waits.
    pub culprit: Excerpt,
    /// In a deadlock, each thread that has not halted, and where it waits.
    pub waiting: Vec<(String, Excerpt)>,
    /// For a run that was judged by the `linearizable` goal.
    pub history: Option<Timeline>,
    /// The rule that the last step breaks, and a sentence on the contents around that step.
    pub breach: Option<(Breach, String)>,
    pub threads: usize,
    /// What is said of the threads as a whole.
    pub roll: Option<String>,
    pub start: Scene,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub thread: ThreadId,
    /// The name of the thread, with its process.
    pub name: String,
    pub location: Location,
    pub statement: Excerpt,
    pub after: Scene,
}

impl Search {
    pub fn new(system: &System, exploration: &Exploration) -> Search {
        let mut schedule = (exploration.run.as_ref()).map(|run| Schedule::new(system, run));
        Search {
            broken_rule: schedule.take_if(|it| matches!(it.violation, Violation::BrokenRule(..))),
            schedule,
            searched: exploration.searched.clone(),
            deadlock: None,
        }
    }

    /// The run that was found, whether or not it violates anything.
    pub(super) fn run(&self) -> Option<&Schedule> {
        self.schedule.as_ref().or(self.broken_rule.as_ref())
    }

    /// Adds a run into a deadlock, as a warning.
    pub fn warning_of(self, system: &System, deadlock: Option<&Run>) -> Search {
        Search {
            deadlock: deadlock.map(|run| Schedule::new(system, run)),
            ..self
        }
    }

    /// A search that time ended before it began.
    pub fn out_of_time() -> Search {
        Search {
            schedule: None,
            broken_rule: None,
            deadlock: None,
            searched: Searched {
                timed_out: true,
                ..Searched::default()
            },
        }
    }
}

impl Schedule {
    fn new(system: &System, run: &Run) -> Schedule {
        let program = &system.program;
        let statement = |at| Excerpt::new(&system.sources, program.statement(at).span);
        let cast = Cast::numbered(program, &run.start);
        let (mut watched, mut waiting) = (Vec::new(), Vec::new());
        let (invariant, culprit) = match run.violation {
            Violation::Invariant { id, part, .. } => {
                let invariant = &system.invariants[id.0];
                let part = &invariant.parts[part];
                part.formula.walk(&mut |expr| {
                    if let Expr::Local(variable, _) = expr {
                        watched.push(*variable);
                    }
                });
                let conjunct = Excerpt::new(&system.sources, part.span);
                (Some(invariant.name.clone()), conjunct)
            }
            Violation::NotLinearizable(_) | Violation::BrokenRule(..) => {
                let goal = program
                    .linearizability
                    .as_ref()
                    .expect("a history has a goal");
                let invariant = &system.invariants[goal.invariant.0];
                let heading = Excerpt::new(&system.sources, invariant.parts[0].span);
                (Some(invariant.name.clone()), heading)
            }
            Violation::Assertion(at)
            | Violation::NullWrite(at)
            | Violation::EmptySet(at)
            | Violation::UseAfterFree(at)
            | Violation::DoubleFree(at) => (None, statement(at)),
            Violation::Deadlock => {
                let last = run.steps.last().map_or(&run.start, |step| &step.after);
                for (number, thread) in last.threads.iter().enumerate() {
                    let at = thread.location.filter(|&at| at != program.halt());
                    waiting.extend(at.map(|at| (cast.title(ThreadId(number)), statement(at))));
                }
                (None, waiting[0].1.clone())
            }
        };

        let observer = Observer::of(system);
        let (monitors, holder) = observer.map(|it| monitors(it, run)).unwrap_or_default();
        // The locals of procedures that a thread is not in would drown those that matter.
        let draft = |state: &State, earlier: Option<&State>, is_last: bool| {
            let here = |thread| procedure_of(program, state, thread);
            let show = |thread, local| {
                program.variable(local).owner == here(thread) || is_last && watched.contains(&local)
            };
            let mut draft = Draft::new(program, state, earlier, here, show);
            let is_wanted = |thread, activity, monitor| {
                let is_inside = matches!(activity, Activity::Inside(_));
                let matters = holder.map_or(is_inside || is_last, |it| is_inside && it == thread);
                matters && monitors.contains(&monitor)
            };
            if let Some(observer) = observer {
                draft.readings = observer.readings(state, &cast, is_wanted);
            }
            draft
        };
        let mut drafts = vec![draft(&run.start, None, run.steps.is_empty())];
        let mut earlier = &run.start;
        for (step, count) in run.steps.iter().zip(1..) {
            drafts.push(draft(&step.after, Some(earlier), count == run.steps.len()));
            earlier = &step.after;
        }
        if let (Violation::Invariant { id, bound, .. }, Some(last)) =
            (&run.violation, drafts.last_mut())
        {
            last.bind(&system.invariants[id.0].variables, bound);
        }

        let mut names = Names::new(&cast, &program.enums);
        let history = match &run.violation {
            Violation::NotLinearizable(history) | Violation::BrokenRule(_, history) => {
                Timeline::introduce(history, &mut names);
                observer.zip(Some(history))
            }
            _ => None,
        };
        let mut scenes = Draft::scenes(drafts, &mut names).into_iter();
        let start = scenes.next().unwrap_or_default();
        let steps = run.steps.iter().zip(scenes).map(|(step, after)| Step {
            thread: step.thread,
            name: cast.title(step.thread),
            location: step.location,
            statement: statement(step.location),
            after,
        });
        Schedule {
            violation: run.violation.clone(),
            invariant,
            culprit,
            waiting,
            history: history
                .map(|(observer, history)| Timeline::new(observer, run, history, &names)),
            breach: observer.and_then(|it| breach(it, run, &names)),
            threads: run.start.threads.len(),
            roll: cast.roll(),
            start,
            steps: steps.collect(),
        }
    }

    pub fn end(&self) -> &Scene {
        self.steps.last().map_or(&self.start, |step| &step.after)
    }
}

/// The monitors that explain a run, and the thread whose they are if it is only one.
fn monitors(observer: Observer<'_>, run: &Run) -> (Vec<Monitor>, Option<ThreadId>) {
    match run.violation {
        Violation::Invariant { id, part, .. } => {
            let formula = &observer.system.invariants[id.0].parts[part].formula;
            (observer.read_by(formula), None)
        }
        Violation::BrokenRule(rule, _) => {
            let mover = run.steps.last().map(|it| it.thread);
            (observer.goal.judged_by(rule), mover)
        }
        _ => (Vec::new(), None),
    }
}

fn breach(observer: Observer<'_>, run: &Run, names: &Names<'_>) -> Option<(Breach, String)> {
    let Violation::BrokenRule(rule, _) = run.violation else {
        return None;
    };
    let (last, earlier) = run.steps.split_last()?;
    let states = [
        earlier.last().map_or(&run.start, |it| &it.after),
        &last.after,
    ];
    let contents = states.map(|state| match observer.elements(state) {
        Some(elements) => observer.contents(&elements).text(names),
        None => "not known".to_owned(),
    });
    let sentence = match contents {
        [old, new] if old == new => format!("The contents are {old} before the step and after it."),
        [old, new] => format!("The contents are {old} before the step, and {new} after it."),
    };
    Some((
        Breach::of_run(observer, rule, last.thread, states),
        sentence,
    ))
}

impl Step {
    /// The variables and cells that the step changed.
    pub fn changes(&self) -> Vec<String> {
        let variables = self.after.bindings.iter().filter(|it| it.changed);
        let cells = self.after.cells().filter(|node| node.changed).map(|node| {
            let next = node.next.as_deref().unwrap_or("null");
            format!("[{}: {}] → {next}", node.address, node.contents)
        });
        let variables = variables.map(|it| it.form.join(&it.label, &it.text));
        variables.chain(cells).collect()
    }
}
