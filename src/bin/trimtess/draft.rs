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

/// The test runs itself again, to be interrupted in the middle of a file.
#[cfg(unix)]
#[test]
fn ctrl_c_removes_the_draft_and_leaves_the_old_file() {
    use signal_hook::{consts::SIGINT, low_level::raise};
    use std::os::unix::process::ExitStatusExt;
    const VICTIM: &str = "TRIMTESS_INTERRUPTED_FILE";
    if let Some(path) = std::env::var_os(VICTIM) {
        let _ = crate::destination::write(path.as_ref(), |file| {
            file.write_all(b"half")?;
            raise(SIGINT)?;
            file.write_all(b" and the rest")
        });
        return;
    }
    let folder = std::env::temp_dir().join(format!("trimtess-interrupted-{}", std::process::id()));
    let path = folder.join("old.ply");
    fs::create_dir_all(&folder).and_then(|()| fs::write(&path, "precious")).unwrap();
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    let status = again.arg("ctrl_c_removes").env(VICTIM, &path).output().unwrap().status;
    let left = (fs::read_dir(&folder).unwrap().count(), fs::read_to_string(&path).unwrap());
    fs::remove_dir_all(&folder).unwrap();
    assert_eq!((status.signal(), left), (Some(SIGINT), (1, "precious".into())));
}
