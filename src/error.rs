//! Why a tessellation gave no mesh at all. Single faces that fail are named in the mesh instead.

/// A reason that no mesh could be made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is outside its range.
    #[error("{option} is {value}, but must be {expected}")]
    InvalidOption {
        /// The option's name.
        option: &'static str,
        /// What was given.
        value: f64,
        /// What is allowed.
        expected: &'static str,
    },
    /// Single-precision coordinates cannot honour the tolerance.
    #[error(
        "a tolerance of {tolerance:e} is finer than 32-bit floats resolve on part '{part}'; \
         the smallest that works is {smallest:e}"
    )]
    ToleranceTooFine {
        /// The part's name.
        part: String,
        /// The tolerance asked for.
        tolerance: f64,
        /// The smallest tolerance that this part allows.
        smallest: f64,
    },
    /// The mesh would be larger than [`Options::max_triangles`](crate::Options::max_triangles).
    #[error(
        "the mesh needs more than {limit} triangles; \
         raise the tolerance, the angle, the longest edge or the triangle limit"
    )]
    TooManyTriangles {
        /// The limit in force.
        limit: u64,
    },
    /// No tolerance is coarse enough for a budget of triangles.
    #[error(
        "no tolerance gives {triangles} triangles or fewer; \
         raise the budget, the angle or the longest edge"
    )]
    OverBudget {
        /// The budget.
        triangles: u64,
    },
    /// A scene, or a prefix sum, is more than the device's buffers or one of its threads can take.
    #[error("the work does not fit the device's limits; raise the tolerance or show fewer parts")]
    TooLargeForDevice,
    /// A scene has no such part, or no longer.
    #[error("the scene has no part {index}")]
    UnknownPart {
        /// The part's index.
        index: usize,
    },
    /// A part of a scene has no such placement.
    #[error("part {part} of the scene has no placement {index}")]
    UnknownPlacement {
        /// The part's index.
        part: usize,
        /// The placement's index.
        index: usize,
    },
    /// A scene has no such view, or no longer.
    #[error("the scene has no view {index}")]
    UnknownView {
        /// The view's index.
        index: usize,
    },
    /// No adapter can run compute shaders.
    #[error(
        "no GPU adapter was found ({cause}); install a Vulkan, Metal or DirectX 12 driver, \
         or the software adapter lavapipe (Debian and Ubuntu: mesa-vulkan-drivers)"
    )]
    NoAdapter {
        /// What wgpu reported.
        cause: String,
    },
    /// The device was lost, ran out of memory or refused a command.
    #[error("the GPU failed: {cause}")]
    Device {
        /// What wgpu reported.
        cause: String,
    },
    /// A blocking method was asked to wait for the GPU in a browser.
    #[error("a browser cannot block on the GPU; use the methods that end in _async")]
    CannotBlock,
    /// The crate broke a rule of its own.
    #[error("trimtess has a bug: {cause}")]
    Internal {
        /// What went wrong.
        cause: String,
    },
}

impl Error {
    pub(crate) fn internal(cause: impl std::fmt::Display) -> Self {
        Self::Internal { cause: cause.to_string() }
    }

    pub(crate) fn unless(
        holds: bool,
        option: &'static str,
        value: f64,
        expected: &'static str,
    ) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::InvalidOption { option, value, expected }) }
    }
}
