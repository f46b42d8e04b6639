//! Every program in `benchmarks/`: adding a case is adding a file.

mod abstractions;
#[cfg(feature = "cli")]
mod exports;
mod mutants;
#[cfg(feature = "cli")]
mod reports;
mod runs;
mod sweep;

use std::fs;
use std::path::Path;

use throng::syntax::Source;
use throng::system::{InvariantId, System};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Study {
    /// From the root of the repository.
    pub path: String,
    pub text: String,
}

pub fn proved() -> Vec<Study> {
    studies_in("")
}

pub fn broken() -> Vec<Study> {
    studies_in("broken")
}

/// The programs in this part of every subject's folder.
fn studies_in(part: &str) -> Vec<Study> {
    let entries = |folder| fs::read_dir(folder).unwrap().map(|it| it.unwrap().path());
    let mut studies: Vec<_> = entries(Path::new(ROOT).join("benchmarks"))
        .map(|subject| subject.join(part))
        .filter(|folder| folder.is_dir())
        .flat_map(entries)
        .filter(|file| file.extension().is_some_and(|it| it == "prg"))
        .map(|file| Study {
            path: (file.strip_prefix(ROOT).unwrap().to_str().unwrap()).replace('\\', "/"),
            text: Source::read(&file).unwrap().text,
        })
        .collect();
    assert!(!studies.is_empty(), "no programs in benchmarks/*/{part}");
    studies.sort_by(|a, b| a.path.cmp(&b.path));
    studies
}

/// Whether the tests have time for every program and every statement.
pub fn is_thorough() -> bool {
    std::env::var_os("THRONG_FUZZ_SECONDS").is_some()
}

/// Every `step`th of the programs, which spreads over the subjects, or all in a thorough run.
pub fn sample(studies: Vec<Study>, step: usize) -> impl Iterator<Item = Study> {
    let step = if is_thorough() { 1 } else { step };
    studies.into_iter().step_by(step)
}

impl Study {
    fn load(&self) -> System {
        System::load(Source::new(&self.path, &self.text), Vec::new(), None)
            .unwrap_or_else(|error| panic!("{error}"))
    }

    fn is_linearizable(&self) -> bool {
        self.text.contains("// Goal: linearizable")
    }

    /// The invariants that the `// Goal:` line names.
    fn goals(&self, system: &System) -> Vec<InvariantId> {
        let names = (self.text.lines())
            .find_map(|line| line.strip_prefix("// Goal: "))
            .unwrap_or_else(|| panic!("{} has no `// Goal:` line", self.path));
        (names.split(", "))
            .map(|name| system.invariant_named(name).unwrap())
            .collect()
    }
}

fn all_invariants(system: &System) -> Vec<InvariantId> {
    (0..system.invariants.len()).map(InvariantId).collect()
}

#[test]
fn the_readme_links_to_every_program() {
    let page = fs::read_to_string(Path::new(ROOT).join("benchmarks/README.md")).unwrap();
    for study in proved().iter().chain(&broken()) {
        let link = format!("]({})", &study.path["benchmarks/".len()..]);
        assert!(page.contains(&link), "{}", study.path);
    }
}

#[test]
fn the_goal_comes_first() {
    for study in proved().iter().chain(&broken()) {
        let goals = study.goals(&study.load());
        assert_eq!(goals[0], InvariantId(0), "{}", study.path);
    }
}
