//! Files as people save them, and folders of invariants.

use std::fs;

use throng::syntax::{Source, limits, read_all_invariants, read_invariants};

const TEXT: &str = "// café\nglobal int x\nprocedure main() begin skip; end";

#[test]
fn every_encoding_gives_the_same_text() {
    let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{TEXT}");
    let variants = [
        marked.clone().into_bytes(),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        wide(TEXT, u16::to_le_bytes),
        wide(&TEXT.replace('\n', "\r\n"), u16::to_be_bytes),
        TEXT.replace('\n', "\r\n").into_bytes(),
        TEXT.replace('\n', "\r").into_bytes(),
        TEXT.replace(' ', "\u{a0}").into_bytes(),
        TEXT.replace(' ', "\u{a0}")
            .chars()
            .map(|latin1| latin1 as u8)
            .collect(),
        format!("{TEXT}\x1a").into_bytes(),
    ];
    for bytes in variants {
        assert_eq!(Source::decode("a", &bytes).unwrap().text, TEXT, "{bytes:?}");
    }
}

#[test]
fn latin1_in_a_comment_leaves_symbols_intact() {
    let bytes = [b"// caf\xe9\n", "a ∧ b".as_bytes()].concat();
    assert_eq!(Source::decode("a", bytes).unwrap().text, "// café\na ∧ b");
}

#[test]
fn empty_binary_and_huge_files_are_refused() {
    let huge = vec![b' '; limits::FILE_BYTES + 1];
    let cases: [(&[u8], _); 5] = [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0", "binary"),
        (&[0; 64], "binary"),
        (&huge, "too large"),
    ];
    for (bytes, message) in cases {
        let error = Source::decode("a.prg", bytes).unwrap_err();
        assert!(error.message().contains(message), "{error}");
        assert_eq!(error.file(), Some("a.prg"));
    }
}

#[test]
fn a_folder_is_read_in_order_and_links_are_followed_once() {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().join("mes invariants é");
    fs::create_dir_all(folder.join("sub.inv")).unwrap();
    for (name, text) in [
        ("b.inv", "invariant b: true"),
        ("a.inv", "invariant a: true"),
        ("c.inv", "../shared.inv"),
        ("d.inv", "c.inv\n"),
        ("../shared.inv", "invariant shared: true"),
        ("notes.txt", "no"),
        ("._a.inv", "\0"),
        ("sub.inv/e.inv", "no"),
    ] {
        fs::write(folder.join(name), text).unwrap();
    }
    let sources = read_all_invariants(&[folder.clone(), folder.join("a.inv")]).unwrap();
    let texts: Vec<_> = sources.iter().map(|source| source.text.as_str()).collect();
    assert_eq!(
        texts,
        [
            "invariant a: true",
            "invariant b: true",
            "invariant shared: true"
        ]
    );
}

#[test]
fn paths_that_lead_nowhere_are_refused() {
    let root = tempfile::tempdir().unwrap();
    let message = |name| {
        read_invariants(root.path().join(name))
            .unwrap_err()
            .to_string()
    };
    assert!(message("").contains("holds no `.inv` file"));
    assert!(message("absent.inv").contains("cannot read"));
    for (name, text) in [
        ("a.inv", "b.inv"),
        ("b.inv", "./a.inv"),
        ("c.inv", "gone.inv"),
    ] {
        fs::write(root.path().join(name), text).unwrap();
    }
    assert!(message("a.inv").contains("in a loop"));
    assert!(message("c.inv").contains("does not exist"));
}
