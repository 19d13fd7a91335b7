//! What the caller asks of a fusion.

use crate::{Error, Tolerance};

/// The shape and accuracy of a joint. Relative lengths are shares of the smaller model's diagonal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FusionOptions {
    /// How far each model is trimmed back from the intersection. The default is 5%.
    pub gaps: [Tolerance; 2],
    /// How far the bridge keeps to the surfaces' directions as it crosses the gap: 0.1 is nearly a
    /// chamfer, the default of 1 is round, and 1.5 bends tightly in the middle.
    pub tension_across: f64,
    /// The same along the rails, between their first samples: 0.25 is nearly a polygon, the default
    /// of 1 keeps the gap even, and 1.5 bulges.
    pub tension_along: f64,
    /// How far a bridge's rail may stand off the surface. The default is 1e-6 of the diagonal.
    pub tolerance: Tolerance,
    /// How far the normals may differ across a rail, in degrees. The default is 0.25.
    pub angle: f64,
    /// Whether each model keeps its buried part instead: the one inside the other model, or behind
    /// it if that is a sheet. One flipped model is carved out of the other, and two leave what they
    /// have in common.
    pub flipped: [bool; 2],
}

impl Default for FusionOptions {
    fn default() -> Self {
        Self {
            gaps: [Tolerance::Relative(0.05); 2],
            tension_across: 1.0,
            tension_along: 1.0,
            tolerance: Tolerance::Relative(1e-6),
            angle: 0.25,
            flipped: [false; 2],
        }
    }
}

impl FusionOptions {
    /// Sets the gaps in the models' units.
    #[must_use]
    pub fn with_gaps(self, gaps: [f64; 2]) -> Self {
        Self { gaps: gaps.map(Tolerance::Absolute), ..self }
    }

    /// Sets the tensions across the gap and along the rails.
    #[must_use]
    pub fn with_tensions(self, tension_across: f64, tension_along: f64) -> Self {
        Self { tension_across, tension_along, ..self }
    }

    /// Sets which models keep their buried parts.
    #[must_use]
    pub fn with_flipped(self, flipped: [bool; 2]) -> Self {
        Self { flipped, ..self }
    }

    /// Checks that every option is within its range.
    pub fn validate(&self) -> Result<(), Error> {
        let within = |option, value: f64, [low, high]: [f64; 2], expected| {
            let refusal = Error::InvalidOption { option, value, expected };
            (low..=high).contains(&value).then_some(()).ok_or(refusal)
        };
        let lengths = [self.gaps[0], self.gaps[1], self.tolerance];
        for (option, length) in
            ["a gap", "a gap", "the fusion's tolerance"].into_iter().zip(lengths)
        {
            within(option, resolved(length, 1.0), [f64::MIN_POSITIVE, f64::MAX], "above 0")?;
        }
        within("the tension across", self.tension_across, [0.1, 1.5], "from 0.1 to 1.5")?;
        within("the tension along", self.tension_along, [0.25, 1.5], "from 0.25 to 1.5")?;
        within("the fusion's angle", self.angle, [0.001, 10.0], "from 0.001 to 10 degrees")
    }
}

pub(super) fn resolved(length: Tolerance, size: f64) -> f64 {
    match length {
        Tolerance::Absolute(length) => length,
        Tolerance::Relative(share) => share * size,
        // A fusion has no parts or pixels, and no range holds this.
        Tolerance::PerPart { .. } | Tolerance::Pixels { .. } => f64::NAN,
    }
}
