//! The folder that `--certificate` names, with a file `PROPERTY.PART.smt2` for each part of a proof.

use std::fmt::Write;
use std::fs;
use std::io;
use std::path::Path;

use htsl_core::{Diagnostic, Property};
use rustc_hash::FxHashSet;
use sha2::{Digest, Sha256};

use super::draft::{Draft, cannot_write};

const ENDING: &str = ".smt2";

/// The most bytes that common file systems allow in a name.
const LONGEST_NAME: usize = 255;

/// How many bytes of a property's name are kept where all of it does not fit.
const KEPT_OF_LONG_NAME: usize = 120;

pub struct Certificates<'a> {
    folder: &'a Path,
}

impl<'a> Certificates<'a> {
    /// Makes the folder, and removes the earlier certificates of `properties`, which may prove something else.
    pub fn claim(folder: &'a Path, properties: &[&Property]) -> Result<Certificates<'a>, Diagnostic> {
        if folder == Path::new("-") {
            return Err(Diagnostic::error(None, "certificates cannot go to standard output")
                .with_help("--certificate takes a directory, such as `proofs`"));
        }
        let certificates = Certificates { folder };
        fs::create_dir_all(folder)
            .and_then(|()| Draft::new(folder, b""))
            .and_then(|_| certificates.remove(properties))
            .map_err(|error| cannot_write(folder, error))?;
        Ok(certificates)
    }

    /// Writes all parts of a property's proof, each a name and a script, or none.
    pub fn write(&self, property: &Property, parts: &[(String, String)]) -> Result<(), Diagnostic> {
        self.try_to_write(&property.name, parts).map_err(|error| {
            let _ = self.remove(&[property]);
            cannot_write(self.folder, format!("{error}; `{}` has no certificate", property.name))
        })
    }

    fn try_to_write(&self, property: &str, parts: &[(String, String)]) -> io::Result<()> {
        let name = |stem: &str, part: &str| format!("{stem}.{part}{ENDING}");
        let mut stem = whole_stem(property);
        if parts.iter().any(|(part, _)| name(&stem, part).len() > LONGEST_NAME) {
            stem = short_stem(property);
        }
        let mut drafts = Vec::new();
        for (part, script) in parts {
            drafts.push((Draft::new(self.folder, script.as_bytes())?, name(&stem, part)));
        }
        for (draft, name) in drafts {
            draft.publish(&self.folder.join(name))?;
        }
        Ok(())
    }

    fn remove(&self, properties: &[&Property]) -> io::Result<()> {
        let stems: FxHashSet<String> =
            properties.iter().flat_map(|each| [whole_stem(&each.name), short_stem(&each.name)]).collect();
        for entry in fs::read_dir(self.folder)? {
            let name = entry?.file_name();
            if name.to_str().and_then(stem_of).is_some_and(|stem| stems.contains(stem)) {
                fs::remove_file(self.folder.join(name))?;
            }
        }
        Ok(())
    }
}

/// What stands for the property in the name of a certificate's file.
fn stem_of(file_name: &str) -> Option<&str> {
    let (stem, _part) = file_name.strip_suffix(ENDING)?.rsplit_once('.')?;
    Some(stem)
}

/// `name` with `%XX` for each byte that is not safe in a file's name.
fn whole_stem(name: &str) -> String {
    let mut stem = String::new();
    for byte in name.bytes() {
        if byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-' {
            stem.push(char::from(byte));
        } else {
            _ = write!(stem, "%{byte:02X}");
        }
    }
    stem
}

/// The start of `name`, a `~`, which no whole stem has, and a hash of all of it.
fn short_stem(name: &str) -> String {
    let mut stem = String::new();
    for character in name.chars() {
        let next = whole_stem(character.encode_utf8(&mut [0; 4]));
        if stem.len() + next.len() > KEPT_OF_LONG_NAME {
            break;
        }
        stem += &next;
    }
    stem.push('~');
    for byte in &Sha256::digest(name)[..8] {
        _ = write!(stem, "{byte:02x}");
    }
    stem
}
