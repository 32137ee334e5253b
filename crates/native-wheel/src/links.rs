//! A folder of symbolic links through which a build script hands shared libraries to Cargo.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// A folder inside `OUT_DIR` on the link path.
///
/// Cargo puts only such folders on the loader's path for `cargo run` and `cargo test`. It also keeps the
/// other libraries that lie beside the wanted ones away from the linker.
#[derive(Debug)]
pub struct LinkFolder(PathBuf);

impl LinkFolder {
    /// Makes the folder afresh, and tells Cargo to search it.
    pub fn new() -> io::Result<LinkFolder> {
        let output = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
        let folder = PathBuf::from(output).join("lib");
        if folder.exists() {
            fs::remove_dir_all(&folder)?;
        }
        fs::create_dir(&folder)?;
        println!("cargo::rustc-link-search=native={}", folder.display());
        Ok(LinkFolder(folder))
    }

    /// Offers `library` under `name`, unless that name is taken.
    pub fn add(&self, library: &Path, name: &str) -> io::Result<()> {
        let link = self.0.join(name);
        if link.symlink_metadata().is_ok() { Ok(()) } else { symlink(library, &link) }
    }

    /// Offers each shared library `STEM.*` in `folder`: the loader asks for one of the versioned names.
    pub fn add_versions(&self, folder: &Path, stem: &str) -> io::Result<()> {
        for entry in fs::read_dir(folder)? {
            let Ok(name) = entry?.file_name().into_string() else { continue };
            let is_shared = name.split('.').any(|part| part == "so" || part == "dylib");
            if is_shared && name.split('.').next() == Some(stem) {
                self.add(&folder.join(&name), &name)?;
            }
        }
        Ok(())
    }
}

#[cfg(unix)]
fn symlink(original: &Path, link: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(original, link)
}

#[cfg(not(unix))]
fn symlink(original: &Path, link: &Path) -> io::Result<()> {
    fs::copy(original, link).map(drop)
}
