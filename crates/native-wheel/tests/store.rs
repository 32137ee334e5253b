//! Unpacks a small wheel that the test makes itself.

use std::fs;
use std::io::{Cursor, Write};

use native_wheel::{Error, Store, Wheel};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

const FILE_NAME: &str = "some_library-1.0-py3-none-any.whl";

/// A store with a wheel file in it.
fn store_with_wheel() -> (TempDir, Store, Wheel) {
    let members = &["package/first.so", "package/lib/second.a"];
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for name in members.iter().chain(&["package/unwanted.py"]) {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(name.as_bytes()).unwrap();
    }
    let bytes = zip.finish().unwrap().into_inner();
    let sha256 = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect::<String>().leak();
    let root = TempDir::new().unwrap();
    fs::write(root.path().join(FILE_NAME), bytes).unwrap();
    let store = Store::offline(root.path().to_owned());
    (root, store, Wheel { package: "some-library", version: "1.0", platform: "any", sha256, members })
}

#[test]
fn the_wanted_members_are_unpacked_once() {
    let (root, store, wheel) = store_with_wheel();
    let folder = store.unpacked(&wheel).unwrap();
    assert_eq!(fs::read_to_string(folder.join("second.a")).unwrap(), "package/lib/second.a");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    fs::remove_file(root.path().join(FILE_NAME)).unwrap();
    assert_eq!(store.unpacked(&wheel).unwrap(), folder);
}

#[test]
fn a_file_with_another_checksum_leaves_nothing_behind() {
    let (root, store, wheel) = store_with_wheel();
    fs::write(root.path().join(FILE_NAME), "cut short").unwrap();
    assert!(matches!(store.unpacked(&wheel), Err(Error::Checksum { .. })));
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 1);
}

#[test]
fn racing_builds_all_see_a_whole_folder() {
    let (root, store, wheel) = store_with_wheel();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert_eq!(fs::read_dir(store.unpacked(&wheel).unwrap()).unwrap().count(), 2));
        }
    });
    assert_eq!(fs::read_dir(root.path()).unwrap().count(), 2);
}

#[test]
fn a_deleted_member_comes_back() {
    let (_root, store, wheel) = store_with_wheel();
    let file = store.unpacked(&wheel).unwrap().join("first.so");
    fs::remove_file(&file).unwrap();
    store.unpacked(&wheel).unwrap();
    assert_eq!(fs::read_to_string(file).unwrap(), "package/first.so");
}
