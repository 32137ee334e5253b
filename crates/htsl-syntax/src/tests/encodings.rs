//! However a file was saved, it means the same.

use super::shape;
use crate::{SourceFile, load};

const CLEAN: &str =
    "// café, – “quoted”\nprogram p {\n  cell x: int; // €\n  x++;\n}\nproperty q: G x >= 0;\n";

fn loaded(bytes: &[u8]) -> String {
    shape(&load(&[SourceFile::decode("file", bytes).unwrap()], None).unwrap())
}

fn refusal(bytes: &[u8]) -> String {
    match SourceFile::decode("file", bytes) {
        Ok(file) => load(&[file], None).unwrap_err().remove(0).message,
        Err(error) => error.message,
    }
}

#[test]
fn every_way_to_save_a_text_gives_the_same_specification() {
    let texts = [
        CLEAN.to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
        CLEAN.trim_end().to_owned(),
    ];
    for text in texts {
        let mut variants = vec![encoding_rs::WINDOWS_1252.encode(&text).0.into_owned()];
        for marked in [text.clone(), format!("\u{feff}{text}")] {
            variants.push(marked.encode_utf16().flat_map(u16::to_le_bytes).collect());
            variants.push(marked.encode_utf16().flat_map(u16::to_be_bytes).collect());
            variants.push(marked.into_bytes());
        }
        for bytes in variants {
            assert_eq!(loaded(&bytes), loaded(CLEAN.as_bytes()), "{bytes:?}");
            assert!(SourceFile::decode("file", &bytes).unwrap().text().contains("café"));
        }
    }
}

#[test]
fn a_stray_byte_in_a_comment_leaves_the_other_characters_alone() {
    let text = "program p { cell π: int; } property q: □ π ≥ 0; // caf";
    assert_eq!(loaded(&[text.as_bytes(), b"\xe9"].concat()), loaded(text.as_bytes()));
}

#[test]
fn empty_and_binary_files_are_named_as_such() {
    for empty in [&b""[..], b" \r\n\t", b"\xef\xbb\xbf", b"\xff\xfe"] {
        assert_eq!(refusal(empty), "`file` is empty");
    }
    let mut rng = fastrand::Rng::with_seed(0);
    let noise: Vec<u8> = (0..4096).map(|_| rng.u8(1..)).collect();
    let small_numbers: Vec<u8> = (1..30_u16).flat_map(u16::to_le_bytes).collect();
    let headers = [&b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"[..], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &[0; 64]];
    for binary in headers.into_iter().chain([&noise[..], &small_numbers]) {
        assert_eq!(refusal(binary), "`file` is a binary file, not text");
    }
}
