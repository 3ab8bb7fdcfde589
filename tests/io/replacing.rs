//! A write changes the contents of a file and nothing else about it.
//!
//! Run as root, these tests also give files to another user, and act as that user.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_int};
use std::fs::{self, File, OpenOptions, Permissions};
use std::io::Write;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::{Path, PathBuf};

use exprmat::ErrorKind::Io;
use exprmat::io::{self, Format, WriteOptions};
use exprmat::prelude::*;

use crate::common::{Folder, assert_error, child};

const NEW: &[u8] = b"1,2\n3,4\n";
const OTHER: u32 = 4321;
const ACL: &CStr = c"system.posix_acl_access";
const NOTE: &CStr = c"user.origin";

fn write(path: impl AsRef<Path>) -> Result<(), exprmat::Error> {
    WriteOptions::new().format(Format::Table).write(path, matrix![1, 2; 3, 4])
}

fn is_root() -> bool {
    // SAFETY: the call has no duties.
    unsafe { libc::geteuid() == 0 }
}

/// Runs `action` on this thread without root's rights over files.
fn as_plain_user<R>(action: impl FnOnce() -> R) -> R {
    // SAFETY: the call has no duties, and does nothing for a user other than root.
    let switch = |user| unsafe { libc::setfsuid(user) };
    let before = switch(OTHER);
    let result = action();
    switch(before as u32);
    result
}

fn chmod(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

fn set_attribute(path: &Path, name: &CStr, value: &[u8]) {
    let path = CString::new(path.as_os_str().as_bytes()).unwrap();
    let (data, len) = (value.as_ptr().cast(), value.len());
    // SAFETY: both strings end in a zero, and `data` has `len` bytes.
    let result = unsafe { libc::setxattr(path.as_ptr(), name.as_ptr(), data, len, 0) };
    assert_eq!(result, 0, "{name:?}: {}", std::io::Error::last_os_error());
}

fn attribute(path: &Path, name: &CStr) -> Option<Vec<u8>> {
    let (path, mut value) = (CString::new(path.as_os_str().as_bytes()).unwrap(), [0; 256]);
    // SAFETY: both strings end in a zero, and `value` has room for 256 bytes.
    let len =
        unsafe { libc::getxattr(path.as_ptr(), name.as_ptr(), value.as_mut_ptr().cast(), 256) };
    Some(value[..usize::try_from(len).ok()?].to_vec())
}

/// Lets the owner and one named user read and write, and the group do nothing.
fn acl() -> Vec<u8> {
    let entries = [(1, 6, !0), (2, 6, OTHER + 1), (4, 0, !0), (0x10, 6, !0), (0x20, 0, !0)];
    let words = entries.into_iter().flat_map(|(tag, rights, id)| [tag | rights << 16, id]);
    [2].into_iter().chain(words).flat_map(u32::to_le_bytes).collect()
}

/// The owner, group, mode, ACL and a note.
fn access(path: &Path) -> (u32, u32, u32, [Option<Vec<u8>>; 2]) {
    let metadata = fs::metadata(path).unwrap();
    (metadata.uid(), metadata.gid(), metadata.mode(), [ACL, NOTE].map(|name| attribute(path, name)))
}

type Watcher = Box<dyn FnMut(&Path) -> c_int>;

thread_local! {
    static WATCHER: RefCell<Option<Watcher>> = const { RefCell::new(None) };
}

/// Takes the place of the C library's function, which `File::sync_all` calls.
#[unsafe(no_mangle)]
extern "C" fn fsync(descriptor: c_int) -> c_int {
    let path = PathBuf::from(format!("/proc/self/fd/{descriptor}"));
    match WATCHER.with_borrow_mut(|watcher| watcher.as_mut().map_or(0, |watch| watch(&path))) {
        // SAFETY: the system checks the descriptor.
        0 => unsafe { libc::syscall(libc::SYS_fsync, descriptor) as c_int },
        code => {
            // SAFETY: this is the calling thread's own `errno`.
            unsafe { *libc::__errno_location() = code };
            -1
        }
    }
}

/// Shows `watch` each file that `action` syncs. It returns an error code for the sync, or zero.
fn watching<R>(watch: impl FnMut(&Path) -> c_int + 'static, action: impl FnOnce() -> R) -> R {
    WATCHER.set(Some(Box::new(watch)));
    let result = action();
    WATCHER.set(None);
    result
}

/// Writes over `path`, and checks that the temporary file and the result are open to the same users.
#[track_caller]
fn assert_replaced_with_the_same_access(path: &Path) {
    let (before, inode) = (access(path), fs::metadata(path).unwrap().ino());
    let (send, seen) = std::sync::mpsc::channel();
    watching(move |file| send.send(access(file)).map_or(libc::EIO, |()| 0), || write(path))
        .unwrap();
    assert_eq!(seen.recv().unwrap(), before);
    assert_eq!((access(path), &fs::read(path).unwrap()[..]), (before, NEW));
    assert_ne!(fs::metadata(path).unwrap().ino(), inode, "the file was not renamed into place");
}

#[test]
fn the_owner_group_mode_and_attributes_are_kept() {
    let folder = Folder::new();
    let path = folder.with("m.csv", "9\n");
    if is_root() {
        chown(&path, Some(OTHER), Some(OTHER + 2)).unwrap();
    }
    chmod(&path, 0o600);
    set_attribute(&path, NOTE, b"sensor 7");
    assert_replaced_with_the_same_access(&path);
    set_attribute(&path, ACL, &acl());
    assert_replaced_with_the_same_access(&path);
}

#[test]
fn only_a_new_file_takes_its_access_from_the_folder() {
    let folder = Folder::new();
    let old = folder.with("old.csv", "9\n");
    chmod(&old, 0o640);
    for (usual, new) in [("a", "a.csv"), ("b", "b.csv")] {
        write(folder.0.join(new)).unwrap();
        assert_eq!(access(&folder.0.join(new)), access(&folder.with(usual, "")));
        set_attribute(&folder.0, c"system.posix_acl_default", &acl());
    }
    assert_replaced_with_the_same_access(&old);
}

/// Has the process killed when a file grows past this size.
fn limit_files(bytes: u64) {
    // SAFETY: the default action runs no code, and the other calls only read the limits.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_DFL);
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        libc::setrlimit(libc::RLIMIT_FSIZE, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes });
    }
}

#[test]
fn a_temporary_file_is_private_while_it_fills() {
    const PATH: &str = "EXPRMAT_TEST_KILLED";
    if let Some(path) = std::env::var_os(PATH) {
        limit_files(4);
        return write(path).unwrap();
    }
    let folder = Folder::new();
    let path = folder.with("m.csv", "9\n");
    set_attribute(&path, ACL, &acl());
    child("a_temporary_file_is_private_while_it_fills", PATH, &path).output().unwrap();
    let [left, _] = &folder.names()[..] else { panic!("{:?}", folder.names()) };
    assert_eq!(access(&folder.0.join(left)).2 & 0o077, 0);
    assert_eq!(fs::read(&path).unwrap(), b"9\n");
}

#[test]
fn a_writable_file_is_written_whoever_owns_it_or_its_folder() {
    for (folder_mode, old) in [(0o555, "9\n"), (0o777, "9,9,9,9\n9,9,9,9\n"), (0o1777, "")] {
        let folder = Folder::new();
        let path = folder.with("m.csv", old);
        chmod(&path, 0o666);
        chmod(&folder.0, folder_mode);
        let before = access(&path);
        let result = as_plain_user(|| write(&path));
        chmod(&folder.0, 0o755);
        result.unwrap();
        assert_eq!((access(&path), &fs::read(&path).unwrap()[..]), (before, NEW));
        assert_eq!(folder.names(), ["m.csv"]);
    }
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = Folder::new();
    let path = folder.with("m.csv", "9\n");
    chmod(&path, 0o444);
    chmod(&folder.0, 0o777);
    assert_error(as_plain_user(|| write(&path)), Io, &["m.csv", "denied"]);
    assert_eq!(fs::read(&path).unwrap(), b"9\n");
}

#[test]
fn every_hard_link_sees_the_new_data_or_the_old() {
    let folder = Folder::new();
    let (path, link) = (folder.with("m.csv", "9\n"), folder.0.join("link.csv"));
    fs::hard_link(&path, &link).unwrap();
    assert_error(watching(|_| libc::ENOSPC, || write(&path)), Io, &["space"]);
    assert_eq!(fs::read(&link).unwrap(), b"9\n");
    write(&path).unwrap();
    assert_eq!(fs::read(&link).unwrap(), NEW);
    io::write(&link, matrix![5]).unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"5\n");
    assert_eq!(folder.names(), ["link.csv", "m.csv"]);
}

#[test]
fn standard_output_carries_on_where_it_stands() {
    const PATH: &str = "EXPRMAT_TEST_STDOUT";
    if let Some(path) = std::env::var_os(PATH) {
        std::io::stdout().write_all(b"before:").unwrap();
        write(path).unwrap();
        return std::io::stdout().write_all(b"after\n").unwrap();
    }
    let folder = Folder::new();
    let link = folder.0.join("out.csv");
    std::os::unix::fs::symlink("/dev/stdout", &link).unwrap();
    for name in ["/dev/stdout".into(), "/dev/fd/1".into(), "/proc/self/fd/1".into(), link] {
        for append in [true, false] {
            let path = folder.with("log", "");
            let mut log = OpenOptions::new().write(true).append(append).open(&path).unwrap();
            log.write_all(b"earlier\n").unwrap();
            let mut command = child("standard_output_carries_on_where_it_stands", PATH, &name);
            assert!(command.stdout(log).status().unwrap().success());
            let text = fs::read_to_string(path).unwrap();
            assert!(text.starts_with("earlier\n"), "{name:?}: {text}");
            assert!(text.contains("before:1,2\n3,4\nafter\n"), "{name:?}: {text}");
        }
    }
}

#[test]
fn any_other_descriptor_is_appended_to() {
    let folder = Folder::new();
    let path = folder.with("log", "earlier\n");
    let log = File::options().append(true).open(&path).unwrap();
    write(format!("/dev/fd/{}", log.as_raw_fd())).unwrap();
    assert_eq!(fs::read(&path).unwrap(), [b"earlier\n", NEW].concat());
}

#[test]
fn the_file_is_synced_before_it_is_renamed_and_the_folder_after() {
    let folder = Folder::new();
    let path = folder.with("m.csv", "9\n");
    let ((send, seen), target) = (std::sync::mpsc::channel(), path.clone());
    let watch = move |file: &Path| {
        send.send((file.is_dir(), fs::read(&target).unwrap())).unwrap();
        // By then the write has happened.
        if file.is_dir() { libc::EIO } else { 0 }
    };
    watching(watch, || write(&path)).unwrap();
    assert_eq!(Vec::from_iter(seen), [(false, b"9\n".to_vec()), (true, NEW.to_vec())]);
}

#[test]
fn a_sync_that_is_not_offered_is_no_failure_but_a_failed_one_is() {
    let folder = Folder::new();
    for code in [libc::ENOTSUP, libc::EINVAL, libc::ENOTTY, libc::ENOSYS] {
        let path = folder.with("m.csv", "9\n");
        watching(move |_| code, || write(&path)).unwrap();
        assert_eq!(fs::read(&path).unwrap(), NEW);
    }
    let path = folder.with("m.csv", "9\n");
    assert_error(watching(|_| libc::EIO, || write(&path)), Io, &["m.csv"]);
    assert_eq!((fs::read(&path).unwrap(), folder.names()), (b"9\n".into(), vec!["m.csv".into()]));
}
