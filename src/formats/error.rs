//! Why a file gave no model at all. Single faces that fail are named in the mesh instead.

/// A reason that a file could not be read.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The operating system could not deliver the file.
    #[error("cannot read the file: {cause}")]
    Io {
        /// What it reported.
        cause: String,
    },
    /// The compression or the text encoding is damaged.
    #[error("cannot decode the file: {cause}")]
    Encoding {
        /// What is wrong.
        cause: String,
    },
    /// The content is in no format that this build reads.
    #[error(
        "{found}; only STEP, IGES, free-form OBJ, Open Inventor and Bézier patch lists are read"
    )]
    UnknownFormat {
        /// What the file looks like.
        found: String,
    },
    /// The format's cargo feature is off.
    #[error("this build has no reader for the file; turn on the cargo feature `{feature}`")]
    FeatureOff {
        /// The feature's name.
        feature: &'static str,
    },
    /// A line breaks the format's rules.
    #[error("line {line}: {cause}")]
    Line {
        /// Counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// A binary file breaks the format's rules.
    #[error("byte {offset}: {cause}")]
    Byte {
        /// Counted from 0.
        offset: usize,
        /// What is wrong there.
        cause: String,
    },
    /// An entity that the whole model depends on is unusable.
    #[error("entity {entity}: {cause}")]
    Entity {
        /// The instance number in STEP, or the directory entry's sequence number in IGES.
        entity: u64,
        /// What is wrong with it.
        cause: String,
    },
    /// The file is well formed, but holds nothing to mesh.
    #[error("the file has no faces: {cause}")]
    NoFaces {
        /// What it holds instead.
        cause: String,
    },
    /// The file passes a limit: one in [`ReadOptions`](super::ReadOptions), or a fixed one.
    #[error(
        "the file passes the limit of {limit} {what}; unless it is damaged, export it in parts"
    )]
    Limit {
        /// What was counted, in the plural.
        what: &'static str,
        /// The limit in force.
        limit: usize,
    },
    /// The assembly tree is unusable.
    #[error(transparent)]
    Model(#[from] crate::ModelError),
    /// The sewing distance is outside its range.
    #[error("the sewing distance is {value}, but must be a finite number of at least 0")]
    SewingDistance {
        /// What was given.
        value: f64,
    },
}
