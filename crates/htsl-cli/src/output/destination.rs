//! The file that `--html` or `--output` names, or that is formatted.

use std::fs::{self, File, Metadata, OpenOptions, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use htsl_core::{Diagnostic, SourceFile};
use htsl_smv::Format;

use super::draft::{Draft, cannot_write};

const SOURCE_EXTENSIONS: [&str; 3] = ["htsl", "smv", "hq"];

/// The words with which the items of an `.htsl` file start.
const ITEM_KEYWORDS: [&str; 9] =
    ["program", "automaton", "property", "const", "enum", "param", "function", "def", "proc"];

/// How many bytes of an existing file are read to tell whether it is a source.
const BYTES_LOOKED_AT: u64 = 1 << 20;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// A place that is fit to be written, and that no longer holds what an earlier run wrote.
pub struct Destination {
    /// As the user gave it.
    path: PathBuf,
    method: Method,
}

enum Method {
    /// A complete file is renamed to `target`, where the path's links lead.
    Rename { target: PathBuf, earlier_permissions: Option<Permissions> },
    /// For a pipe, a device, an open descriptor, or a file that cannot be removed.
    InPlace,
}

impl Destination {
    /// Removes the file at `path`, unless it is one of `inputs` or another source.
    pub fn claim(path: &Path, inputs: &[PathBuf]) -> Result<Destination, Diagnostic> {
        let target = without_links(path);
        if has_source_extension(path) || has_source_extension(&target) || is_source(path, inputs) {
            return Err(
                cannot_write(path, "that names a source file").with_help("give the output a name of its own")
            );
        }
        let method = clear(path, target).map_err(|error| cannot_write(path, error))?;
        Ok(Destination { path: path.to_owned(), method })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Diagnostic> {
        self.try_to_write(bytes).map_err(|error| cannot_write(&self.path, error))
    }

    fn try_to_write(&self, bytes: &[u8]) -> io::Result<()> {
        match &self.method {
            Method::Rename { target, earlier_permissions } => {
                let draft = Draft::new(folder_of(target), bytes)?;
                if let Some(permissions) = earlier_permissions {
                    // Some file systems have no permissions to set.
                    let _ = draft.set_permissions(permissions.clone());
                }
                draft.publish(target)
            }
            Method::InPlace => {
                let mut file = File::create(&self.path)?;
                file.write_all(bytes).inspect_err(|_| _ = file.set_len(0))
            }
        }
    }
}

/// Gives the file at `path` new contents in one step. It keeps its permissions, and links to it stay.
pub fn replace(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    let earlier = fs::metadata(path).map_err(|error| cannot_write(path, error))?;
    if !earlier.is_file() {
        return Err(cannot_write(path, "it is no regular file"));
    }
    // A file that is protected from writing is not to be replaced either.
    OpenOptions::new().write(true).open(path).map_err(|error| cannot_write(path, error))?;
    let method =
        Method::Rename { target: without_links(path), earlier_permissions: Some(earlier.permissions()) };
    Destination { path: path.to_owned(), method }.write(bytes)
}

/// Takes away what is at `path`, and finds out how it can be written.
fn clear(path: &Path, target: PathBuf) -> io::Result<Method> {
    let earlier = match fs::metadata(path) {
        Ok(earlier) => Some(earlier),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let last_part = path.as_os_str().as_encoded_bytes().rsplit(|byte| *byte == b'/').next();
    if earlier.as_ref().is_some_and(Metadata::is_dir) || matches!(last_part, Some(b"" | b"." | b"..")) {
        return Err(io::Error::other("it is a directory"));
    }
    if let Some(earlier) = &earlier {
        if !earlier.is_file() || names_a_descriptor(path) {
            return Ok(Method::InPlace);
        }
        // A file that is protected from writing is not to be removed either.
        let file = OpenOptions::new().write(true).open(path)?;
        if fs::remove_file(&target).is_err() {
            file.set_len(0)?;
            return Ok(Method::InPlace);
        }
    }
    match Draft::new(folder_of(&target), b"") {
        Ok(_) => Ok(Method::Rename { target, earlier_permissions: earlier.map(|file| file.permissions()) }),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(io::Error::other("there is no such directory"))
        }
        Err(error) => Err(error),
    }
}

/// Whoever holds the descriptor would not see a new file of the same name.
fn names_a_descriptor(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start))
}

/// Where `path` leads if it is a symbolic link, whether or not a file is there.
fn without_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(next);
    }
    path
}

fn folder_of(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

fn has_source_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    SOURCE_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
}

/// Whether the file at `path` is one of `inputs` under any name, or reads like a model or a property.
fn is_source(path: &Path, inputs: &[PathBuf]) -> bool {
    let Ok(existing) = fs::metadata(path) else { return false };
    let is_the_same = |input: &PathBuf| {
        let input = if input == Path::new("-") { metadata_of_standard_input() } else { fs::metadata(input) };
        input.is_ok_and(|input| (input.dev(), input.ino()) == (existing.dev(), existing.ino()))
    };
    existing.is_file() && (inputs.iter().any(is_the_same) || start_of(path).is_some_and(reads_like_a_source))
}

fn metadata_of_standard_input() -> io::Result<Metadata> {
    File::from(io::stdin().as_fd().try_clone_to_owned()?).metadata()
}

/// The start of the file, if it is text.
fn start_of(path: &Path) -> Option<SourceFile> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(BYTES_LOOKED_AT).read_to_end(&mut bytes).ok()?;
    SourceFile::decode("", &bytes).ok()
}

fn reads_like_a_source(file: SourceFile) -> bool {
    // A page's script has lines that start with `const` and `function`.
    if file.text().trim_start().starts_with('<') {
        return false;
    }
    let mut first_words = file.text().lines().filter_map(|line| line.split_whitespace().next());
    Format::of(&file).is_some() || first_words.any(|word| ITEM_KEYWORDS.contains(&word))
}
