//! Chooses the Z3 library, links it under a name of its own, and publishes an rpath flag for binaries.

use std::env;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use native_wheel::{LinkFolder, Store, System, Wheel, tracked_variable};

/// Older versions number uninterpreted symbols differently from `z3-sys`, so terms would be misread.
/// Since then only the operators on strings have moved, which nothing here uses.
const OLDEST_MAJOR: u32 = 5;
const OLDEST_MINOR: u32 = 0;

/// The name under which the chosen library is linked. No other folder on the link path has it.
const OWN_NAME: &str = "z3_chosen";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=build.rs");
    match find_library().and_then(|library| link(&library)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("No usable Z3: {error}.");
            eprintln!(
                "To use your own, install Z3 {OLDEST_MAJOR}.{OLDEST_MINOR} or later where pkg-config finds it, \
                 or set HTSL_Z3_LIBRARY to its shared library."
            );
            ExitCode::FAILURE
        }
    }
}

fn find_library() -> Result<PathBuf, Box<dyn Error>> {
    if let Some(named) = tracked_variable("HTSL_Z3_LIBRARY") {
        let named = std::path::absolute(named)?;
        let library = if named.is_dir() { named.join(link_name()) } else { named };
        if !library.is_file() {
            return Err(format!("HTSL_Z3_LIBRARY is set, but {} does not exist", library.display()).into());
        }
        if env::var_os("HOST") == env::var_os("TARGET") {
            check_version(&library)?;
        }
        return Ok(library);
    }
    if let Some(library) = system_library() {
        return Ok(library);
    }
    let (wheel, file_name, needed) =
        pinned_wheel().ok_or("no prebuilt library is pinned for this platform")?;
    if let Some(installed) = needed.older_one_installed() {
        return Err(format!("the pinned library needs {needed}, and this machine has {installed}").into());
    }
    Ok(Store::from_environment()?.unpacked(&wheel)?.join(file_name))
}

/// Asks the library itself, since nothing else need be installed beside it.
#[allow(unsafe_code)]
fn check_version(path: &Path) -> Result<(), Box<dyn Error>> {
    type GetVersion = unsafe extern "C" fn(&mut u32, &mut u32, &mut u32, &mut u32);
    let [mut major, mut minor, mut patch, mut revision] = [0; 4];
    // SAFETY: the user says that this is Z3, where `Z3_get_version` has had this type in every release.
    let loaded = unsafe {
        libloading::Library::new(path).and_then(|library| {
            library.get::<GetVersion>(b"Z3_get_version")?(&mut major, &mut minor, &mut patch, &mut revision);
            Ok(())
        })
    };
    loaded.map_err(|error| format!("cannot load {} as Z3: {error:?}", path.display()))?;
    if (major, minor) < (OLDEST_MAJOR, OLDEST_MINOR) {
        return Err(format!("{} is Z3 {major}.{minor}.{patch}, which is too old", path.display()).into());
    }
    Ok(())
}

fn system_library() -> Option<PathBuf> {
    let mut config = pkg_config::Config::new();
    config
        .atleast_version(&format!("{OLDEST_MAJOR}.{OLDEST_MINOR}"))
        .cargo_metadata(false)
        .env_metadata(true);
    let folders = config.probe("z3").ok()?.link_paths;
    folders.into_iter().map(|folder| folder.join(link_name())).find(|library| library.is_file())
}

/// The wheel for the target; its library's name, which the loader asks for; and what the library needs.
fn pinned_wheel() -> Option<(Wheel, &'static str, System)> {
    // The wheels' tags say 13.0, but the libraries' load commands say 13.3.
    let macos = System::MacOs(13, 3);
    let (platform, needed, sha256) = match env::var("TARGET").ok()?.as_str() {
        "x86_64-unknown-linux-gnu" => (
            "manylinux_2_27_x86_64",
            System::Glibc(2, 27),
            "e680ce083683abca5d07c3e55c2f620ff9a29cb91c548eeeea27ae29e8060522",
        ),
        "aarch64-unknown-linux-gnu" => (
            "manylinux_2_38_aarch64",
            System::Glibc(2, 38),
            "f056cb9714bb7c56ad7d25d86786b5a42c8a3c80e68b11f39af5f469b5366395",
        ),
        "x86_64-apple-darwin" => {
            ("macosx_13_0_x86_64", macos, "c9f20b69171ea0cf0d693b91bf6a13ec595a3aed107dd9d8c55e8e08b7125ebc")
        }
        "aarch64-apple-darwin" => {
            ("macosx_13_0_arm64", macos, "9518a4cb03f49a38d4b1895b80910a12e0b0d144300472b95562426657396e01")
        }
        _ => return None,
    };
    let (members, file_name): (&[&str], _) = if targets_macos() {
        (&["z3/lib/libz3.dylib"], "libz3.dylib")
    } else {
        (&["z3/lib/libz3.so.5.4"], "libz3.so.5.4")
    };
    Some((Wheel { package: "z3-solver", version: "5.4.1.0", platform, sha256, members }, file_name, needed))
}

/// `z3-sys` links `z3`, which may find an old copy: Cargo sorts the search paths of a doctest by name.
/// This crate depends on that one, so its own library comes first and supplies every symbol.
fn link(library: &Path) -> Result<(), Box<dyn Error>> {
    let folder = library.parent().ok_or("the library has no folder")?;
    let links = LinkFolder::new()?;
    links.add(library, link_name())?;
    links.add_versions(folder, "libz3")?;
    println!("cargo::rerun-if-changed={}", library.display());
    if env::var_os("CARGO_CFG_UNIX").is_some() {
        links.add(library, &link_name().replace("z3", OWN_NAME))?;
        println!("cargo::rustc-link-lib=dylib={OWN_NAME}");
        let origin = if targets_macos() { "@executable_path" } else { "$ORIGIN" };
        println!("cargo::metadata=rpath=-Wl,-rpath,{origin}/../lib,-rpath,{}", folder.display());
    }
    Ok(())
}

/// The file that the linker looks for.
fn link_name() -> &'static str {
    match env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("macos") => "libz3.dylib",
        Ok("windows") => "libz3.lib",
        _ => "libz3.so",
    }
}

fn targets_macos() -> bool {
    env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "macos")
}
