//! Work that reaches the kernels of a scene.

use super::lockstep::Lockstep;
use super::models::scattered;
use super::trials::{batch_of, close_camera, require};
use crate::encoding::constants::*;
use crate::encoding::records::*;
use crate::encoding::tables::Table;
use crate::encoding::{Batch, view_of};
use crate::passes::schedule::{Executor, Schedule, Stop};
use crate::{Model, Options, Placement};
use glam::{DVec3, UVec2, Vec3, Vec4};

/// More vertices, triangles or lines than the trial's mesh has.
const ROOM: u32 = 2048;
const PLACEMENTS: u32 = 40;

fn renumbering(first: u32, image: u32) -> Renumbering {
    Renumbering { first, image, ..Renumbering::default() }
}

pub(super) async fn frames(both: &mut Lockstep<'_, true>, model: &Model) -> Result<(), Stop> {
    let options = Options::default().with_tolerance(0.0817).with_attributes(true);
    let faces = model.parts[0].faces.len() as u32;
    both.load(&Batch::default()).await?;
    for (table, count) in [
        (Table::ShownVertices, 2 * ROOM),
        (Table::ShownTags, 2 * ROOM),
        (Table::ShownAttributes, 2 * ROOM),
        (Table::ShownIndices, 6 * ROOM),
        (Table::ShownLeaves, 2 * ROOM),
        (Table::ShownLines, 4 * ROOM),
        (Table::ShownEdges, 2 * ROOM),
        (Table::FaceRanges, 2 * faces),
        (Table::MainMeshes, 4),
    ] {
        both.reserve(table, count)?;
    }

    let mut whole = batch_of(model, &options, usize::MAX)?;
    whole.tables.groups.0 = vec![Group { end_face: faces, ..Group::default() }];
    whole.tables.vertex_places.0 = vec![renumbering(0, 3), renumbering(100, 120)];
    Schedule::new(both, &whole, &options, 0).publish(UVec2::ZERO).await?;
    let held = UVec2::from([2, 3].map(|word| both.cpu.work.main_meshes.get(word)));
    require(held.min_element() > 50 && held.max_element() < ROOM / 2, "shows a mesh")?;

    // An update of the first face, which at first overflows.
    let mut update = batch_of(model, &options, 1)?;
    let source = UVec2::from([0, 1].map(|word| both.cpu.work.face_results.get(word)));
    let (start, kept) = (UVec2::splat(ROOM), held - source);
    let tables = &mut update.tables;
    tables.groups.0 = vec![Group { end_face: 1, start, kept, ..Group::default() }];
    tables.kept_runs.0 = vec![KeptRun { source, destination: start, ..KeptRun::default() }];
    tables.kept_faces.0 = vec![KeptFace { id: 1, first_face: 0, destination: ROOM, count: 7 }];
    tables.vertex_places.0 = vec![renumbering(0, ROOM)];
    for limit in [Some(50), None] {
        both.limit = limit;
        Schedule::new(both, &update, &options, 0).publish(kept).await?;
        let is_lost = both.cpu.work.sizes.get(SIZE_OVERFLOW) != 0;
        let is_flipped = both.cpu.work.main_meshes.get(0) == ROOM;
        require(is_lost == limit.is_some() && is_flipped != is_lost, "flips only when it should")?;
    }

    drop_a_face(both, &update, &options).await?;

    let mut moved = whole.clone();
    moved.tables.faces.0.iter_mut().for_each(|face| face.flags |= FACE_DEFORMED);
    Schedule::new(both, &moved, &options, 0).reevaluate(400).await?;
    deform(both, whole, model, &options).await?;
    draw(both, faces, &options).await
}

/// No small face is too tangled to finish, so the last batch's first is made out to be.
async fn drop_a_face(
    both: &mut Lockstep<'_, true>,
    batch: &Batch,
    options: &Options,
) -> Result<(), Stop> {
    both.cpu.work.face_faults.or(0, FAULT_WORK);
    let sizes = both.read(&[(Table::Sizes, SIZE_COUNT)]).await?.concat();
    let sizes = sizes.try_into().unwrap_or([0; _]);
    Schedule::new(both, batch, options, 0).with_sizes(sizes).show_vertices()?;
    let [triangles, vertices] = [0, 2].map(|word| both.cpu.work.face_results.get(word));
    require(triangles > 0 && vertices == 0, "drops an unfinished face")
}

async fn deform(
    both: &mut Lockstep<'_, true>,
    mut batch: Batch,
    model: &Model,
    options: &Options,
) -> Result<(), Stop> {
    batch.deform(&model.parts[0], 0);
    both.load(&batch).await?;
    both.reserve(Table::Controls, batch.tables.control_weights.len())?;
    let points = model.parts[0].faces.iter().flat_map(|face| face.surface.control_points());
    for (index, point) in (0..).zip(points) {
        let point = DVec3::from(point).as_vec3() + 0.1 * scattered(index as usize) as f32;
        both.cpu.work.controls.set(index, point.extend(1.0));
    }
    Schedule::new(both, &batch, options, 0).deform()
}

async fn draw(both: &mut Lockstep<'_, true>, faces: u32, options: &Options) -> Result<(), Stop> {
    let mut batch = Batch::default();
    let tables = &mut batch.tables;
    tables.new_ids.0 = vec![renumbering(0, NONE), renumbering(1, 0), renumbering(faces, NONE)];
    tables.viewpoints.0 = vec![view_of(&close_camera(), 0.7, &Placement::IDENTITY, DVec3::ZERO)];
    let half_size = Vec3::new(0.3, 0.2, 0.4);
    let part =
        ShownPart { half_size, placement_count: PLACEMENTS, end_list: 2, ..Default::default() };
    tables.shown_parts.0 = vec![part];
    let coarse =
        DrawList { count: UVec2::new(5, 3), main_of: NONE, tolerance: 0.031, ..Default::default() };
    tables.draw_lists.0 = vec![coarse, DrawList { first_slot: PLACEMENTS, ..DrawList::default() }];
    both.load(&batch).await?;
    for (table, count) in [
        (Table::OldRanges, 2 * faces),
        (Table::Placements, PLACEMENTS),
        (Table::Draws, 5),
        (Table::EdgeDraws, 5),
        (Table::ViewDraws, 20),
        (Table::Visible, 2 * PLACEMENTS),
    ] {
        both.reserve(table, count)?;
    }
    for index in 0..PLACEMENTS {
        let at = |axis: u32| 40.0 * scattered((3 * index + axis) as usize) as f32;
        let [x, y, z] =
            [Vec4::X.with_w(at(0) - 20.0), Vec4::Y.with_w(at(1) / 8.0), Vec4::Z.with_w(-at(2))];
        both.cpu.work.placements.set(index, Placed { x, y, z, stretch: 1.0, ..Placed::default() });
    }
    Schedule::new(both, &batch, options, 0).renumber(2 * ROOM, faces);
    Schedule::new(both, &batch, options, 0).write_draws(PLACEMENTS, 2 * PLACEMENTS)?;
    let [far, near] = [0, 1].map(|list| both.cpu.work.list_counts.get(list));
    require(far > 0 && near > 0 && far + near < PLACEMENTS, "culls, and picks both meshes")
}
