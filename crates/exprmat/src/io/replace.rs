//! Replaces a file in one step, so that a failed write leaves the old one whole.

use std::format;
use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::problem::Result;

/// Has `fill` write a temporary file beside `path`, and then renames it.
#[inline]
pub(super) fn replace(
    path: &Path,
    fill: &mut dyn FnMut(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    // Renaming would succeed on a file that is read-only, so ask for the right to write it.
    let permissions = match OpenOptions::new().write(true).open(path) {
        Ok(mut old) => match old.metadata()? {
            metadata if metadata.is_file() => Some(metadata.permissions()),
            // A pipe or a device has no contents to lose, and must not become a file.
            _ => return fill(&mut old),
        },
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error.into()),
    };

    let target = follow_links(path);
    let name = format!(".exprmat-{:016x}.tmp", RandomState::new().hash_one(()));
    let temporary = target.with_file_name(name);
    let file = File::create_new(&temporary)?;
    let mut cleanup = Cleanup(Some(&temporary));
    {
        // Closed at the end of the block: Windows neither renames nor removes an open file.
        let mut file = file;
        if let Some(permissions) = permissions
            && permissions != file.metadata()?.permissions()
        {
            file.set_permissions(permissions)?;
        }
        fill(&mut file)?;
        // Or a crash could leave the new name on data that never reached the disk.
        file.sync_all()?;
    }
    fs::rename(&temporary, &target)?;
    cleanup.0 = None;
    Ok(())
}

/// The file that a symbolic link stands for, whether or not it exists yet.
#[inline]
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_path_buf();
    // Opening the path has already failed if the links form a loop.
    for _ in 0..64 {
        let Ok(link) = fs::read_link(&path) else { break };
        path.pop();
        path.push(link);
    }
    path
}

/// Removes the temporary file after an error or a panic.
struct Cleanup<'a>(Option<&'a Path>);

impl Drop for Cleanup<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some(path) = self.0 {
            _ = fs::remove_file(path);
        }
    }
}
