//! Collects the output of the batches into one mesh a part.

use crate::encoding::constants::NONE;
use crate::encoding::{FaceId, PartBudget};
use crate::passes::schedule::Output;
use crate::{FaceRange, Options, Part, PartMesh};
use glam::DVec3;
use rayon::prelude::*;
use std::mem::take;
use std::ops::Range;

type VertexWords = [f32; 8];

/// Fewer items than this are not worth waking another thread for.
const PARALLEL_ITEMS: usize = 1 << 15;

fn side_by_side(items: usize, first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    if items < PARALLEL_ITEMS {
        first();
        second();
    } else {
        rayon::join(first, second);
    }
}

/// Appends the batch's vertices at some indices.
fn push_vertices(
    mesh: &mut PartMesh,
    output: &Output<'_>,
    indices: impl IndexedParallelIterator<Item = usize> + Clone,
) {
    let vertices: &[VertexWords] = bytemuck::try_cast_slice(&output.vertices).unwrap_or_default();
    let attributes: &[VertexWords] =
        bytemuck::try_cast_slice(&output.attributes).unwrap_or_default();
    let indices = indices.with_min_len(PARALLEL_ITEMS / 2);
    let mut columns =
        (take(&mut mesh.positions), (take(&mut mesh.normals), take(&mut mesh.parameters)));
    columns.par_extend(indices.clone().map(|index| {
        let [x, y, z, u, normal @ .., v] = vertices[index];
        ([x, y, z], (normal, [u, v]))
    }));
    (mesh.positions, (mesh.normals, mesh.parameters)) = columns;
    if !attributes.is_empty() {
        let attributes = indices.map(|index| &attributes[index]);
        mesh.curvatures.par_extend(attributes.clone().map(|words| [words[0], words[1]]));
        mesh.fields.par_extend(attributes.map(|words| [words[4], words[5], words[6]]));
    }
}

/// The triangles of each face of the batch, in turn.
fn face_ranges(ends: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    ends.iter().map(move |&end| std::mem::replace(&mut start, end as usize)..end as usize)
}

/// Takes a batch that is one whole part, whose vertices need no sorting out.
pub(crate) fn take_part(mesh: &mut PartMesh, mut output: Output<'_>) {
    let (indices, count) = (take(&mut output.indices), output.vertices.len() / 8);
    let mut triangles = Vec::new();
    let take_triangles = || {
        triangles = bytemuck::try_cast_vec(indices.into_owned())
            .unwrap_or_else(|(_, indices)| bytemuck::pod_collect_to_vec(&indices));
    };
    side_by_side(
        count,
        || push_vertices(mesh, &output, (0..count).into_par_iter()),
        take_triangles,
    );
    mesh.faces = face_ranges(&output.face_ends).map(|triangles| FaceRange { triangles }).collect();
    mesh.triangles = triangles;
}

/// Appends a batch's faces to their parts.
pub(crate) fn append(meshes: &mut [PartMesh], faces: &[FaceId], output: &Output<'_>) {
    let all: &[[u32; 3]] = bytemuck::try_cast_slice(&output.indices).unwrap_or_default();
    let vertex_count = output.vertices.len() / 8;
    // Inner vertices are most of a large batch, and if it has one part they are all that part's.
    let is_one_part = faces.first().map(|id| id.part) == faces.last().map(|id| id.part);
    let first_inner = if is_one_part { output.first_inner_vertex as usize } else { vertex_count };
    let mut renumbered = vec![NONE; first_inner];
    let mut ranges = face_ranges(&output.face_ends);
    for group in faces.chunk_by(|a, b| a.part == b.part) {
        let (mesh, mut used) = (&mut meshes[group[0].part], Vec::new());
        let first_vertex = mesh.positions.len();
        let first_outer = first_vertex + vertex_count - first_inner;
        let mut renumber = |vertex: u32| match renumbered.get_mut(vertex as usize) {
            None => (first_vertex + vertex as usize - first_inner) as u32,
            Some(number) => {
                if *number == NONE {
                    *number = (first_outer + used.len()) as u32;
                    used.push(vertex);
                }
                *number
            }
        };
        let (mut triangles, mut own_faces) = (take(&mut mesh.triangles), Vec::new());
        let push_triangles = || {
            for range in ranges.by_ref().take(group.len()) {
                let (first, own) = (triangles.len(), all.get(range).unwrap_or_default().iter());
                triangles.extend(own.map(|&[a, b, c]| [renumber(a), renumber(b), renumber(c)]));
                own_faces.push(FaceRange { triangles: first..triangles.len() });
            }
        };
        let inner = (first_inner..vertex_count).into_par_iter();
        side_by_side(inner.len(), || push_vertices(mesh, output, inner), push_triangles);
        push_vertices(mesh, output, used.par_iter().map(|&vertex| vertex as usize));
        mesh.triangles = triangles;
        mesh.faces.extend(own_faces);
    }
}

/// Gives some of a mesh's faces the triangles of `new`, which holds those faces alone.
pub(crate) fn replace_faces(mesh: &mut PartMesh, faces: &[FaceId], new: &PartMesh) {
    let old = take(mesh);
    let sources = [&old, new];
    let mut renumbered = sources.map(|source| vec![NONE; source.positions.len()]);
    for face in 0..old.faces.len() {
        let (index, face) =
            faces.binary_search_by_key(&face, |id| id.face).map_or((0, face), |place| (1, place));
        let (source, first) = (sources[index], mesh.triangles.len());
        for corners in source.triangles_of(face) {
            let corners = corners.map(|vertex| {
                let number = &mut renumbered[index][vertex as usize];
                if *number == NONE {
                    *number = mesh.push_copy(source, vertex);
                }
                *number
            });
            mesh.triangles.push(corners);
        }
        mesh.faces.push(FaceRange { triangles: first..mesh.triangles.len() });
    }
}

/// Takes away the triangles of `faces`, which are sorted.
pub(crate) fn clear_faces(meshes: &mut [PartMesh], faces: &[FaceId]) {
    for group in faces.chunk_by(|a, b| a.part == b.part) {
        let nothing =
            PartMesh { faces: vec![FaceRange::default(); group.len()], ..PartMesh::default() };
        replace_faces(&mut meshes[group[0].part], group, &nothing);
    }
}

/// Gives a face that could not be meshed its empty range.
pub(crate) fn append_nothing(mesh: &mut PartMesh) {
    mesh.faces.push(FaceRange { triangles: mesh.triangles.len()..mesh.triangles.len() });
}

/// Appends the faces that came as triangles, and sets the origin.
pub(crate) fn finish(mesh: &mut PartMesh, part: &Part, budget: &PartBudget, options: &Options) {
    mesh.origin = budget.origin.into();
    for facets in &part.facets {
        let (first_vertex, first) = (mesh.positions.len() as u32, mesh.triangles.len());
        let moved = |&position: &DVec3| (position - budget.origin).as_vec3().to_array();
        mesh.positions.extend(facets.positions.iter().map(moved));
        mesh.normals.extend(&facets.normals);
        mesh.parameters.resize(mesh.positions.len(), [0.0; 2]);
        if options.attributes {
            mesh.curvatures.resize(mesh.positions.len(), [0.0; 2]);
            mesh.fields.resize(mesh.positions.len(), [0.0; 3]);
        }
        mesh.triangles.extend(
            facets.triangles.iter().map(|corners| corners.map(|corner| first_vertex + corner)),
        );
        mesh.faces.push(FaceRange { triangles: first..mesh.triangles.len() });
    }
}
