//! The per-user folder of unpacked wheels. An entry is renamed into place once it is complete.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Error, Wheel, tracked_variable};

/// A folder of unpacked wheels, and where missing ones may come from.
#[derive(Clone, Debug)]
pub struct Store {
    root: PathBuf,
    local_wheels: Option<PathBuf>,
    may_download: bool,
}

impl Store {
    /// The store that a build script should use.
    ///
    /// It lies in `HTSL_NATIVE_DIR`, else `$XDG_DATA_HOME/htsl`, else `~/.local/share/htsl`: not in a
    /// cache, since installed binaries load from it. Wheels come from `HTSL_WHEEL_DIR`, else from pip
    /// unless `HTSL_NO_DOWNLOAD` is set.
    pub fn from_environment() -> Result<Store, Error> {
        let folder = |name| tracked_variable(name).map(PathBuf::from);
        let root = folder("HTSL_NATIVE_DIR")
            .or_else(|| Some(folder("XDG_DATA_HOME")?.join("htsl")))
            .or_else(|| Some(std::env::home_dir()?.join(".local/share/htsl")))
            .ok_or(Error::NoHome)?;
        Ok(Store {
            root: std::path::absolute(&root).map_err(Error::at(&root))?,
            local_wheels: folder("HTSL_WHEEL_DIR"),
            may_download: tracked_variable("HTSL_NO_DOWNLOAD").is_none_or(|value| value == "0"),
        })
    }

    /// A store in `root` that never downloads. It looks for wheel files in `root` itself.
    pub fn offline(root: PathBuf) -> Store {
        Store { local_wheels: Some(root.clone()), root, may_download: false }
    }

    /// The folder that holds the wheel's members, which are fetched and unpacked if need be.
    /// Tells Cargo to run the build script again if they disappear.
    pub fn unpacked(&self, wheel: &Wheel) -> Result<PathBuf, Error> {
        let folder = self.root.join(format!("{}-{}-{}", wheel.package, wheel.version, wheel.platform));
        if !is_complete(wheel, &folder) {
            self.install(wheel, &folder)?;
        }
        for file in wheel.files_in(&folder) {
            println!("cargo::rerun-if-changed={}", file.display());
        }
        Ok(folder)
    }

    fn install(&self, wheel: &Wheel, folder: &Path) -> Result<(), Error> {
        let local = self.local_wheels.as_ref().map(|wheels| wheels.join(wheel.file_name()));
        let local = local.filter(|archive| archive.is_file());
        if local.is_none() && !self.may_download {
            return Err(Error::DownloadsOff { file_name: wheel.file_name() });
        }
        fs::create_dir_all(&self.root).map_err(Error::at(&self.root))?;
        // Beside its destination, because a rename is atomic only within one file system.
        let scratch = tempfile::tempdir_in(&self.root).map_err(Error::at(&self.root))?;
        let archive = match local {
            Some(archive) => archive,
            None => wheel.download(scratch.path())?,
        };
        let staged = scratch.path().join("unpacked");
        fs::create_dir(&staged).map_err(Error::at(&staged))?;
        wheel.verify_and_unpack(&archive, &staged)?;

        if fs::rename(&staged, folder).is_err() && !is_complete(wheel, folder) {
            // No other build won a race: someone deleted part of the folder. Mend it file by file.
            for (from, to) in wheel.files_in(&staged).zip(wheel.files_in(folder)) {
                fs::rename(from, &to).map_err(Error::at(&to))?;
            }
        }
        Ok(())
    }
}

fn is_complete(wheel: &Wheel, folder: &Path) -> bool {
    wheel.files_in(folder).all(|file| file.is_file())
}
