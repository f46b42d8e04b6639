//! The files of the prover import one another in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

/// For each file or folder of `src/prove`, the names that it imports from that folder.
fn imports() -> BTreeMap<String, BTreeSet<String>> {
    let mut imports = BTreeMap::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/prove")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let files = match fs::read_dir(&path) {
            Ok(inner) => inner.map(|it| it.unwrap().path()).collect(),
            Err(_) => vec![path.clone()],
        };
        let mut names = BTreeSet::new();
        for file in files {
            let is_top = file == path || file.ends_with("mod.rs");
            let prefix = if is_top {
                "use super::"
            } else {
                "use crate::prove::"
            };
            let text = fs::read_to_string(file).unwrap();
            let paths = text.lines().filter_map(|line| line.strip_prefix(prefix));
            names.extend(paths.map(|it| it.split("::").next().unwrap().to_owned()));
        }
        imports.insert(name, names);
    }
    imports
}

/// A name that is no file comes through `mod.rs`, which imports everything, and so is a circle too.
#[test]
fn the_prover_has_no_import_circle() {
    let mut left = imports();
    assert!(left["discharge"].contains("obligation"));
    let mut done = BTreeSet::new();
    while let Some((name, _)) = left.iter().find(|it| it.1.is_subset(&done)) {
        let name = name.clone();
        left.remove(&name);
        done.insert(name);
    }
    assert!(left.is_empty(), "{left:#?}");
}
