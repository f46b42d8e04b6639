//! Says in words which rule of linearizability a step breaks.

use super::monitors::{Activity, Observer};
use crate::prove::CounterModel;
use crate::system::state::{Element, State, ThreadId, Value};
use crate::system::{Implementation, Monitor, Operation, Rule};

#[derive(Clone, Debug)]
pub(super) struct Breach {
    pub rule: Rule,
    /// What the step does, to follow "It".
    pub deed: String,
    /// Whether the step keeps the rule, in a way that the conditions cannot express.
    pub is_beyond_proof: bool,
}

/// Where the step was found.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// Its monitors hold whatever the invariants allow.
    CounterModel,
    Run,
}

impl Breach {
    pub fn of_model(observer: Observer<'_>, rule: Rule, model: &CounterModel) -> Breach {
        let states = [&model.before, model.after.as_ref().unwrap_or(&model.before)];
        let inside = model.mover.and_then(|it| operation(observer, it, states));
        let is_about_change = matches!(rule, Rule::Inside | Rule::Effect | Rule::Once);
        if is_about_change && is_misjudged(observer, rule, model, inside) {
            let deed = "moves data between more cells than the proof can follow. If a run can take this step, no support will help".to_owned();
            return Breach {
                rule,
                deed,
                is_beyond_proof: true,
            };
        }
        Breach::new(observer, rule, inside, Origin::CounterModel)
    }

    /// `states` are those before and after the step.
    pub fn of_run(
        observer: Observer<'_>,
        rule: Rule,
        mover: ThreadId,
        states: [&State; 2],
    ) -> Breach {
        let inside = operation(observer, mover, states);
        Breach::new(observer, rule, inside, Origin::Run)
    }

    fn new(
        observer: Observer<'_>,
        rule: Rule,
        inside: Option<&Implementation>,
        origin: Origin,
    ) -> Breach {
        let program = &observer.system.program;
        let procedure = inside.map_or("an operation", |it| &program.procedure(it.procedure).name);
        let deed = match (rule, inside.map(|it| it.operation)) {
            (Rule::Inside, _) => "changes the contents outside any operation".to_owned(),
            (Rule::Effect, Some(Operation::Contains)) => {
                "changes the contents, which contains must leave alone".to_owned()
            }
            (Rule::Effect, operation) => format!(
                "changes the contents in a way that is not the effect of {}",
                operation.map_or("its operation", Operation::name)
            ),
            (Rule::Once, _) => {
                format!("changes the contents a second time in one call of {procedure}")
            }
            (Rule::Outcome, _) => format!(
                "returns from {procedure} with a result that does not go with the call's change to the contents"
            ),
            (Rule::Hindsight, Some(Operation::Push | Operation::Enqueue)) => match origin {
                Origin::CounterModel => format!(
                    "returns from a call of {procedure} that is not known to have changed the contents"
                ),
                Origin::Run => {
                    format!("returns from a call of {procedure} that has not changed the contents")
                }
            },
            (Rule::Hindsight, _) => format!(
                "returns from {procedure} with no change to the contents, and a result that {} during the call",
                match origin {
                    Origin::CounterModel => "is not known to have been right",
                    Origin::Run => "was never right without one",
                }
            ),
        };
        Breach {
            rule,
            deed,
            is_beyond_proof: false,
        }
    }

    pub fn sentence(&self) -> String {
        format!("It {}.", self.deed)
    }

    /// The rule's name in JSON.
    pub fn key(&self) -> &'static str {
        match self.rule {
            Rule::Inside => "inside",
            Rule::Effect => "effect",
            Rule::Once => "once",
            Rule::Outcome => "outcome",
            Rule::Hindsight => "hindsight",
        }
    }

    /// The same in a few words, for a list.
    pub fn summary(&self) -> &'static str {
        match self.rule {
            Rule::Inside => "a change outside any operation",
            Rule::Effect => "a change that is not the operation's effect",
            Rule::Once => "a second change in one call",
            Rule::Outcome => "a result that does not go with the change",
            Rule::Hindsight => "a return that nothing in the call justifies",
        }
    }
}

/// The operation that a step belongs to, as its calling and its returning step do.
fn operation<'a>(
    observer: Observer<'a>,
    mover: ThreadId,
    states: [&State; 2],
) -> Option<&'a Implementation> {
    (states.into_iter()).find_map(|state| match observer.activity(state, mover) {
        Activity::Inside(implementation) => Some(implementation),
        Activity::Outside | Activity::Unknown => None,
    })
}

/// Whether the contents show that the rule is kept after all. The conditions compare sequences
/// cell by cell, and so miss that a step which moves much data changes little.
fn is_misjudged(
    observer: Observer<'_>,
    rule: Rule,
    model: &CounterModel,
    inside: Option<&Implementation>,
) -> bool {
    let (Some(mover), Some(after)) = (model.mover, &model.after) else {
        return false;
    };
    let (Some(old), Some(new)) = (observer.elements(&model.before), observer.elements(after))
    else {
        return false;
    };
    let is_argument = |element: &Element| {
        observer.value(&model.before, mover, Monitor::Argument) == Some(&Value::Element(*element))
    };
    let is_added = |end: Option<(&Element, &[Element])>| {
        end.is_some_and(|(added, others)| is_argument(added) && others == old)
    };
    let is_effect = inside.is_some_and(|it| match it.operation {
        Operation::Push => is_added(new.split_first()),
        Operation::Enqueue => is_added(new.split_last()),
        Operation::Pop | Operation::Dequeue => old.get(1..) == Some(&new),
        Operation::Insert | Operation::Remove | Operation::Contains => false,
    });
    old == new || (rule == Rule::Effect && is_effect)
}
