//! Work that between it reaches every kernel.

use super::lockstep::Lockstep;
use super::models::{self, scattered};
use crate::encoding::constants::SIZE_EXTRA_POINTS;
use crate::encoding::tables::Table;
use crate::encoding::{Batch, PartBudget, all_faces, distance_of, encode};
use crate::gpu::Gpu;
use crate::job::Job;
use crate::passes::schedule::{Executor, Room, Scan, Schedule, Stop};
use crate::{Camera, Error, Model, Options, Placement, Split};
use glam::{DMat4, DVec3, DVec4};

/// A trial that has become trivial would agree with any shader.
pub(super) fn require(holds: bool, aim: &str) -> Result<(), Stop> {
    if holds { Ok(()) } else { Err(Error::internal(format!("no trial {aim}")).into()) }
}

/// The first `owned` faces, as a scene would encode them.
pub(super) fn batch_of(model: &Model, options: &Options, owned: usize) -> Result<Batch, Error> {
    let placements = [Placement::default()];
    let budget =
        PartBudget::new(&model.parts[0], options, distance_of(model, options), &placements, None)?;
    let faces = all_faces(model);
    Ok(encode(model, &[budget], &faces[..owned.min(faces.len())], true))
}

pub(super) fn close_camera() -> Camera {
    let projection = DMat4::from_cols(DVec4::X * 1.7, DVec4::Y * 1.7, -DVec4::W, DVec4::Z);
    let view = DMat4::from_translation(DVec3::new(-1.3, -0.9, -7.1));
    Camera::new((projection * view).to_cols_array_2d(), [320, 320], 0.1)
}

/// More items than the tally scans alone.
pub(super) async fn scan(both: &mut Lockstep<'_, false>) -> Result<(), Stop> {
    let (batch, items) = (Batch::default(), 20_011);
    both.load(&batch).await?;
    both.reserve(Table::Totals, 1)?;
    both.reserve(Table::FaceOffsets, items + 1)?;
    for (index, word) in both.cpu.work.words(Table::FaceOffsets).into_iter().flatten().enumerate() {
        *word.get_mut() = (1000.0 * scattered(index % 4099)) as u32;
    }
    let Scan { block_sums, steps } = Scan::plain(Table::FaceOffsets, items, both.sizing());
    both.reserve(Table::BlockSums, block_sums)?;
    steps.into_iter().for_each(|(kernel, step)| both.run(&batch, kernel, step));
    both.compare_stamps().await
}

pub(super) async fn mesh(both: &mut Lockstep<'_, false>, model: &Model) -> Result<(), Stop> {
    let mut extra_points = 0;
    let plain = Options::default().with_tolerance(0.0113).with_angle(180.0);
    for options in [
        plain,
        plain.with_tolerance(0.0417).with_even(true),
        plain.with_split(Split::Quad).with_angle(23.0).with_max_edge(0.93).with_skirts(true),
        plain.with_pixel_tolerance(0.7, close_camera()).with_appearance(true).with_attributes(true),
    ] {
        let batch = batch_of(model, &options, usize::MAX)?;
        let schedule = Schedule::new(both, &batch, &options, 0);
        let indices = schedule.tessellate(&mut |_| {}, |output| output.indices.len()).await?;
        require(indices > 3000, "makes a thousand triangles")?;
        extra_points += both.cpu.work.sizes.get(SIZE_EXTRA_POINTS);
    }
    require(extra_points > 0, "divides an interval again")
}

/// A batch goes by the room of a smaller one, and so has to go back to a tally that overflowed.
pub(super) async fn outgrow(both: &mut Lockstep<'_, false>) -> Result<(), Stop> {
    both.room = Some(Room::default());
    let model = models::scribble().map_err(Error::internal)?;
    let mut is_tangled = false;
    for tolerance in [0.0517, 0.0000713] {
        let options = Options::default().with_tolerance(tolerance);
        let batch = batch_of(&model, &options, usize::MAX)?;
        let schedule = Schedule::new(both, &batch, &options, 0).with_forecasts(tolerance < 0.01);
        schedule.tessellate(&mut |_| {}, |_| ()).await?;
        is_tangled |= both.cpu.work.tangles.get(0) != 0;
    }
    require(is_tangled, "tangles a strip")
}

#[cfg(feature = "fusion")]
pub(super) async fn intersect(both: &mut Lockstep<'_, false>) -> Result<(), Stop> {
    use super::models::ramp;
    use crate::FusionError;
    use crate::fusion::{batch_to_intersect, subdivide};

    for [first, second] in [[[1, 1], [2, 3]], [[3, 3], [7, 4]]] {
        let level = ramp(first, 0.0).map_err(Error::internal)?;
        let sloping = ramp(second, 1.0).map_err(Error::internal)?;
        let batch = batch_to_intersect([&level, &sloping]).map_err(Error::internal)?;
        let seeds = subdivide(both, &batch).await.map_err(|error| match error {
            FusionError::Tessellator(error) => error,
            other => Error::internal(other),
        })?;
        require(seeds.pairs.len() > 64, "finds an intersection")?;
    }
    Ok(())
}

/// With no twin to set them right, the shaders' roundings add up as they do in use.
pub(super) async fn faults_of_a_mesh(gpu: &mut Gpu, model: &Model) -> Result<Vec<String>, Error> {
    let options = Options::default().with_tolerance(0.0113);
    let mesh = Job::new(model, &options)?.run(gpu, &mut |_| {}).await?;
    let mut faults: Vec<_> = mesh.failures.iter().map(ToString::to_string).collect();
    match mesh.verify(model) {
        Ok(verification) => faults.extend(verification.faults().iter().map(ToString::to_string)),
        Err(damage) => faults.push(damage.to_string()),
    }
    Ok(faults)
}
