//! What `native-wheel` 0.1 offers.

use std::ffi::OsString;
use std::path::PathBuf;

use native_wheel::{Error, Store, Wheel};

fn free_items() {
    let _: fn(&str) -> Option<OsString> = native_wheel::tracked_variable;
}

fn error_type() {
    let _: fn(String) -> Error = |file_name| Error::DownloadsOff { file_name };
    let _: fn(String, String) -> Error = |file_name, cause| Error::Download { file_name, cause };
    let _: fn(PathBuf, &'static str, String) -> Error =
        |path, expected, found| Error::Checksum { path, expected, found };
    let _: fn(PathBuf, std::io::Error) -> Error = |path, cause| Error::Io { path, cause };
    let _: &[Error] = &[Error::NoHome];
}

fn store_type() {
    let _: fn() -> Result<Store, Error> = Store::from_environment;
    let _: fn(PathBuf) -> Store = Store::offline;
    let _: fn(&Store, &Wheel) -> Result<PathBuf, Error> = Store::unpacked;
}

fn wheel_type() {
    let _: fn(Wheel) -> &'static str = |it| it.package;
    let _: fn(Wheel) -> &'static str = |it| it.version;
    let _: fn(Wheel) -> &'static str = |it| it.platform;
    let _: fn(Wheel) -> &'static str = |it| it.sha256;
    let _: fn(Wheel) -> &'static [&'static str] = |it| it.members;
}
