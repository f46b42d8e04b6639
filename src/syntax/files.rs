//! Finds the `.inv` files that paths name.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::source::unreadable;
use super::{Diagnostic, Source};

/// Reads a `.inv` file, or those of a folder in order of name, leaving out its subfolders.
pub fn read_invariants(path: impl AsRef<Path>) -> Result<Vec<Source>, Diagnostic> {
    read_all_invariants(&[path])
}

/// Like [`read_invariants`] for several paths. A file that is reached twice is read once.
pub fn read_all_invariants(paths: &[impl AsRef<Path>]) -> Result<Vec<Source>, Diagnostic> {
    let mut seen = FxHashSet::default();
    let mut sources = Vec::new();
    for path in paths {
        for file in list(path.as_ref())? {
            let (identity, source) = follow(file)?;
            if seen.insert(identity) {
                sources.push(source);
            }
        }
    }
    Ok(sources)
}

fn is_invariant_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("inv"))
}

fn list(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(path).map_err(|cause| unreadable(path, &cause))? {
        let entry = entry.map_err(|cause| unreadable(path, &cause))?;
        // Editors and archivers leave hidden twins such as `.#a.inv` and `._a.inv`.
        let hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let file = entry.path();
        if !hidden && is_invariant_file(&file) && !file.is_dir() {
            files.push(file);
        }
    }
    if files.is_empty() {
        let name = path.display().to_string();
        return Err(
            Diagnostic::error(format!("the folder `{name}` holds no `.inv` file"))
                .in_file(&name)
                .help("subfolders are not searched: name the one that holds the invariants"),
        );
    }
    files.sort();
    Ok(files)
}

/// Follows symbolic links that were checked out as text.
fn follow(mut path: PathBuf) -> Result<(PathBuf, Source), Diagnostic> {
    let mut visited = FxHashSet::default();
    loop {
        let source = Source::read(&path)?;
        // A pipe has no canonical name.
        let identity = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
        let text = source.text.trim();
        let is_link = !text.contains(['\n', ':']) && !text.starts_with('/');
        if !is_link || !is_invariant_file(Path::new(text)) {
            return Ok((identity, source));
        }
        path = path.with_file_name(text);
        let problem = if !visited.insert(identity) {
            "which leads back to it in a loop"
        } else if !path.exists() {
            "which does not exist"
        } else {
            continue;
        };
        let message = format!("`{}` is a link to `{text}`, {problem}", source.name);
        return Err(Diagnostic::error(message).in_file(&source.name));
    }
}
