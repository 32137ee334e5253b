//! One pinned wheel: its name, and how to download, verify and unpack it. No code in it is run.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use crate::Error;

/// One exact `py3-none` wheel file, and the members wanted from it.
#[derive(Clone, Copy, Debug)]
pub struct Wheel {
    /// The package's name on PyPI.
    pub package: &'static str,
    /// Its exact version.
    pub version: &'static str,
    /// The platform tag, such as `manylinux_2_27_x86_64`.
    pub platform: &'static str,
    /// The file's SHA-256, in lower-case hexadecimal.
    pub sha256: &'static str,
    /// Paths inside the wheel. Each is unpacked under its last component.
    pub members: &'static [&'static str],
}

impl Wheel {
    pub(crate) fn file_name(&self) -> String {
        format!("{}-{}-py3-none-{}.whl", self.package.replace('-', "_"), self.version, self.platform)
    }

    /// Where each member lies once unpacked into `folder`.
    pub(crate) fn files_in(&self, folder: &Path) -> impl Iterator<Item = PathBuf> {
        self.members.iter().map(|member| folder.join(member.rsplit('/').next().unwrap_or(member)))
    }

    /// Downloads the wheel into `folder`, and returns its path.
    pub(crate) fn download(&self, folder: &Path) -> Result<PathBuf, Error> {
        let failure = |cause| Error::Download { file_name: self.file_name(), cause };
        let output = Command::new("python3")
            .args(["-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-input"])
            // The libraries do not use Python, so its version does not matter.
            .args(["--no-deps", "--only-binary", ":all:", "--ignore-requires-python"])
            .args(["--platform", self.platform, "--dest"])
            .arg(folder)
            .arg(format!("{}=={}", self.package, self.version))
            .output()
            .map_err(|cause| failure(format!("cannot run python3: {cause}")))?;
        if !output.status.success() {
            return Err(failure(String::from_utf8_lossy(&output.stderr).trim().to_owned()));
        }
        Ok(folder.join(self.file_name()))
    }

    /// Checks that `archive` is the pinned file, then writes the members into `folder`.
    pub(crate) fn verify_and_unpack(&self, archive: &Path, folder: &Path) -> Result<(), Error> {
        let bytes = fs::read(archive).map_err(Error::at(archive))?;
        let found: String = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        if found != self.sha256 {
            return Err(Error::Checksum { path: archive.to_owned(), expected: self.sha256, found });
        }
        let mut zip = zip::ZipArchive::new(io::Cursor::new(bytes)).map_err(Error::at(archive))?;
        for (member, path) in self.members.iter().zip(self.files_in(folder)) {
            let mut contents = zip.by_name(member).map_err(Error::at(archive))?;
            write_backdated(&mut contents, &path).map_err(Error::at(&path))?;
        }
        Ok(())
    }
}

/// Cargo watches these files, and would build twice if they were newer than the build script's start.
fn write_backdated(contents: &mut impl io::Read, path: &Path) -> io::Result<()> {
    let mut file = File::create(path)?;
    io::copy(contents, &mut file)?;
    file.set_modified(SystemTime::now() - Duration::from_secs(24 * 60 * 60))?;
    file.sync_all()
}
