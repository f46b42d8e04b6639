//! Ranks and cycles of small graphs.

use super::rank::{OrderEdge, Ranking, rank};

#[test]
fn classes_are_sorted_along_every_edge_or_else_lie_on_a_cycle() {
    let mut answers = [0; 2];
    for seed in 0..300 {
        let mut random = fastrand::Rng::with_seed(seed);
        let edge = |_| OrderEdge {
            from: random.usize(..6),
            to: random.usize(..6),
            strict: random.bool(),
        };
        let edges: Vec<_> = (0..5).map(edge).collect();
        match rank(6, &edges) {
            Ranking::Sorted(sorted) => {
                let place = |class| sorted.iter().position(|&it| it == class).unwrap();
                assert!(
                    edges
                        .iter()
                        .all(|it| place(it.from) + usize::from(it.strict) <= place(it.to))
                );
                answers[0] += 1;
            }
            Ranking::Cycle(cycle) => {
                let next = cycle.iter().cycle().skip(1);
                assert!(
                    cycle
                        .iter()
                        .zip(next)
                        .all(|(&a, &b)| edges[a].to == edges[b].from)
                );
                assert!(edges[cycle[0]].strict || cycle.len() > 1);
                answers[1] += 1;
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}
