//! Resolves the invariants, tags and locations that a proof graph names.

use rustc_hash::FxHashMap;

use super::{Checked, Names};
use crate::syntax::Diagnostic;
use crate::syntax::ast::{self, Name};
use crate::system::{Case, Graph, Invariant, InvariantId, Location, Node, Premise, Support};

pub(in crate::system) fn unknown_invariant(name: &str, invariants: &[Invariant]) -> Diagnostic {
    let known: Vec<_> = invariants
        .iter()
        .map(|invariant| invariant.name.as_str())
        .collect();
    let help = match known.as_slice() {
        [] => "no invariant was read: name their file or folder with `-d`".to_owned(),
        known => format!("the invariants that were read are {}", known.join(", ")),
    };
    Diagnostic::error(format!("unknown invariant `{name}`"))
        .help(help)
        .suggest(name, known)
}

pub(in crate::system) fn graph<'a>(
    names: &Names<'a>,
    invariants: &[Invariant],
    trees: &[ast::Node<'a>],
) -> Checked<Graph> {
    let ids = invariants
        .iter()
        .enumerate()
        .map(|(id, it)| (it.name.as_str(), InvariantId(id)))
        .collect();
    let resolver = Resolver {
        names,
        invariants,
        ids,
    };
    let mut seen = FxHashMap::default();
    let mut nodes = Vec::new();
    for tree in trees {
        let general = resolver.supports(&tree.general)?;
        let invariant = resolver.invariant(tree.invariant)?;
        if let Some(first) = seen.insert(invariant, tree.invariant.span) {
            let line = names.sources.line(first);
            return Err(names
                .error(
                    tree.invariant.span,
                    format!("duplicate node `{}`", tree.invariant.text),
                )
                .help(format!("merge it with the node on line {line}")));
        }
        let mut cases = Vec::new();
        for case in &tree.cases {
            let locations = names.locations(
                &case.positions,
                0..names.statements + 1,
                tree.invariant.span,
            )?;
            let premise = case
                .premise
                .map(|word| resolver.premise(word))
                .transpose()?;
            let support = resolver.supports(&case.support)?;
            // LEAP's graphs give tactics to location 0, the start, which assumes no support.
            let steps = locations.ones().filter(|&number| number > 0).map(Location);
            cases.extend(steps.map(|location| Case {
                location,
                premise,
                support: support.clone(),
            }));
        }
        nodes.push(Node {
            invariant,
            general,
            cases,
        });
    }
    Ok(Graph { nodes })
}

struct Resolver<'n, 'a> {
    names: &'n Names<'a>,
    invariants: &'n [Invariant],
    ids: FxHashMap<&'n str, InvariantId>,
}

impl Resolver<'_, '_> {
    fn invariant(&self, name: Name<'_>) -> Checked<InvariantId> {
        let unknown =
            || unknown_invariant(name.text, self.invariants).at(self.names.sources, name.span);
        self.ids.get(name.text).copied().ok_or_else(unknown)
    }

    fn premise(&self, word: Name<'_>) -> Checked<Premise> {
        match word.text {
            "S" | "N" => Ok(Premise::Own),
            "O" | "E" => Ok(Premise::Others),
            other => Err(self
                .names
                .error(word.span, format!("unknown premise `{other}`"))
                .help(
                    "write `S` for `self` or `O` for `others`; a tag is written `invariant::tag`",
                )),
        }
    }

    fn supports(&self, trees: &[ast::Support<'_>]) -> Checked<Vec<Support>> {
        trees.iter().map(|tree| self.support(tree)).collect()
    }

    fn support(&self, tree: &ast::Support<'_>) -> Checked<Support> {
        let invariant = self.invariant(tree.invariant)?;
        let all = &self.invariants[invariant.0].parts;
        let known = || all.iter().filter_map(|part| part.tag.as_deref());
        if let Some(tag) = tree
            .tags
            .iter()
            .find(|tag| !known().any(|other| other == tag.text))
        {
            return Err(self
                .names
                .error(
                    tag.span,
                    format!("unknown tag `{}` in `{}`", tag.text, tree.invariant.text),
                )
                .help(format!("put `#{}:` before one of its formulas", tag.text))
                .suggest(tag.text, known()));
        }
        let named = |index: &usize| {
            tree.tags.is_empty()
                || tree
                    .tags
                    .iter()
                    .any(|tag| all[*index].tag.as_deref() == Some(tag.text))
        };
        Ok(Support {
            invariant,
            parts: (0..all.len()).filter(named).collect(),
        })
    }
}
