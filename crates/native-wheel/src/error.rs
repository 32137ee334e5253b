//! Why a wheel could not be had. Each message says what the user can do about it.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why a wheel could not be had.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The environment names no per-user folder.
    NoHome,
    /// The wheel is not on this machine, and may not be downloaded.
    DownloadsOff {
        /// The wheel's file name.
        file_name: String,
    },
    /// Pip is missing, or failed.
    Download {
        /// The wheel's file name.
        file_name: String,
        /// What went wrong, in pip's words where it ran.
        cause: String,
    },
    /// The file is not the pinned one.
    Checksum {
        /// The file.
        path: PathBuf,
        /// The pinned SHA-256.
        expected: &'static str,
        /// The file's SHA-256.
        found: String,
    },
    /// A file or folder could not be read or written.
    Io {
        /// The file or folder.
        path: PathBuf,
        /// What went wrong.
        cause: io::Error,
    },
}

impl Error {
    /// An adapter for `map_err` that records which path failed.
    pub(crate) fn at<E: Into<io::Error>>(path: &Path) -> impl FnOnce(E) -> Error {
        move |cause| Error::Io { path: path.to_owned(), cause: cause.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::NoHome => {
                write!(f, "HOME is not set; set HTSL_NATIVE_DIR to a folder for native libraries")
            }
            Error::DownloadsOff { file_name } => write!(
                f,
                "downloading is switched off; unset HTSL_NO_DOWNLOAD, or put {file_name} in a folder \
                 and name that folder in HTSL_WHEEL_DIR"
            ),
            Error::Download { file_name, cause } => write!(
                f,
                "could not download {file_name}: {cause}\n\
                 Install Python 3 with pip (Debian, Ubuntu: `apt install python3-pip`) and check the network, \
                 or put that file in a folder and name the folder in HTSL_WHEEL_DIR"
            ),
            Error::Checksum { path, expected, found } => {
                write!(f, "{} has SHA-256 {found}, not the pinned {expected}", path.display())
            }
            Error::Io { path, cause } => write!(
                f,
                "{}: {cause} (HTSL_NATIVE_DIR chooses where native libraries are unpacked)",
                path.display()
            ),
        }
    }
}

impl std::error::Error for Error {}
