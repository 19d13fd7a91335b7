//! Faces with shared edges: solids (186), shells (514), faces (510), loops (508), and the lists of
//! edges (504) and vertices (502).

use super::entity::{Entity, Fault};
use super::file::File;
use crate::geometry::Curve;
use crate::model::{EdgeId, Face, PartBuilder, Trim, VertexId};
use glam::DAffine3;
use std::collections::HashMap;

/// The vertices and edges that have been added to a part, by list and place in it.
#[derive(Default)]
pub(super) struct Topology {
    /// The map that they were moved by.
    map: DAffine3,
    vertices: HashMap<(usize, usize), VertexId>,
    /// Each with the size of its curve, of which each use makes a trim.
    edges: HashMap<(usize, usize), (EdgeId, usize)>,
}

/// Reads faces into one part.
pub(super) struct FaceReader<'a> {
    pub file: &'a File,
    pub builder: &'a mut PartBuilder,
    pub topology: &'a mut Topology,
}

impl FaceReader<'_> {
    /// `turned` if its normal is opposite to that of its surface.
    pub fn face(&mut self, entity: &Entity, outer: &DAffine3, turned: bool) -> Result<Face, Fault> {
        let file = self.file;
        file.charge_reading(entity)?;
        let map = *outer * file.transform(entity)?;
        if map != self.topology.map {
            *self.topology = Topology { map, ..Topology::default() };
        }
        let count = entity.count(2)?;
        let support = file.support(file.surface_of(entity)?, &map, count == 0)?;
        let turned = turned != support.mirrored;
        let mut face = Face::new(support.surface).reversed(turned != support.against);
        for index in 4..4 + count {
            let boundary = file.follow_to(508, entity, index)?;
            face = face.bound(self.trims(boundary, turned, support.parametrised)?);
        }
        Ok(face)
    }

    /// A loop has the face on its left as its surface sees it, so it is turned with the face.
    fn trims(
        &mut self,
        boundary: &Entity,
        turned: bool,
        with_hints: bool,
    ) -> Result<Vec<Trim>, Fault> {
        self.file.charge_reading(boundary)?;
        let (mut trims, mut poles, mut index) = (Vec::new(), Vec::new(), 2);
        for _ in 0..boundary.count(1)? {
            let hint_count = boundary.count(index + 4)?;
            if boundary.flag(index)? {
                poles.push(Trim::vertex(self.vertex(boundary, index + 1)?));
            } else {
                let reversed = boundary.flag(index + 3)? == turned;
                let (edge, bytes) = self.edge(boundary, index + 1)?;
                self.file.charge(boundary, bytes)?;
                let trim = Trim::edge(edge, reversed);
                let pointers =
                    (0..hint_count).map(|hint| index + 6 + 2 * hint).filter(|_| with_hints);
                let pieces =
                    pointers.map(|pointer| self.file.parameter_curves(boundary, pointer).ok());
                let hint = pieces
                    .collect::<Option<Vec<_>>>()
                    .and_then(|lists| Curve::join(&lists.concat()).ok());
                trims.push(hint.into_iter().fold(trim, Trim::with_hint));
            }
            index += 5 + 2 * hint_count;
        }
        if turned {
            trims.reverse();
        }
        // The builder finds the poles between edges itself.
        Ok(if trims.is_empty() { poles } else { trims })
    }

    /// The list and the place in it that two parameters from `index` on name.
    fn item<'f>(
        file: &'f File,
        kind: i64,
        from: &Entity,
        index: usize,
    ) -> Result<(&'f Entity, usize), Fault> {
        let list = file.follow_to(kind, from, index)?;
        let (place, count) = (from.real(index + 1)?, list.count(1)?);
        if !(1.0..=count as f64).contains(&place) {
            let number = list.number;
            return Err(from
                .fault(format_args!("needs item {place} of entity {number}, which has {count}")));
        }
        Ok((list, place as usize - 1))
    }

    fn vertex(&mut self, from: &Entity, index: usize) -> Result<VertexId, Fault> {
        let (list, place) = Self::item(self.file, 502, from, index)?;
        let point = (self.topology.map * self.file.transform(list)?)
            .transform_point3(list.point(2 + 3 * place)?);
        let known = self.topology.vertices.entry((list.number, place));
        Ok(*known.or_insert_with(|| self.builder.add_vertex(point.into())))
    }

    fn edge(&mut self, from: &Entity, index: usize) -> Result<(EdgeId, usize), Fault> {
        let (list, place) = Self::item(self.file, 504, from, index)?;
        if let Some(&known) = self.topology.edges.get(&(list.number, place)) {
            return Ok(known);
        }
        let first = 2 + 5 * place;
        let ends = [self.vertex(list, first + 1)?, self.vertex(list, first + 3)?];
        let given = self.file.follow(list, first)?;
        let edge = if given.kind == 110 {
            (self.builder.add_line(ends), 0)
        } else {
            let map = self.topology.map * self.file.transform(list)?;
            let (curve, _) = self.file.curve(given, &map)?;
            let bytes = size_of_val(curve.points.as_slice());
            (self.builder.add_edge(curve, ends), bytes)
        };
        self.topology.edges.insert((list.number, place), edge);
        Ok(edge)
    }
}
