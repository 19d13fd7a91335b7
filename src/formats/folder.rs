//! Finds the files that an assembly refers to, without leaving the top file's folder.

use super::decoding::read_limited;
use super::{ReadError, ReadOptions, References, Source};
use std::ffi::OsStr;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

pub(super) struct Folder {
    /// With no link in it.
    root: PathBuf,
    options: ReadOptions,
}

impl Folder {
    /// The folder of a file, and the file's name there. A pipe has none.
    pub fn around(file: &Path, options: &ReadOptions) -> Option<(Self, String)> {
        let file = file.canonicalize().ok().filter(|file| file.is_file())?;
        let folder = Self { root: file.parent()?.into(), options: *options };
        let name = folder.name(&file);
        Some((folder, name))
    }

    pub fn open(&self, reference: &str, referrer: &str) -> io::Result<Source> {
        let referrer = self.root.join(referrer);
        let beside = referrer.parent().unwrap_or(&self.root);
        let written = reference.replace('\\', "/");
        let path = match (self.find(beside, &written), written.rsplit(['/', ':']).next()) {
            // A whole path is one on the exporter's machine, and the files have travelled since.
            (Err(error), Some(name)) if is_whole_path(&written) => {
                self.find(beside, name).map_err(|_| error)
            }
            (found, _) => found,
        }?;
        // Opening a pipe or a device could wait for ever.
        if !path.is_file() {
            return Err(io::Error::other("that is not a regular file"));
        }
        let failed = |error: io::Error| ReadError::Io { cause: error.to_string() };
        let bytes = read_limited(std::fs::File::open(&path)?, self.options.max_bytes, failed);
        Ok(Source::new(self.name(&path), bytes.map_err(io::Error::other)?))
    }

    /// The path with no link in it. Nothing outside the folder is looked at but through a link.
    fn find(&self, beside: &Path, written: &str) -> io::Result<PathBuf> {
        let mut path = PathBuf::new();
        for component in beside.join(written).components() {
            match component {
                Component::ParentDir => _ = path.pop(),
                other => path.push(other),
            }
        }
        let missing = |error: io::Error| match error.kind() {
            ErrorKind::NotFound => io::Error::new(error.kind(), "that file is missing"),
            _ => error,
        };
        let path = self.allowed(path)?;
        let respelled = |error| self.in_any_case(&path).ok_or(error)?.canonicalize();
        self.allowed(path.canonicalize().or_else(respelled).map_err(missing)?)
    }

    fn allowed(&self, path: PathBuf) -> io::Result<PathBuf> {
        if self.options.references == References::Anywhere || path.starts_with(&self.root) {
            return Ok(path);
        }
        let cause = "that is outside the top file's folder; --references anywhere allows it";
        Err(io::Error::new(ErrorKind::PermissionDenied, cause))
    }

    /// The one path in the folder that Windows or macOS would take for this one.
    fn in_any_case(&self, path: &Path) -> Option<PathBuf> {
        let folded = |name: &OsStr| Some(name.to_str()?.to_lowercase().nfc().collect::<String>());
        let descend = |folder: PathBuf, name: &OsStr| {
            let wanted = Some(folded(name)?);
            let entries = self.allowed(folder.canonicalize().ok()?).ok()?.read_dir().ok()?;
            let mut alike = entries.flatten().filter(|entry| folded(&entry.file_name()) == wanted);
            alike.next().filter(|_| alike.next().is_none()).map(|entry| entry.path())
        };
        path.strip_prefix(&self.root).ok()?.iter().try_fold(self.root.clone(), descend)
    }

    fn name(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).unwrap_or(path).to_string_lossy().into()
    }
}

fn is_whole_path(path: &str) -> bool {
    matches!(path.as_bytes(), [b'/', ..] | [b'A'..=b'Z' | b'a'..=b'z', b':', ..])
}
