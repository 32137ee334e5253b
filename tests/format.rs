//! `htsl fmt` on files. The layout itself is tested in its crate.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{command, finish, htsl, htsl_reading};

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(htsl_reading("fmt -", "const N=1 ;").stdout, "const N = 1;\n");
    let refused = htsl_reading("fmt -", "const N=;");
    assert_eq!((refused.status, &*refused.stdout), (2, ""));
}

#[test]
fn files_keep_their_line_ends_links_and_permissions_and_a_bad_one_stops_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let fmt = |arguments: &str| finish(command(&format!("fmt {arguments}")).current_dir(folder.path()), "");
    let (messy, broken) = ("\u{feff}const N=1;\r\nconst M=2;", "const N = ;");
    fs::write(path("messy.htsl"), messy).unwrap();
    fs::set_permissions(path("messy.htsl"), Permissions::from_mode(0o640)).unwrap();
    fs::write(path("broken.htsl"), broken).unwrap();
    symlink("messy.htsl", path("link.htsl")).unwrap();

    let listed = fmt("--check messy.htsl");
    assert_eq!((listed.status, &*listed.stdout), (1, "messy.htsl\n"));
    assert_eq!(fs::read_to_string(path("messy.htsl")).unwrap(), messy);

    let finished = fmt("broken.htsl missing.htsl link.htsl");
    assert_eq!((finished.status, finished.stderr.matches("error: ").count()), (2, 2));
    assert_eq!(fs::read_to_string(path("broken.htsl")).unwrap(), broken);
    assert_eq!(fs::read_to_string(path("messy.htsl")).unwrap(), "\u{feff}const N = 1;\r\nconst M = 2;\r\n");
    assert_eq!(path("messy.htsl").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(path("link.htsl").is_symlink());
    assert_eq!(fmt("--check link.htsl").status, 0);
}

#[test]
fn a_nusmv_model_is_refused() {
    let refused = htsl("fmt --check fixtures/nusmv/leaky.smv");
    assert!(refused.status == 2 && refused.stderr.contains("not an `.htsl` file"), "{refused:?}");
}
