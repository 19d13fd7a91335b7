//! Messages and the progress bar on standard error, and results on standard output.

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fmt::Display;
use std::io::{ErrorKind, IsTerminal, Write};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use trimtess::{Cancelled, Progress, Stage, Watch};

/// Work that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(400);
const TICK: Duration = Duration::from_millis(100);
const BAR_STEPS: u64 = 1000;
/// How many lines of a list are shown without `--verbose`.
const FIRST_FEW: usize = 5;

/// Names come from files, and must not start a line or steer the terminal.
pub fn plain(text: impl Display) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.to_string().chars().map(escape).collect()
}

fn line(text: impl Display) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{}", plain(text));
}

pub fn error(text: impl Display) {
    line(format_args!("error: {text}"));
}

/// Writes to standard output. A reader that has stopped reading is no failure.
pub fn print(text: &str) -> std::io::Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

/// "1 face", "2 faces".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[derive(Clone)]
pub struct Console {
    quiet: bool,
    verbose: bool,
    bar: ProgressBar,
}

impl Console {
    pub fn new(quiet: bool, verbose: bool) -> Self {
        let bar = ProgressBar::with_draw_target(Some(BAR_STEPS), ProgressDrawTarget::hidden());
        Self { quiet, verbose, bar }
    }

    pub fn say(&self, text: impl Display) {
        if !self.quiet {
            line(text);
        }
    }

    pub fn list(&self, label: impl Display, items: impl IntoIterator<Item = impl Display>) {
        let mut items = items.into_iter();
        for item in items.by_ref().take(if self.verbose { usize::MAX } else { FIRST_FEW }) {
            self.say(format_args!("{label}: {item}"));
        }
        if let more @ 1.. = items.count() {
            self.say(format_args!("{label}: and {more} more, which --verbose lists"));
        }
    }

    /// As [`Console::list`], but `--quiet` prints these too.
    pub fn list_errors(&self, label: impl Display, items: impl IntoIterator<Item = impl Display>) {
        Self { quiet: false, ..self.clone() }.list(format_args!("error: {label}"), items);
    }

    /// Sets the share of the current work that is done.
    pub fn advance(&self, share: f64) {
        self.bar.set_position((share * BAR_STEPS as f64) as u64);
    }

    /// Does work that calls [`Console::advance`].
    pub fn with_bar<T>(&self, label: &'static str, work: impl FnOnce() -> T) -> T {
        self.show("{msg} {bar:40} {percent}% {elapsed}", label, None, work)
    }

    /// Does work that reports to a watch, which costs threads and so is done only for a terminal.
    pub fn with_watch<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Cancelled> {
        if !self.shows_bars() {
            return Ok(work());
        }
        let watch = Watch::default();
        self.show("{msg} {bar:40} {percent}% {elapsed}", "reading", Some(&watch), || {
            watch.run(work)
        })
    }

    /// Does work whose length is not known.
    pub fn with_spinner<T>(&self, label: &'static str, work: impl FnOnce() -> T) -> T {
        self.show("{msg} {spinner} {elapsed}", label, None, work)
    }

    fn shows_bars(&self) -> bool {
        !self.quiet && std::io::stderr().is_terminal()
    }

    fn show<T>(
        &self,
        template: &str,
        label: &'static str,
        watch: Option<&Watch>,
        work: impl FnOnce() -> T,
    ) -> T {
        let (true, Ok(style)) = (self.shows_bars(), ProgressStyle::with_template(template)) else {
            return work();
        };
        let bar = &self.bar;
        bar.reset();
        bar.set_style(style);
        bar.set_message(label);
        let (working, finished) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let lasts = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
                if lasts(PATIENCE) {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    while lasts(TICK) {
                        if let Some(Progress { stage, share, .. }) = watch.map(Watch::progress) {
                            bar.set_message(if stage == Stage::Building {
                                "building"
                            } else {
                                label
                            });
                            self.advance(share);
                        }
                        bar.tick();
                    }
                    bar.finish_and_clear();
                    bar.set_draw_target(ProgressDrawTarget::hidden());
                }
            });
            let _until_done = working;
            work()
        })
    }
}
