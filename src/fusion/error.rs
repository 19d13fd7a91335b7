//! Why two models cannot be intersected or fused.

use crate::Error;

/// A reason that two models cannot be intersected or fused. Models are numbered 0 and 1.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FusionError {
    /// An option is outside its range, or the device failed.
    #[error(transparent)]
    Tessellator(#[from] Error),
    /// A model is empty, or has faces that came as triangles.
    #[error("the {} model {cause}", ordinal(*model))]
    Model {
        /// Which model.
        model: usize,
        /// What is wrong with it.
        cause: &'static str,
    },
    /// The models do not cross.
    #[error("the models do not pass through each other")]
    Apart,
    /// The surfaces touch, coincide, or cross at less than half a degree.
    #[error(
        "the surfaces are tangent or coincident near {}; move one so that they cross at an angle",
        place(point)
    )]
    Tangent {
        /// A point near the place.
        point: [f64; 3],
    },
    /// There are more pairs of cells, or more curves, than the search takes.
    #[error(
        "the surfaces run too close together over too large an area, or cross too often, \
         to find all their intersections"
    )]
    Intricate,
    /// The faces are not joined well enough to follow the intersection over them.
    #[error(
        "the intersection cannot be followed beyond {}; the faces there may be badly joined",
        place(point)
    )]
    Lost {
        /// A point near the place.
        point: [f64; 3],
    },
    /// The intersection or a rail crosses a sharp edge.
    #[error(
        "the joint crosses a sharp edge near {}, where no smooth bridge fits; round the edge or \
         move the models",
        place(point)
    )]
    Crease {
        /// A point near the place.
        point: [f64; 3],
    },
    /// A rail would leave its model, or cross itself or another.
    #[error(
        "the {} model has no room for its gap near {}; make the gap smaller",
        ordinal(*model),
        place(point)
    )]
    Gap {
        /// Which model.
        model: usize,
        /// A point near the place.
        point: [f64; 3],
    },
    /// The bridge would turn back on itself.
    #[error("the bridge folds near {}; make the gaps or the tensions smaller", place(point))]
    Fold {
        /// A point near the place.
        point: [f64; 3],
    },
    /// A rail does not part what a model keeps from what it loses.
    #[error(
        "the {} model cannot be cut in two along the joint near {}; change its gap",
        ordinal(*model),
        place(point)
    )]
    Cut {
        /// Which model.
        model: usize,
        /// A point near the place.
        point: [f64; 3],
    },
}

fn ordinal(model: usize) -> &'static str {
    if model == 0 { "first" } else { "second" }
}

fn place([x, y, z]: &[f64; 3]) -> String {
    format!("({x:.6}, {y:.6}, {z:.6})")
}
