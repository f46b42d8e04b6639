//! Links the release binary statically on GNU/Linux, where the C library allows it.
//!
//! Loading shared libraries takes longer than solving most scripts. `+crt-static` cannot be asked
//! for one binary alone, so the linker is shown a folder in which each library is its archive.

use std::env::var;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

/// What Rust's standard library links, and the archives that stand for each.
const LIBRARIES: [(&str, &[&str]); 7] = [
    ("gcc_s", &["gcc_eh"]),
    ("util", &["util"]),
    ("rt", &["rt"]),
    ("pthread", &["pthread"]),
    ("m", &["m"]),
    ("dl", &["dl"]),
    ("c", &["c", "gcc_eh", "gcc"]),
];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=THRONG_DYNAMIC");
    if is_wanted()
        && let Some(folder) = write_stand_ins()
    {
        for argument in ["-static", "-no-pie", &format!("-L{}", folder.display())] {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}

/// Whoever chooses a target, a linker or flags gets exactly what they chose.
fn is_wanted() -> bool {
    let is = |name: &str, value: &str| var(name).is_ok_and(|it| it == value);
    let is_unset = |name| var(name).unwrap_or_default().is_empty();
    var("TARGET").is_ok_and(|target| target.ends_with("-linux-gnu") && is("HOST", &target))
        && is("PROFILE", "release")
        && ["THRONG_DYNAMIC", "RUSTC_LINKER", "CARGO_ENCODED_RUSTFLAGS"]
            .into_iter()
            .all(is_unset)
}

/// `None` if an archive is not installed.
fn write_stand_ins() -> Option<PathBuf> {
    let folder = PathBuf::from(var("OUT_DIR").ok()?);
    for (library, archives) in LIBRARIES {
        let paths: Option<Vec<_>> = archives.iter().copied().map(archive).collect();
        let script = format!("GROUP(\"{}\")\n", paths?.join("\" \""));
        fs::write(folder.join(format!("lib{library}.a")), script).ok()?;
    }
    Some(folder)
}

fn archive(name: &str) -> Option<String> {
    let question = format!("-print-file-name=lib{name}.a");
    let answer = Command::new("cc").arg(question).output().ok()?.stdout;
    let path = String::from_utf8(answer).ok()?.trim().to_owned();
    path.starts_with('/').then_some(path)
}
