//! What a mesh file holds besides triangles, and writing it. The fields' comments are the help text.

use crate::arguments::MeshFormat;
use crate::mesher::{Meshed, Mesher};
use crate::{Failure, destination};
use clap::{Args, ValueEnum};
use std::path::Path;
use trimtess::formats::{self, GlbOptions, PlyOptions};
use trimtess::{Mesh, MeshError, Model, TextureScale};

#[derive(Args, Default)]
#[command(next_help_heading = "Content")]
pub struct Extras {
    /// Store each triangle's face in a .glb or .ply, for picking and boundary conditions
    #[arg(long)]
    face_ids: bool,
    /// Store the model's edges in a .glb or .obj, as lines that are marked sharp or smooth
    #[arg(long)]
    edges: bool,
    /// Store texture coordinates in a .glb, .obj or .ply
    #[arg(long, value_name = "SCALE")]
    uv: Option<Scale>,
    /// Order a .glb's triangles for a GPU's vertex cache
    #[arg(long)]
    cache_order: bool,
    /// Order and compress a .glb by meshopt; it stays closed and within the tolerance
    #[arg(long)]
    pub compress: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Scale {
    /// The surface's parameters, from 0 to 1 on each face
    Parameters,
    /// Millimetres along the surface
    Mm,
}

impl Extras {
    /// Refuses what the format cannot hold.
    pub fn check(&self, format: MeshFormat, solid: bool) -> Result<(), Failure> {
        use MeshFormat::{Glb, Obj, Ply};
        let rules: [(bool, &[MeshFormat], &str); _] = [
            (self.face_ids, &[Glb, Ply], "only .glb and .ply can hold --face-ids"),
            (self.edges, &[Glb, Obj], "only .glb and .obj can hold --edges"),
            (
                self.cache_order || self.compress,
                &[Glb],
                "only .glb has --cache-order and --compress",
            ),
            (self.uv.is_some(), &[Glb, Obj, Ply], "only .glb, .obj and .ply can hold --uv"),
            (
                self.uv.is_some() && solid,
                &[Glb],
                "a solid is welded, so only .glb can hold its --uv",
            ),
        ];
        let broken = rules.iter().find(|(is_asked, able, _)| *is_asked && !able.contains(&format));
        broken.map_or(Ok(()), |rule| Err(Failure::Usage(rule.2.into())))
    }

    pub fn add_to(&self, Meshed { model, mesh, .. }: &mut Meshed) -> Result<(), MeshError> {
        if self.edges {
            mesh.add_edges(model)?;
        }
        match self.uv {
            Some(Scale::Parameters) => mesh.add_texture(model, TextureScale::Parameters),
            Some(Scale::Mm) => mesh.add_texture(model, TextureScale::Length),
            None => Ok(()),
        }
    }

    pub fn write(
        &self,
        mesher: &Mesher,
        model: &Model,
        mesh: &Mesh,
        output: &Path,
        format: MeshFormat,
    ) -> Result<(), Failure> {
        let console = &mesher.console;
        let flat = match format {
            MeshFormat::Glb | MeshFormat::ThreeMf => Default::default(),
            _ => mesher.flatten(model, mesh)?,
        };
        if format == MeshFormat::Stl && flat.needs_doubles {
            let harm = match mesh.solid {
                true => {
                    "round placed parts, so that near triangles may touch; other formats do not"
                }
                false => {
                    "blur a model this far from the origin; PLY, OBJ and glTF keep the tolerance"
                }
            };
            let output = output.display();
            console.say(format_args!("note: {output}: STL has only 32-bit floats, which {harm}"));
        }
        let ply = PlyOptions::default().with_face_ids(self.face_ids);
        let glb = GlbOptions::default()
            .with_face_ids(self.face_ids)
            .with_cache_order(self.cache_order)
            .with_compression(self.compress);
        let write = || {
            destination::write(output, |file| match format {
                MeshFormat::Ply => formats::write_ply_with(file, &flat, &ply),
                MeshFormat::Stl => formats::write_stl(file, &flat),
                MeshFormat::Obj => formats::write_obj(file, &flat),
                MeshFormat::Glb => formats::write_glb(file, model, mesh, &glb),
                MeshFormat::ThreeMf => formats::write_3mf(file, model, mesh),
            })
        };
        console.with_spinner("writing", write)
    }
}
