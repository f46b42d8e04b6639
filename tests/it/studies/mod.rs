//! Every program in `benchmarks/`: adding a case is adding a file.

#[cfg(feature = "cli")]
mod exports;
#[cfg(feature = "cli")]
mod reports;
mod runs;
mod sweep;

use std::fs;
use std::path::Path;

use throng::syntax::Source;
use throng::system::{InvariantId, System};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

struct Study {
    /// From the root of the repository.
    path: String,
    text: String,
}

fn proved() -> Vec<Study> {
    studies_in("benchmarks")
}

fn broken() -> Vec<Study> {
    studies_in("benchmarks/broken")
}

fn studies_in(folder: &str) -> Vec<Study> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let mut studies: Vec<_> = entries
        .map(|entry| entry.unwrap().path())
        .filter(|file| file.extension().is_some_and(|it| it == "prg"))
        .map(|file| Study {
            path: format!("{folder}/{}", file.file_name().unwrap().display()),
            text: Source::read(&file).unwrap().text,
        })
        .collect();
    assert!(!studies.is_empty(), "no programs in {folder}");
    studies.sort_by(|a, b| a.path.cmp(&b.path));
    studies
}

impl Study {
    fn load(&self) -> System {
        System::load(Source::new(&self.path, &self.text), Vec::new(), None)
            .unwrap_or_else(|error| panic!("{error}"))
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
fn the_goal_comes_first() {
    for study in proved().iter().chain(&broken()) {
        let goals = study.goals(&study.load());
        assert_eq!(goals[0], InvariantId(0), "{}", study.path);
    }
}
