//! What the caller asks of a mesh.

use crate::{Camera, Error};

/// The largest distance between the mesh and the model.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// A distance in the model's units.
    Absolute(f64),
    /// A share of the diagonal of the model's bounding box.
    Relative(f64),
    /// A share of each part's own diagonal, so that a screw on a frame stays round.
    PerPart {
        /// The share.
        share: f64,
        /// The smallest distance that a part gets, in the model's units. It may be 0.
        floor: f64,
        /// The largest. It may be infinite.
        ceiling: f64,
    },
    /// A distance on screen. What is far away or off screen is within 2% of its part's diagonal.
    Pixels {
        /// The distance in pixels.
        pixels: f64,
        /// The camera.
        camera: Camera,
    },
}

impl Tolerance {
    /// The distance for a part with this diagonal, if each part has its own.
    pub(crate) fn of_part(&self, diagonal: f64) -> Option<f64> {
        let &Self::PerPart { share, floor, ceiling } = self else { return None };
        Some((share * diagonal).max(floor).min(ceiling))
    }
}

/// How a node of a face's tree is divided.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Split {
    /// In two, across the direction where that saves the most triangles.
    #[default]
    Kd,
    /// In four, wherever both directions have room.
    Quad,
}

/// The limits that a mesh must meet.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The chord tolerance. The default is 0.1% of the diagonal.
    pub tolerance: Tolerance,
    /// The largest turn of the normal across a triangle, in degrees. 180 turns the limit off.
    pub angle: f64,
    /// The longest edge, in the model's units. Unlimited by default.
    pub max_edge: f64,
    /// The kind of tree.
    pub split: Split,
    /// Larger meshes are refused before they are allocated.
    pub max_triangles: u64,
    /// Whether errors of the normal and of the faces' fields count too, so that shallow bumps show.
    pub appearance: bool,
    /// Whether open edges get skirts as wide as the tolerance, to hide gaps to unknown neighbours.
    pub skirts: bool,
    /// Whether each vertex gets its principal curvatures and the value of its face's field.
    pub attributes: bool,
    /// Whether triangles are evenly sized and well shaped, instead of as few as possible. Without a
    /// longest edge, a [`Tessellator`](crate::Tessellator) takes the size that the tolerance
    /// allows.
    pub even: bool,
    /// Whether a [`Tessellator`](crate::Tessellator) makes each part manifold, with no triangles
    /// that cross or touch. Where it cannot, [`Mesh::defects`](crate::Mesh::defects) has the place.
    pub solid: bool,
    /// Whether a [`Tessellator`](crate::Tessellator) leaves a little of the tolerance unused, so that
    /// positions can be rounded later, as compressed glTF does. It adds about 5% to the triangles.
    pub leeway: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: Tolerance::Relative(1e-3),
            angle: Self::DEFAULT_ANGLE,
            max_edge: f64::INFINITY,
            split: Split::Kd,
            max_triangles: Self::DEFAULT_MAX_TRIANGLES,
            appearance: false,
            skirts: false,
            attributes: false,
            even: false,
            solid: false,
            leeway: false,
        }
    }
}

impl Options {
    /// The default of [`Options::angle`].
    pub const DEFAULT_ANGLE: f64 = 45.0;
    /// The default of [`Options::max_triangles`].
    pub const DEFAULT_MAX_TRIANGLES: u64 = 250_000_000;
    /// 32-bit floats tell no nearer normals apart.
    const SMALLEST_ANGLE: f64 = 1e-3;

    /// Sets the chord tolerance in the model's units.
    #[must_use]
    pub fn with_tolerance(self, distance: f64) -> Self {
        Self { tolerance: Tolerance::Absolute(distance), ..self }
    }

    /// Sets the chord tolerance as a share of the model's diagonal.
    #[must_use]
    pub fn with_relative_tolerance(self, share: f64) -> Self {
        Self { tolerance: Tolerance::Relative(share), ..self }
    }

    /// Sets the chord tolerance as a share of each part's diagonal, between two distances.
    #[must_use]
    pub fn with_part_tolerance(self, share: f64, floor: f64, ceiling: f64) -> Self {
        Self { tolerance: Tolerance::PerPart { share, floor, ceiling }, ..self }
    }

    /// Sets the chord tolerance in pixels.
    #[must_use]
    pub fn with_pixel_tolerance(self, pixels: f64, camera: Camera) -> Self {
        Self { tolerance: Tolerance::Pixels { pixels, camera }, ..self }
    }

    /// Sets whether appearance is preserved.
    #[must_use]
    pub fn with_appearance(self, appearance: bool) -> Self {
        Self { appearance, ..self }
    }

    /// Sets whether open edges get skirts.
    #[must_use]
    pub fn with_skirts(self, skirts: bool) -> Self {
        Self { skirts, ..self }
    }

    /// Sets whether vertices get curvatures and fields.
    #[must_use]
    pub fn with_attributes(self, attributes: bool) -> Self {
        Self { attributes, ..self }
    }

    /// Sets whether triangles are evenly sized and well shaped.
    #[must_use]
    pub fn with_even(self, even: bool) -> Self {
        Self { even, ..self }
    }

    /// Sets whether each part is made manifold and free of crossings.
    #[must_use]
    pub fn with_solid(self, solid: bool) -> Self {
        Self { solid, ..self }
    }

    /// Sets whether some of the tolerance is left for rounding.
    #[must_use]
    pub fn with_leeway(self, leeway: bool) -> Self {
        Self { leeway, ..self }
    }

    /// Sets the angle limit in degrees.
    #[must_use]
    pub fn with_angle(self, angle: f64) -> Self {
        Self { angle, ..self }
    }

    /// Sets the longest edge.
    #[must_use]
    pub fn with_max_edge(self, max_edge: f64) -> Self {
        Self { max_edge, ..self }
    }

    /// Sets the kind of tree.
    #[must_use]
    pub fn with_split(self, split: Split) -> Self {
        Self { split, ..self }
    }

    /// Sets the triangle limit.
    #[must_use]
    pub fn with_max_triangles(self, max_triangles: u64) -> Self {
        Self { max_triangles, ..self }
    }

    /// Checks that every option is within its range.
    pub fn validate(&self) -> Result<(), Error> {
        let tolerance = match &self.tolerance {
            Tolerance::Absolute(tolerance) | Tolerance::Relative(tolerance) => *tolerance,
            &Tolerance::PerPart { share, floor, ceiling } => {
                Error::unless(ceiling > 0.0, "the tolerance's ceiling", ceiling, "above 0")?;
                let usable = (0.0..=ceiling).contains(&floor) && floor.is_finite();
                Error::unless(usable, "the tolerance's floor", floor, "from 0 to its ceiling")?;
                share
            }
            Tolerance::Pixels { pixels, camera } => camera.validate().map(|()| *pixels)?,
        };
        let has_distance = !matches!(self.tolerance, Tolerance::Pixels { .. });
        let expected = "a distance for a solid, not pixels";
        Error::unless(has_distance || !self.solid, "the tolerance", tolerance, expected)?;
        Error::unless(
            !(self.skirts && self.solid),
            "the option of skirts",
            1.0,
            "off for a solid",
        )?;
        let usable = tolerance > 0.0 && tolerance.is_finite();
        Error::unless(usable, "the tolerance", tolerance, "a finite number above 0")?;
        let usable = (Self::SMALLEST_ANGLE..=180.0).contains(&self.angle);
        Error::unless(usable, "the angle", self.angle, "at least 0.001 and at most 180 degrees")?;
        Error::unless(self.max_edge > 0.0, "the longest edge", self.max_edge, "above 0")
    }
}
