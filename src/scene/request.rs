//! What the engine has asked for, as every part sees it.

use crate::{Camera, Options, Tolerance};

/// Meshes for a share of the diagonal are this much finer, so that they outlast a part's removal.
const RELATIVE_SLACK: f64 = 0.9;

/// A camera, and the pixels that it allows.
pub(super) type Eye = (Camera, f64);

#[derive(Debug, Clone)]
pub(super) struct Request {
    pub options: Options,
    /// The scene's own views.
    pub views: Vec<Eye>,
    /// The tolerance in the scene's units, unless it is in pixels.
    pub distance: Option<f64>,
    /// The factor by which the tolerance gives way to a limit on memory.
    pub relief: f64,
    /// Whether memory is so short that parts get no coarse meshes besides their main one.
    pub is_short: bool,
    /// A mesh with a vertex from here on keeps a buffer from shrinking.
    pub vertex_limit: u32,
    /// Counts the changes of the options that outdate every mesh.
    pub style: u64,
    /// Counts the times that parts were asked whether a fresh mesh would be smaller.
    pub thrift: u64,
    /// Counts all changes of the above.
    pub serial: u64,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            options: Options::default(),
            views: Vec::new(),
            distance: None,
            relief: 1.0,
            is_short: false,
            vertex_limit: u32::MAX,
            style: 0,
            thrift: 0,
            serial: 0,
        }
    }
}

impl Request {
    /// Whether any options have been given yet.
    pub fn is_made(&self) -> bool {
        self.style > 0
    }

    pub fn own_eye(&self) -> Option<Eye> {
        match self.options.tolerance {
            Tolerance::Pixels { pixels, camera } => Some((camera, pixels)),
            _ => None,
        }
    }

    /// The share of the tolerance that a fresh mesh gets.
    pub fn slack(&self) -> f64 {
        if matches!(self.options.tolerance, Tolerance::Relative(_)) { RELATIVE_SLACK } else { 1.0 }
    }

    pub fn set_options(&mut self, options: &Options) {
        let (old, eye) = (std::mem::replace(&mut self.options, *options), self.own_eye());
        match (old.tolerance, eye) {
            (Tolerance::Pixels { pixels, .. }, Some(eye))
                if old == (Options { tolerance: old.tolerance, ..*options }) =>
            {
                self.thrift += u64::from(eye.1 > pixels)
            }
            _ => self.style += 1,
        }
        self.serial += 1;
    }
}
