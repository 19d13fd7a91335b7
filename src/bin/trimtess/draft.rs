//! A file beside its destination, which takes the destination's place once it is whole.

use crate::interruption::Delay;
use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The most that is written between two looks for a signal.
const CHUNK_BYTES: usize = 1 << 22;

/// The file is made by the first write, so that signals are not held back while a writer prepares.
pub struct Draft<'a> {
    destination: &'a Path,
    permissions: Option<Permissions>,
    /// In the order in which they must be dropped.
    begun: Option<(File, Leftover, Delay)>,
}

/// Removes a file, unless that has been renamed.
struct Leftover(PathBuf);

impl Drop for Leftover {
    fn drop(&mut self) {
        // The error that led here is the one worth reporting.
        let _ = fs::remove_file(&self.0);
    }
}

impl<'a> Draft<'a> {
    pub fn new(destination: &'a Path, permissions: Option<Permissions>) -> Self {
        Self { destination, permissions, begun: None }
    }

    fn begin(&mut self) -> io::Result<(File, Leftover, Delay)> {
        self.destination.parent().map_or(Ok(()), fs::create_dir_all)?;
        let (delay, mut attempt) = (Delay::new()?, 0);
        loop {
            let name = format!(".trimtess-{}-{attempt}.tmp", std::process::id());
            let path = self.destination.with_file_name(name);
            match File::create_new(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
                created => {
                    let begun = (created?, Leftover(path), delay);
                    self.permissions
                        .take()
                        .map_or(Ok(()), |given| begun.0.set_permissions(given))?;
                    return Ok(begun);
                }
            }
        }
    }

    pub fn finish(mut self) -> io::Result<()> {
        let begun = self.begun.take().map_or_else(|| self.begin(), Ok)?;
        drop(begun.0);
        begun.2.check()?;
        fs::rename(&begun.1.0, self.destination)
    }
}

impl Write for Draft<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let begun = self.begun.take().map_or_else(|| self.begin(), Ok)?;
        let (file, _, delay) = self.begun.insert(begun);
        delay.check()?;
        file.write(&bytes[..bytes.len().min(CHUNK_BYTES)])
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
