//! Gathers the licences of everything in a release binary, and an index of them.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde::Deserialize;

use super::copy::copy;
use crate::cargo::{self, Build, output_of};

const INDEX_OF_EVERY_BUILD: &str = "\
htsl's own sources are MIT OR Apache-2.0 (../LICENSE-MIT, ../LICENSE-APACHE), as is Rust's standard library.

lib/ holds Z3 (https://github.com/Z3Prover/z3), under the MIT licence (Z3.txt).
";

const INDEX_OF_SPOT: &str = "
bin/htsl is linked with Spot 2.13, so as a whole it is under the GNU General Public License, version 3
or later (GPL-3.0.txt), and comes with no warranty. Spot is copyright its authors. Its source, with that
of the code it bundles (BuDDy.txt, PicoSAT.txt, robin_hood.txt), is at https://spot.lre.epita.fr; the
build used is that of the Python package spottl 2.13.0.1. htsl's source is in htsl-source.tar.gz.
";

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Deserialize)]
struct Package {
    name: String,
    version: String,
    license: Option<String>,
    authors: Vec<String>,
    /// `None` for the workspace's own packages.
    source: Option<String>,
    manifest_path: PathBuf,
}

pub fn write(folder: &Path, build: &Build, feature_flags: &[&str]) -> Result<()> {
    let root = cargo::workspace_root();
    fs::create_dir_all(folder)?;
    write_mit_notice(folder, "Z3", "Microsoft Corporation. All rights reserved.")?;
    let mut index = INDEX_OF_EVERY_BUILD.to_owned();

    let holds = |file: &str| build.library_folders.iter().find(|library| library.join(file).exists());
    if holds("libspot_shim.a").is_some() {
        let gpl = holds("libspot.a").map(|library| library.join("LICENSE")).filter(|file| file.exists());
        let gpl = gpl
            .context("only the pinned Spot is packaged: unset HTSL_SPOT_PREFIX, set LIBSPOT_NO_PKG_CONFIG")?;
        copy(&gpl, &folder.join("GPL-3.0.txt"))?;
        copy(&root.join("xtask/notices/BuDDy.txt"), &folder.join("BuDDy.txt"))?;
        write_mit_notice(folder, "PicoSAT", "2006 - 2014, Armin Biere, Johannes Kepler University.")?;
        write_mit_notice(folder, "robin_hood", "2018-2021 Martin Ankerl")?;
        let mut git = Command::new("git");
        git.current_dir(root).args(["archive", "--prefix=htsl/", "HEAD", "--output"]);
        output_of(git.arg(folder.join("htsl-source.tar.gz"))).context("the GPL asks for the source")?;
        index += INDEX_OF_SPOT;
    }

    index += "\nbin/htsl contains these crates. The licence files that each ships are under rust/.\n\n";
    for package in linked_crates(feature_flags)? {
        let name = format!("{}-{}", package.name, package.version);
        copy_licence_files(&package, &folder.join("rust").join(&name))?;
        let licence = package.license.as_deref().unwrap_or("see its files");
        index += format!("{name} ({licence}) {}", package.authors.join(", ")).trim_end();
        index += "\n";
    }
    Ok(fs::write(folder.join("README.txt"), index)?)
}

/// The wheels carry no notice for these libraries. Their terms are those of our own MIT licence.
fn write_mit_notice(folder: &Path, library: &str, copyright: &str) -> Result<()> {
    let ours = fs::read_to_string(cargo::workspace_root().join("LICENSE-MIT"))?;
    let terms = &ours[ours.find("Permission is").context("LICENSE-MIT has no terms")?..];
    let notice = format!("{library}\nCopyright (c) {copyright}\n\nMIT License\n\n{terms}");
    Ok(fs::write(folder.join(format!("{library}.txt")), notice)?)
}

/// The crates from outside the workspace whose code ends up in the binary.
fn linked_crates(feature_flags: &[&str]) -> Result<Vec<Package>> {
    let arguments = ["tree", "--package=htsl-cli", "--edges=normal,no-proc-macro", "--prefix=none"];
    let tree = output_of(cargo::command().args(arguments).args(feature_flags))?;
    let linked: BTreeSet<(&str, &str)> = tree
        .lines()
        .filter_map(|line| {
            let (name, rest) = line.split_once(" v")?;
            Some((name, rest.split(' ').next()?))
        })
        .collect();
    // Without the filter, Cargo downloads the crates of every other platform.
    let host = output_of(Command::new("rustc").arg("--print=host-tuple"))?;
    let metadata = output_of(cargo::command().args([
        "metadata",
        "--format-version=1",
        "--filter-platform",
        host.trim(),
    ]))?;
    let Metadata { mut packages } = serde_json::from_str(&metadata)?;
    packages
        .retain(|package| package.source.is_some() && linked.contains(&(&package.name, &package.version)));
    Ok(packages)
}

fn copy_licence_files(package: &Package, destination: &Path) -> Result<()> {
    let sources = package.manifest_path.parent().context("a manifest has no folder")?;
    for entry in fs::read_dir(sources)? {
        let name = entry?.file_name();
        let upper_case = name.to_string_lossy().to_uppercase();
        if ["LICEN", "UNLICEN", "COPYING", "COPYRIGHT", "NOTICE"]
            .iter()
            .any(|start| upper_case.starts_with(start))
        {
            copy(&sources.join(&name), &destination.join(&name))?;
        }
    }
    Ok(())
}
