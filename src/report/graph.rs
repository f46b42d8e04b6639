//! The support that a proof used, as a proof graph or as DOT.

use std::collections::{BTreeMap, BTreeSet};

use super::standing::Standing;
use super::{Report, Verdict};
use crate::system::{InvariantId, Location, Premise, Support, System};

impl Report {
    /// A `.graph` file with the support that each condition used, which proves the same again.
    pub fn to_graph(&self) -> String {
        let mut text = "// The support that each condition used.\n".to_owned();
        if !self.assumed.is_empty() {
            let assumed = self.assumed.join(", ");
            text.push_str(&format!("// Assumed, under --assume-support: {assumed}\n"));
        }
        for row in &self.invariants {
            text.push_str(&format!("\n=> {}", row.name));
            if !row.cases.is_empty() {
                text.push_str(&format!(" [\n  {}\n]", row.cases.join(";\n  ")));
            }
            text.push('\n');
        }
        text
    }

    /// The dependencies in Graphviz's language, with an arrow from each support to what needs it.
    pub fn to_dot(&self) -> String {
        let mut text = "digraph proof {\n  node [shape=box];\n".to_owned();
        for node in self.dependencies() {
            let style = match node.standing {
                Some(Standing::Verdict(Verdict::Proved)) => "",
                Some(Standing::Verdict(Verdict::Failed) | Standing::Violated) => " [color=red]",
                Some(_) => " [color=orange]",
                None => " [style=dashed]",
            };
            text.push_str(&format!("  \"{}\"{style};\n", node.name));
            for support in node.needs {
                text.push_str(&format!("  \"{support}\" -> \"{}\";\n", node.name));
            }
        }
        text + "}\n"
    }

    /// The invariants of a complete proof that no other invariant and no assertion used.
    ///
    /// Those that were asked for by name, and the goals of a graph, are left out. Otherwise there is
    /// no telling a goal from dead weight.
    pub fn unneeded(&self) -> Vec<&str> {
        if self.verdict != Verdict::Proved {
            return Vec::new();
        }
        let nodes = self.dependencies();
        let needed: BTreeSet<_> = nodes.iter().flat_map(|node| node.needs).collect();
        let names = self.invariants.iter().map(|row| &row.name);
        names
            .filter(|name| !needed.contains(name) && !self.goals.contains(name))
            .map(String::as_str)
            .collect()
    }

    pub(super) fn dependencies(&self) -> Vec<Node<'_>> {
        let assumed = self.assumed.iter().map(|name| Node {
            name: name.clone(),
            standing: None,
            needs: &[],
        });
        let invariants = self.invariants.iter().map(|row| Node {
            name: row.name.clone(),
            standing: Some(row.row().standing),
            needs: &row.depends_on,
        });
        let assertions = self.assertions.iter().map(|row| Node {
            name: format!("assertion {}", row.location),
            standing: Some(row.row().standing),
            needs: &row.depends_on,
        });
        assumed.chain(invariants).chain(assertions).collect()
    }
}

/// An invariant or an assertion, with its support.
pub(super) struct Node<'a> {
    pub name: String,
    /// `None` for what was assumed.
    pub standing: Option<Standing>,
    pub needs: &'a [String],
}

/// One case for each location, or two where `self` and `others` differ.
pub(super) fn cases(system: &System, used: &[(Location, Premise, Vec<Support>)]) -> Vec<String> {
    let mut locations = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (location, premise, support) in used {
        if *premise != Premise::Init && !support.is_empty() {
            let premises = locations.entry(*location).or_default();
            premises.insert(*premise, supports(system, support));
        }
    }
    let mut cases = Vec::new();
    for (location, premises) in locations {
        match (premises.get(&Premise::Own), premises.get(&Premise::Others)) {
            (Some(own), Some(others)) if own == others => cases.push(case(location, None, own)),
            _ => cases.extend(
                premises
                    .iter()
                    .map(|(it, text)| case(location, Some(*it), text)),
            ),
        }
    }
    cases
}

pub(super) fn case(location: Location, premise: Option<Premise>, support: &str) -> String {
    let premise = match premise {
        Some(Premise::Own) => "S:",
        Some(Premise::Others) => "O:",
        Some(Premise::Init) | None => "",
    };
    format!("{}:{premise} {support}", location.0)
}

/// Names parts by their tags where all of them have one, and the whole invariant otherwise.
pub(super) fn supports(system: &System, supports: &[Support]) -> String {
    let mut used = BTreeMap::<InvariantId, BTreeSet<usize>>::new();
    for support in supports {
        used.entry(support.invariant)
            .or_default()
            .extend(&support.parts);
    }
    let name = |(id, parts): (InvariantId, BTreeSet<usize>)| {
        let invariant = &system.invariants[id.0];
        let tags = parts
            .iter()
            .map(|&part| invariant.parts[part].tag.as_deref());
        let mut tags = tags.collect::<Option<Vec<_>>>().unwrap_or_default();
        tags.dedup();
        match tags.as_slice() {
            [] => invariant.name.clone(),
            [tag] => format!("{}::{tag}", invariant.name),
            tags => format!("{}::{{{}}}", invariant.name, tags.join(", ")),
        }
    };
    used.into_iter().map(name).collect::<Vec<_>>().join(", ")
}
