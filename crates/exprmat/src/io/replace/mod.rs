//! Writes to a path, so that a failed write leaves the old file whole.
//!
//! The data goes to a temporary file, which is renamed over the old one. Where that would change
//! who may open the file, would part it from its other names, or is not allowed, the finished data
//! is copied into the old file.

#[cfg(unix)]
mod unix;

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

#[cfg(not(unix))]
use self::portable as system;
#[cfg(unix)]
use self::unix as system;
use super::problem::Result;

/// Has `fill` write what is to be at `path`.
#[inline]
pub(super) fn replace(
    path: &Path,
    fill: &mut dyn FnMut(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    if let Some(stream) = links(path).find_map(|link| system::open_descriptor(&link)) {
        return fill(&mut stream?);
    }
    // Renaming would succeed on a file that is read-only, so ask for the right to write it.
    let old = match OpenOptions::new().write(true).open(path) {
        Ok(old) if old.metadata()?.is_file() => Some(old),
        // A pipe or a device has no contents to lose, and must not become a file.
        Ok(mut device) => return fill(&mut device),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error.into()),
    };
    let target = links(path).last().unwrap_or_default();
    let exists = old.is_some();

    let mut builder = tempfile::Builder::new();
    builder.prefix(".exprmat-").suffix(".tmp");
    // Unless the file is new, the temporary one stays private until it is complete.
    if !exists {
        system::share_as_usual(&mut builder);
    }
    let mut new = match builder.tempfile_in(folder_of(&target)) {
        Ok(new) => new,
        Err(error) if exists && is_forbidden(&error) => {
            let mut new = tempfile::tempfile()?;
            fill(&mut new)?;
            return Ok(overwrite(path, &new)?);
        }
        Err(error) => return Err(error.into()),
    };
    fill(new.as_file_mut())?;
    // This also closes the old file, which Windows would not replace while it is open.
    if !old.is_none_or(|old| system::stand_in_for(&old, new.as_file()).unwrap_or(false)) {
        return Ok(overwrite(path, new.as_file())?);
    }
    // Or a crash could leave the new name on data that never reached the disk.
    system::sync(new.as_file())?;
    match new.persist(&target) {
        Ok(_) => {
            // The file is in place by now, so a folder that cannot be synced is no failure.
            _ = File::open(folder_of(&target)).and_then(|folder| system::sync(&folder));
            Ok(())
        }
        Err(failed) if exists && is_forbidden(&failed.error) => {
            Ok(overwrite(path, failed.file.as_file())?)
        }
        Err(failed) => Err(failed.error.into()),
    }
}

/// Whether a folder refuses to change. A file that is mounted by itself makes it busy.
#[inline]
fn is_forbidden(error: &io::Error) -> bool {
    use ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
    matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy)
}

/// Copies `new` into the file at `path`. What lies past the old end goes first, so that a full disk
/// shows before any old byte is lost.
#[inline]
fn overwrite(path: &Path, mut new: &File) -> io::Result<()> {
    let old = OpenOptions::new().write(true).open(path)?;
    let (old_len, new_len) = (old.metadata()?.len(), new.metadata()?.len());
    let mut copy = |start, len| {
        new.seek(SeekFrom::Start(start))?;
        (&old).seek(SeekFrom::Start(start))?;
        io::copy(&mut new.take(len), &mut &old)
    };
    copy(old_len, new_len.saturating_sub(old_len))
        .and_then(|_| system::sync(&old))
        .inspect_err(|_| _ = old.set_len(old_len))?;
    copy(0, old_len.min(new_len))?;
    old.set_len(new_len)?;
    system::sync(&old)
}

/// `path`, and each path that symbolic links lead to from it, whether or not the last exists yet.
#[inline]
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    // Opening the path fails if the links form a loop.
    std::iter::successors(Some(path.to_path_buf()), follow).take(64)
}

#[inline]
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What `unix` does, with only the standard library's portable calls.
#[cfg(not(unix))]
mod portable {
    use super::*;

    pub fn open_descriptor(_: &Path) -> Option<io::Result<File>> {
        None
    }

    pub fn share_as_usual(_: &mut tempfile::Builder<'_, '_>) {}

    pub fn stand_in_for(old: &File, new: &File) -> io::Result<bool> {
        let permissions = old.metadata()?.permissions();
        Ok(permissions == new.metadata()?.permissions())
    }

    pub fn sync(file: &File) -> io::Result<()> {
        file.sync_all()
    }
}
