//! The check of a growing history agrees with the search through the orders of a whole one.

use fastrand::Rng;

use super::*;
use crate::explore::History;
use crate::system::DataType;

#[test]
fn a_history_has_an_explanation_exactly_if_it_is_linearizable() {
    let (mut good, mut bad) = (0, 0);
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let (data_type, threads) = (DataType::ALL[rng.usize(..3)], rng.usize(1..5));
        let first = Contents::from_iter((1..3).map(Element).filter(|_| rng.bool()));
        let mut history = History::starting(&first);
        let mut explanations = Explanations::new(first, threads);
        for position in 0..14 {
            let (thread, mut events) = (Tid::new(rng.usize(..threads)), Events::default());
            let element = Element(rng.u32(..3));
            if let Some(call) = explanations.pending[thread.index()] {
                let mut owed = explanations.all.iter().map(|it| it.owed[thread.index()]);
                let response = match data_type {
                    // Mostly right, so that histories get long.
                    _ if rng.u8(..3) > 0 => owed.find_map(|it| it).unwrap(),
                    _ if !call.operation.has_result() => Response::Nothing,
                    DataType::Set => Response::Bool(rng.bool()),
                    DataType::Stack | DataType::Queue => Response::Elem(element),
                };
                explanations = explanations.after_return(thread, response);
                events.response = Some(response);
            } else {
                let operation = *rng.choice(data_type.operations()).unwrap();
                let invocation = Invocation {
                    operation,
                    argument: operation.has_argument().then_some(element),
                };
                explanations = explanations.after_call(thread, invocation);
                events.invocation = Some(invocation);
            }
            history.record(position, thread, events);
            let is_explained = explanations.count() > 0;
            assert_eq!(is_explained, history.is_linearizable(), "{history:?}");
            if !is_explained {
                break;
            }
        }
        *(if explanations.count() > 0 {
            &mut good
        } else {
            &mut bad
        }) += 1;
    }
    assert!(good > 500 && bad > 500, "{good} {bad}");
}
