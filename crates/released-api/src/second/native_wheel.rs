//! What the second release adds to `native-wheel`.

use native_wheel::{LinkFolder, System};
use std::io;
use std::path::Path;

fn link_folder_type() {
    let _: fn(&LinkFolder, &Path, &str) -> io::Result<()> = LinkFolder::add;
    let _: fn(&LinkFolder, &Path, &str) -> io::Result<()> = LinkFolder::add_versions;
    let _: fn() -> io::Result<LinkFolder> = LinkFolder::new;
}

fn system_type() {
    let _: fn(System) -> Option<System> = System::older_one_installed;
    let _: fn(u32, u32) -> System = System::Glibc;
    let _: fn(u32, u32) -> System = System::MacOs;
}
