//! The ways to draw a mesh. The comments here are the help text.

use clap::{Args, ValueEnum};

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Mode {
    /// Lit faces and their outlines
    Shaded,
    /// The edges of the visible triangles too
    Wireframe,
    /// The triangles, in one colour for each leaf of a face's tree
    Nodes,
    /// Distance to the surface: blue is none, yellow the tolerance, magenta more
    Error,
    /// Mean curvature: red is convex, blue concave, white none
    Curvature,
    /// Bands of equal angle to a light
    Isophotes,
    /// The mirror image of a ring of light tubes
    Reflection,
}

impl Mode {
    /// Whether it needs [`trimtess::Options::attributes`].
    pub fn needs_attributes(self) -> bool {
        matches!(self, Self::Nodes | Self::Curvature)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Args)]
pub struct Style {
    /// What to draw; the back of a face is red where it is shaded
    #[arg(long, default_value = "shaded")]
    pub mode: Mode,
    /// The isophotes or light tubes in a full turn
    #[arg(long, value_name = "N", default_value = "24")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub lines: u32,
    /// How sharply the material mirrors, from 0 (matt) to 1
    #[arg(long, value_name = "G", default_value = "0.9", value_parser = share)]
    pub gloss: f32,
    /// Draw the model's edges as lines, in place of the outlines of its faces
    #[arg(long)]
    pub edges: bool,
}

fn share(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("it must be from 0 to 1")
}
