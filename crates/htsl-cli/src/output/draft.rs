//! A file that gets its name only once all of it is written.

use std::fs::Permissions;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use htsl_core::Diagnostic;
use tempfile::TempPath;

/// Bytes under a temporary name. Dropping it removes them.
pub struct Draft(TempPath);

impl Draft {
    /// Writes `bytes` to a new file in `folder`.
    pub fn new(folder: &Path, bytes: &[u8]) -> io::Result<Draft> {
        // As for any new file, the umask takes from these permissions.
        let mut builder = tempfile::Builder::new();
        builder.prefix(".htsl-").permissions(Permissions::from_mode(0o666));
        // The library's error would name the temporary file, which means nothing to the user.
        let mut file = builder.tempfile_in(folder).map_err(|error| io::Error::from(error.kind()))?;
        file.as_file_mut().write_all(bytes)?;
        Ok(Draft(file.into_temp_path()))
    }

    pub fn set_permissions(&self, permissions: Permissions) -> io::Result<()> {
        std::fs::set_permissions(&self.0, permissions)
    }

    /// Renames it to `path`, which is in the same folder.
    pub fn publish(self, path: &Path) -> io::Result<()> {
        Ok(self.0.persist(path)?)
    }
}

pub fn cannot_write(path: &Path, why: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(None, format!("cannot write `{}`: {why}", path.display()))
}
