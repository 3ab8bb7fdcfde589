//! The parts of replacing a file that belong to Unix: descriptors, owners, ACLs and syncing.

use std::fs::{File, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;
use std::prelude::rust_2024::*;

use rustix::io::Errno;
use xattr::FileExt;

/// Opens a name such as `/dev/fd/1`, where `/dev/stdout` leads, to carry on from what it holds.
#[inline]
pub fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    let folder = super::folder_of(path).canonicalize().ok()?;
    if folder != Path::new("/dev/fd") && !(folder.starts_with("/proc") && folder.ends_with("fd")) {
        return None;
    }
    let own = Path::new("/dev/fd").canonicalize().is_ok_and(|own| own == folder);
    // Opened afresh, these two would not share their position with what the program prints.
    Some(match path.file_name()?.to_str()? {
        "1" if own => io::stdout().flush().and_then(|()| duplicate(io::stdout())),
        "2" if own => duplicate(io::stderr()),
        _ => OpenOptions::new().append(true).open(path),
    })
}

fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Leaves the access to the umask, or to the folder's default ACL.
#[inline]
pub fn share_as_usual(builder: &mut tempfile::Builder<'_, '_>) {
    builder.permissions(Permissions::from_mode(0o666));
}

/// Gives `new` the owner, group, extended attributes and mode of `old`, and says whether it can
/// then take its place. On Linux an ACL is an extended attribute.
#[inline]
pub fn stand_in_for(old: &File, new: &File) -> io::Result<bool> {
    let (wanted, found) = (old.metadata()?, new.metadata()?);
    if wanted.nlink() > 1 {
        return Ok(false);
    }
    if (wanted.uid(), wanted.gid()) != (found.uid(), found.gid()) {
        fchown(new, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    let names = |file: &File| match file.list_xattr() {
        Err(error) if is_unsupported(&error) => Ok(Vec::new()),
        // These vouch for the old contents.
        names => Ok::<_, io::Error>(Vec::from_iter(names?.filter(|name| {
            !matches!(name.to_str(), Some("security.capability" | "security.evm" | "security.ima"))
        }))),
    };
    // The folder may have given `new` an ACL that `old` lacks.
    for name in names(new)?.into_iter().chain(names(old)?) {
        match old.get_xattr(&name)? {
            value if value == new.get_xattr(&name)? => {}
            Some(value) => new.set_xattr(&name, &value)?,
            None => new.remove_xattr(&name)?,
        }
    }
    if wanted.permissions() != new.metadata()?.permissions() {
        new.set_permissions(wanted.permissions())?;
    }
    Ok(true)
}

/// Syncs as far as the file system can. On macOS `sync_all` also empties the drive's cache, which a
/// network share may refuse though it takes a plain `fsync`.
#[inline]
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => match rustix::fs::fsync(file).map_err(Into::into) {
            Err(error) if is_unsupported(&error) => Ok(()),
            result => result,
        },
        result => result,
    }
}

#[inline]
fn is_unsupported(error: &io::Error) -> bool {
    const CODES: [Errno; 4] = [Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY];
    error.kind() == ErrorKind::Unsupported
        || Errno::from_io_error(error).is_some_and(|code| CODES.contains(&code))
}
