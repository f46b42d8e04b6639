//! The files of the prover, and those of inference, import one another in one direction only.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

/// For each file or folder of a folder of `src`, the names that it imports from that folder.
fn imports(folder: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut imports = BTreeMap::new();
    for entry in fs::read_dir(format!("{}/src/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap() {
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
                "use super::".to_owned()
            } else {
                format!("use crate::{folder}::")
            };
            let text = fs::read_to_string(file).unwrap();
            let paths = text.lines().filter_map(|line| line.strip_prefix(&prefix));
            names.extend(paths.map(|it| it.split("::").next().unwrap().to_owned()));
        }
        imports.insert(name, names);
    }
    imports
}

/// A name that is no file comes through `mod.rs`, which imports everything, and so is a circle too.
fn has_no_circle(mut left: BTreeMap<String, BTreeSet<String>>) {
    let mut done = BTreeSet::new();
    while let Some((name, _)) = left.iter().find(|it| it.1.is_subset(&done)) {
        let name = name.clone();
        left.remove(&name);
        done.insert(name);
    }
    assert!(left.is_empty(), "{left:#?}");
}

#[test]
fn the_prover_has_no_import_circle() {
    let imports = imports("prove");
    assert!(imports["discharge"].contains("obligation"));
    has_no_circle(imports);
}

#[test]
fn inference_has_no_import_circle() {
    let imports = imports("infer");
    assert!(imports["houdini"].contains("support"));
    has_no_circle(imports);
}
