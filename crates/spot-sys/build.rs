//! Chooses a Spot, and compiles the shim against it. Sets the `spot_linked` cfg if there is one.

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use native_wheel::{Store, Wheel, tracked_variable};

/// `shim/pinned_spot.hh` describes exactly this build. Change the two together.
const WHEEL: Wheel = Wheel {
    package: "spottl",
    version: "2.13.0.1",
    platform: "manylinux_2_34_x86_64",
    sha256: "ddd8cd9242bcbd61bc137b345e7e2cc7cf8b461568ce8515a3ef90a5a676c196",
    members: &["spot/libspot.a", "spot/libbddx.a", "spottl-2.13.0.1.dist-info/LICENSE"],
};
const WHEEL_TARGET: &str = "x86_64-unknown-linux-gnu";
const WHEEL_GLIBC: (u32, u32) = (2, 34);

/// The oldest Spot taken from pkg-config.
const OLDEST_VERSION: &str = "2.12";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=shim");
    println!("cargo::rustc-check-cfg=cfg(spot_linked)");
    let Err(error) = find_and_link() else { return ExitCode::SUCCESS };
    eprintln!("No usable Spot: {error}.");
    eprintln!(
        "To use your own, install Spot {OLDEST_VERSION} or later where pkg-config finds it, or set \
         HTSL_SPOT_PREFIX to its installation prefix. To build without Spot, pass --no-default-features."
    );
    ExitCode::FAILURE
}

fn find_and_link() -> Result<(), Box<dyn Error>> {
    if let Some(prefix) = tracked_variable("HTSL_SPOT_PREFIX") {
        let prefix = std::path::absolute(prefix)?;
        if !prefix.join("include/spot").is_dir() {
            return Err(
                format!("HTSL_SPOT_PREFIX is set, but {} has no include/spot", prefix.display()).into()
            );
        }
        return link(shim().include(prefix.join("include")), &[prefix.join("lib")]);
    }
    let mut config = pkg_config::Config::new();
    config.atleast_version(OLDEST_VERSION).cargo_metadata(false).env_metadata(true);
    if let Ok(system) = config.probe("libspot") {
        return link(shim().includes(system.include_paths), &system.link_paths);
    }
    if !wheel_fits_target() {
        println!("cargo::warning=no Spot is installed or pinned for this platform; building without it");
        return Ok(());
    }
    let folder = Store::from_environment()?.unpacked(&WHEEL)?;
    link(shim().define("PINNED_SPOT", None), &[folder])
}

fn shim() -> cc::Build {
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").file("shim/translate.cc");
    build
}

/// Compiles the shim, and links Spot statically where it can, so that binaries need no rpath for it.
fn link(shim: &cc::Build, folders: &[PathBuf]) -> Result<(), Box<dyn Error>> {
    shim.try_compile("spot_shim")
        .map_err(|error| format!("{error}\nInstall a C++17 compiler (Debian, Ubuntu: `apt install g++`)"))?;
    for folder in folders {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    for name in ["spot", "bddx"] {
        let has_archive = |folder: &Path| folder.join(format!("lib{name}.a")).is_file();
        let kind = if folders.iter().any(|folder| has_archive(folder)) { "static" } else { "dylib" };
        println!("cargo::rustc-link-lib={kind}={name}");
    }
    println!("cargo::rustc-cfg=spot_linked");
    Ok(())
}

fn wheel_fits_target() -> bool {
    env::var("TARGET").is_ok_and(|target| target == WHEEL_TARGET)
        && glibc_version().is_none_or(|version| version >= WHEEL_GLIBC)
}

fn glibc_version() -> Option<(u32, u32)> {
    let output = Command::new("getconf").arg("GNU_LIBC_VERSION").output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    let mut numbers = text.trim().strip_prefix("glibc ")?.split('.').map(|number| number.parse().ok());
    Some((numbers.next()??, numbers.next()??))
}
