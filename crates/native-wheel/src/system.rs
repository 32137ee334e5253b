//! The version of the system that a library needs, and whether this machine has it.
//!
//! Pip is told the platform, so it does not check; and a wheel's tag may promise more than its library keeps.

use std::process::Command;
use std::{env, fmt};

/// A version of the operating system or of its C library, as major and minor number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum System {
    /// Linux with this GNU C library.
    Glibc(u32, u32),
    /// This macOS.
    MacOs(u32, u32),
}

impl System {
    /// This machine's version, if it is older than `self`. A cross build runs elsewhere, and gets `None`.
    pub fn older_one_installed(self) -> Option<System> {
        if env::var_os("HOST") != env::var_os("TARGET") {
            return None;
        }
        let (program, argument) = match self {
            System::Glibc(..) => ("getconf", "GNU_LIBC_VERSION"),
            System::MacOs(..) => ("sw_vers", "-productVersion"),
        };
        let output = Command::new(program).arg(argument).output().ok()?;
        self.older_one_in(&String::from_utf8_lossy(&output.stdout))
    }

    /// `report` ends with a version, as `glibc 2.36` and `13.2.1` do.
    fn older_one_in(self, report: &str) -> Option<System> {
        let mut numbers = report.split_whitespace().last()?.split('.').map(|number| number.parse().ok());
        let found = (numbers.next()??, numbers.next().unwrap_or(Some(0))?);
        match self {
            System::Glibc(major, minor) => {
                (found < (major, minor)).then_some(System::Glibc(found.0, found.1))
            }
            System::MacOs(major, minor) => {
                (found < (major, minor)).then_some(System::MacOs(found.0, found.1))
            }
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            System::Glibc(major, minor) => write!(f, "glibc {major}.{minor}"),
            System::MacOs(major, minor) => write!(f, "macOS {major}.{minor}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::System::{Glibc, MacOs};

    #[test]
    fn versions_compare_as_numbers() {
        assert_eq!(Glibc(2, 38).older_one_in("glibc 2.36\n"), Some(Glibc(2, 36)));
        assert_eq!(Glibc(2, 27).older_one_in("glibc 2.5\n"), Some(Glibc(2, 5)));
        assert_eq!(Glibc(2, 38).older_one_in("glibc 2.38\n"), None);
        assert_eq!(MacOs(13, 3).older_one_in("13.2.1\n"), Some(MacOs(13, 2)));
        assert_eq!(MacOs(13, 3).older_one_in("13\n"), Some(MacOs(13, 0)));
        assert_eq!(MacOs(13, 3).older_one_in("14.0\n"), None);
    }

    #[test]
    fn an_unreadable_version_refuses_nothing() {
        assert_eq!(Glibc(2, 38).older_one_in(""), None);
        assert_eq!(Glibc(2, 38).older_one_in("musl libc"), None);
    }

    #[test]
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    fn this_machine_is_asked() {
        assert!(matches!(Glibc(99, 0).older_one_installed(), Some(Glibc(2, _))));
        assert_eq!(Glibc(2, 0).older_one_installed(), None);
    }
}
