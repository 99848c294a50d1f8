//! Gives a file new contents, and keeps all else about it.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::Path;

/// Changes the contents of the file that `path` leads to from `old` to `new`, or leaves it as it is.
///
/// A rename is one step, so it is preferred. Where a new file would differ in its owner, permissions,
/// attributes or other names, the file itself is written.
pub fn replace(path: &Path, old: &[u8], new: &[u8]) -> io::Result<()> {
    let path = fs::canonicalize(path)?;
    // A rename needs no right to write the file, so ask for that right first.
    let mut file = fs::OpenOptions::new().write(true).open(&path)?;
    let permissions = file.metadata()?.permissions();
    if permissions.readonly() {
        return Err(io::Error::new(
            io::ErrorKind::PermissionDenied,
            "it is read-only",
        ));
    }
    #[cfg(target_os = "linux")]
    if let Ok(Some(twin)) = twin::filled(&path, &file, new) {
        // A file that is mounted by itself cannot be renamed over.
        if twin.persist(&path).is_ok() {
            return Ok(());
        }
    }
    // Writing clears the set-user and set-group bits, which only the owner can set again.
    #[cfg(unix)]
    if std::os::unix::fs::PermissionsExt::mode(&permissions) & 0o6000 != 0 {
        file.set_permissions(permissions.clone()).map_err(|error| {
            io::Error::new(
                error.kind(),
                "it would lose its set-user or set-group permission",
            )
        })?;
    }
    let written = overwrite(&mut file, new).map_err(|error| match overwrite(&mut file, old) {
        Ok(()) => error,
        Err(_) => io::Error::new(
            error.kind(),
            format!("{error}, and its old text could not be put back"),
        ),
    });
    if file.metadata()?.permissions() != permissions {
        file.set_permissions(permissions)?;
    }
    written
}

/// The file is cut only afterwards, so it keeps the room for its old text if the disk is full.
fn overwrite(file: &mut File, contents: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(contents)?;
    file.set_len(contents.len() as u64)?;
    file.sync_all()
}

/// Only on Linux is an ACL an extended attribute, so that a copy can be seen to have the same.
#[cfg(target_os = "linux")]
mod twin {
    use std::collections::BTreeMap;
    use std::ffi::OsString;
    use std::fs::File;
    use std::io::{self, Write};
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    use tempfile::NamedTempFile;
    use xattr::FileExt;

    /// A file beside `original` that differs from it only in its name and its `contents`.
    pub fn filled(
        path: &Path,
        original: &File,
        contents: &[u8],
    ) -> io::Result<Option<NamedTempFile>> {
        let metadata = original.metadata()?;
        if metadata.nlink() > 1 {
            return Ok(None);
        }
        let mut twin = NamedTempFile::new_in(path.parent().unwrap_or(path))?;
        twin.write_all(contents)?;
        let (file, wanted) = (twin.as_file(), attributes(original)?);
        fchown(file, Some(metadata.uid()), Some(metadata.gid()))?;
        // A new file inherits its folder's default ACL.
        let inherited = attributes(file)?;
        for name in inherited.keys().filter(|name| !wanted.contains_key(*name)) {
            file.remove_xattr(name)?;
        }
        for (name, value) in wanted
            .iter()
            .filter(|(name, value)| inherited.get(*name) != Some(value))
        {
            file.set_xattr(name, value)?;
        }
        file.set_permissions(metadata.permissions())?;
        file.sync_all()?;
        let is_same = file.metadata()?.mode() == metadata.mode() && attributes(file)? == wanted;
        Ok(is_same.then_some(twin))
    }

    fn attributes(file: &File) -> io::Result<BTreeMap<OsString, Vec<u8>>> {
        let names = match file.list_xattr() {
            Err(error) if error.kind() == io::ErrorKind::Unsupported => return Ok(BTreeMap::new()),
            names => names?,
        };
        names
            .map(|name| Ok((name.clone(), file.get_xattr(name)?.unwrap_or_default())))
            .collect()
    }
}
