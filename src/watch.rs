//! Follows and cancels work from another thread.
//!
//! The work runs on threads of its own, which know their watch. Its inner loops call [`checkpoint`],
//! which unwinds to [`Watch::run`] once that is cancelled. So no signature carries a token, and no
//! half-made result is ever seen.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The watches that are cancelled and still have work. While there are none, a checkpoint is one load.
static STOPPING: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static CURRENT: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// The work was stopped by [`Watch::cancel`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the work was cancelled")]
pub struct Cancelled;

/// What watched work is doing.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Nothing that reports its progress has begun.
    #[default]
    Starting,
    /// Finding the entities in the text of a STEP or IGES file.
    Parsing,
    /// Building and sewing its faces.
    Building,
    /// Tessellating.
    Meshing,
}

/// How far watched work has come.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stage. Each file that an assembly refers to goes through those of reading again.
    pub stage: Stage,
    /// The share of it that is done, from 0 to 1. It falls back when faces are meshed again.
    pub share: f64,
}

#[derive(Debug, Default)]
struct State {
    is_cancelled: bool,
    runs: usize,
    progress: Progress,
    /// The share that each built face adds.
    step: f64,
}

/// Lets other threads follow and cancel reading, tessellating, verifying and measuring. Its clones
/// are the same watch.
///
/// ```
/// use trimtess::{Cancelled, Face, FaceSurface, Frame, Model, Options, Tessellator, Watch};
///
/// let model = Model::from_faces([Face::new(FaceSurface::sphere(&Frame::default(), 1.0)?)]);
/// let (mut tessellator, watch) = (Tessellator::cpu(), Watch::default());
/// let mesh = watch.run(|| tessellator.tessellate(&model, &Options::default()))??;
/// assert_eq!(watch.progress().share, 1.0);
///
/// watch.cancel(); // from any thread, at any time
/// assert_eq!(watch.run(|| mesh.verify(&model)), Err(Cancelled));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Watch(Arc<Mutex<State>>);

impl Watch {
    /// Does `work` on a pool of threads of its own, and waits for it.
    ///
    /// Cancelling unwinds the work's stack, with no panic message. A [`Tessellator`](crate::Tessellator)
    /// stays usable, but a model that the work was editing must be dropped. Where panics abort, as
    /// in a browser, the work runs to its end and only its result is dropped.
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> Result<T, Cancelled> {
        if self.is_cancelled() {
            return Err(Cancelled);
        }
        self.change(|state| state.runs += 1);
        let watch = self.clone();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads())
            .start_handler(move |_| CURRENT.set(Some(watch.clone())))
            .build();
        let outcome = catch_unwind(AssertUnwindSafe(|| match pool {
            Ok(pool) => pool.install(work),
            Err(_) => work(),
        }));
        self.change(|state| state.runs -= 1);
        match outcome {
            Err(panic) if !panic.is::<Cancelled>() => resume_unwind(panic),
            Ok(result) if !self.is_cancelled() => Ok(result),
            _ => Err(Cancelled),
        }
    }

    /// Stops the work that is running, and any that is given later.
    pub fn cancel(&self) {
        self.change(|state| state.is_cancelled = true);
    }

    /// Whether [`Watch::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.state().is_cancelled
    }

    /// How far the work has come.
    pub fn progress(&self) -> Progress {
        self.state().progress
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn change(&self, change: impl FnOnce(&mut State)) {
        let is_stopping = |state: &State| state.is_cancelled && state.runs > 0;
        let mut state = self.state();
        let was_stopping = is_stopping(&state);
        change(&mut state);
        match (was_stopping, is_stopping(&state)) {
            (false, true) => _ = STOPPING.fetch_add(1, Relaxed),
            (true, false) => _ = STOPPING.fetch_sub(1, Relaxed),
            _ => {}
        }
    }
}

/// Leaves the work of this thread, if that has been cancelled.
#[inline(always)]
pub(crate) fn checkpoint() {
    if STOPPING.load(Relaxed) != 0 {
        leave_if_cancelled();
    }
}

#[cold]
fn leave_if_cancelled() {
    let is_cancelled = CURRENT.with_borrow(|watch| watch.as_ref().is_some_and(Watch::is_cancelled));
    if is_cancelled && cfg!(panic = "unwind") && !std::thread::panicking() {
        resume_unwind(Box::new(Cancelled));
    }
}

fn tell(change: impl FnOnce(&mut State)) {
    checkpoint();
    CURRENT.with_borrow(|watch| watch.as_ref().map(|watch| change(&mut watch.state())));
}

pub(crate) fn report(stage: Stage, share: f64) {
    tell(|state| state.progress = Progress { stage, share });
}

/// The faces are counted only if the work is watched.
#[cfg(any(feature = "iges", feature = "step"))]
pub(crate) fn expect_faces(count: impl FnOnce() -> usize) {
    if CURRENT.with_borrow(Option::is_some) {
        let (step, progress) =
            (1.0 / count().max(1) as f64, Progress { stage: Stage::Building, share: 0.0 });
        tell(|state| (state.step, state.progress) = (step, progress));
    }
}

pub(crate) fn count_face() {
    tell(|State { progress, step, .. }| {
        if progress.stage == Stage::Building {
            progress.share = (progress.share + *step).min(1.0);
        }
    });
}
