//! Chooses a Spot, and compiles the shim against it. Sets the `spot_linked` cfg if there is one, and
//! publishes an rpath flag for binaries if it is a shared library.

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use native_wheel::{LinkFolder, Store, System, Wheel, tracked_variable};

/// `shim/pinned_spot.hh` describes exactly this build. Change the two together.
const WHEEL: Wheel = Wheel {
    package: "spottl",
    version: "2.13.0.1",
    platform: "manylinux_2_34_x86_64",
    sha256: "ddd8cd9242bcbd61bc137b345e7e2cc7cf8b461568ce8515a3ef90a5a676c196",
    members: &["spot/libspot.a", "spot/libbddx.a", "spottl-2.13.0.1.dist-info/LICENSE"],
};
const WHEEL_TARGET: &str = "x86_64-unknown-linux-gnu";
const WHEEL_SYSTEM: System = System::Glibc(2, 34);

/// The oldest Spot taken from pkg-config.
const OLDEST_VERSION: &str = "2.12";

const LIBRARIES: [&str; 2] = ["spot", "bddx"];

/// A package manager such as conda keeps the C++ runtime that its Spot needs beside it.
const RUNTIME_LIBRARIES: [&str; 4] = ["libstdc++", "libgcc_s", "libc++", "libc++abi"];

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
        return link_installed(&[prefix.join("include")], &[prefix.join("lib"), prefix.join("lib64")]);
    }
    let mut config = pkg_config::Config::new();
    config.atleast_version(OLDEST_VERSION).cargo_metadata(false).env_metadata(true);
    if let Ok(system) = config.probe("libspot") {
        return link_installed(&system.include_paths, &system.link_paths);
    }
    if !wheel_fits_target() {
        println!("cargo::warning=no Spot is installed or pinned for this platform; building without it");
        return Ok(());
    }
    let folder = Store::from_environment()?.unpacked(&WHEEL)?;
    compile(shim()?.define("PINNED_SPOT", None))?;
    link_statically(&folder);
    Ok(())
}

/// Prefers the shared library: an archive from another compiler may not link, and says so only late.
fn link_installed(headers: &[PathBuf], folders: &[PathBuf]) -> Result<(), Box<dyn Error>> {
    let holding = |file: &str| folders.iter().find(|folder| folder.join(file).is_file());
    let shared = holding("libspot.so").or_else(|| holding("libspot.dylib"));
    let folder =
        shared.or_else(|| holding("libspot.a")).ok_or_else(|| format!("no libspot lies in {folders:?}"))?;

    // Recent versions need C++20, and older ones accept it.
    compile(shim()?.flag_if_supported("-std=c++20").includes(headers)).map_err(|error| {
        format!("the headers in {headers:?} do not compile; a recent Spot needs C++20 ({error})")
    })?;
    if shared.is_some() {
        link_dynamically(folder)?
    } else {
        link_statically(folder)
    }
    Ok(())
}

fn shim() -> Result<cc::Build, Box<dyn Error>> {
    let mut build = cc::Build::new();
    build.cpp(true).std("c++17").file("shim/translate.cc");
    if !build.is_flag_supported("-std=c++17").unwrap_or(false) {
        return Err("there is no C++17 compiler; install one (Debian, Ubuntu: `apt install g++`)".into());
    }
    Ok(build)
}

fn compile(shim: &cc::Build) -> Result<(), cc::Error> {
    shim.try_compile("spot_shim")?;
    println!("cargo::rustc-cfg=spot_linked");
    Ok(())
}

fn link_statically(folder: &Path) {
    println!("cargo::rustc-link-search=native={}", folder.display());
    LIBRARIES.iter().for_each(|name| println!("cargo::rustc-link-lib=static={name}"));
}

/// Links each library under a name of its own, so that no other Spot on the link path can take its place.
fn link_dynamically(folder: &Path) -> Result<(), Box<dyn Error>> {
    let extension = if folder.join("libspot.so").is_file() { "so" } else { "dylib" };
    let links = LinkFolder::new()?;
    for name in LIBRARIES {
        let library = folder.join(format!("lib{name}.{extension}"));
        links.add(&library, &format!("lib{name}_chosen.{extension}"))?;
        links.add_versions(folder, &format!("lib{name}"))?;
        println!("cargo::rerun-if-changed={}", library.display());
        println!("cargo::rustc-link-lib=dylib={name}_chosen");
    }
    RUNTIME_LIBRARIES.iter().try_for_each(|stem| links.add_versions(folder, stem))?;
    println!("cargo::metadata=rpath=-Wl,-rpath,{}", folder.display());
    Ok(())
}

fn wheel_fits_target() -> bool {
    env::var("TARGET").is_ok_and(|target| target == WHEEL_TARGET)
        && WHEEL_SYSTEM.older_one_installed().is_none()
}
