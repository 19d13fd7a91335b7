//! Ctrl-C, or a request to terminate, ends the program at once, but first removes a draft.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::io;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

struct Flags {
    is_free_to_end: Arc<AtomicBool>,
    /// The signal that is held back, or 0.
    caught: Arc<AtomicUsize>,
}

static FLAGS: LazyLock<io::Result<Flags>> = LazyLock::new(|| {
    let flags = Flags { is_free_to_end: Arc::new(true.into()), caught: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        flag::register_usize(signal, flags.caught.clone(), signal as usize)?;
        flag::register_conditional_default(signal, flags.is_free_to_end.clone())?;
    }
    Ok(flags)
});

/// Holds signals back for as long as it lives.
pub struct Delay(&'static Flags);

impl Delay {
    pub fn new() -> io::Result<Self> {
        let flags = FLAGS.as_ref().map_err(|error| io::Error::other(error.to_string()))?;
        flags.is_free_to_end.store(false, SeqCst);
        Ok(Self(flags))
    }

    /// Fails if a signal is waiting.
    pub fn check(&self) -> io::Result<()> {
        match self.0.caught.load(SeqCst) {
            0 => Ok(()),
            _ => Err(io::Error::other("interrupted")),
        }
    }
}

impl Drop for Delay {
    fn drop(&mut self) {
        self.0.is_free_to_end.store(true, SeqCst);
        if let signal @ 1.. = self.0.caught.load(SeqCst) {
            // If that fails, the interrupted write is reported as any other failure.
            let _ = low_level::emulate_default_handler(signal as i32);
        }
    }
}
