//! Walks a scene as a renderer would, and collects its surfaces where they stand.

use super::scene::{Node, Scene};
use super::surfaces::{self, Coordinates, Profile};
use super::transforms::UNITS;
use crate::formats::loose::{Demand, LooseFaces};
use crate::formats::names::shortened;
use crate::formats::quoting::quoted;
use crate::formats::{Document, ReadError, ReadOptions};
use glam::{DMat4, DVec3};

/// Nodes that show something other than a NURBS surface.
const OTHER_SHAPES: &str = "AsciiText Cone Cube Cylinder FaceSet File IndexedFaceSet \
    IndexedLineSet IndexedNurbsCurve IndexedTriangleStripSet LineSet NurbsCurve PointSet QuadMesh \
    Sphere Text2 Text3 TriangleStripSet WWWInline";
/// A visit looks at each field, so a node with more than real ones have counts as several.
const MOST_FIELDS: usize = 32;
/// Values of `whichChild`.
const INHERITED_CHILD: f64 = -2.0;
const ALL_CHILDREN: f64 = -3.0;

/// What earlier nodes have set.
#[derive(Clone, Copy, Default)]
struct State<'a> {
    map: DMat4,
    /// The length of the unit in force.
    unit: f64,
    coordinates: Coordinates<'a>,
    profile_coordinates: Coordinates<'a>,
    /// The last profile, as an index into the walk's list.
    profile: Option<usize>,
    colour: Option<[f64; 3]>,
    transparency: f64,
    child: Option<f64>,
    name: &'a str,
}

struct Walk<'a> {
    scene: &'a Scene<'a>,
    options: &'a ReadOptions,
    /// Each with the one before it.
    profiles: Vec<(Profile<'a>, Option<usize>)>,
    demand: Demand,
    /// `None` on the walk that only counts.
    faces: Option<LooseFaces>,
    units: Vec<String>,
    visits: usize,
}

pub(super) fn read(scene: &Scene, options: &ReadOptions) -> Result<Document, ReadError> {
    // A scene that names no unit keeps its numbers. In one that does, the default is the metre.
    let unit = if scene.nodes.iter().any(|node| node.kind == "Units") { UNITS[0].2 } else { 1.0 };
    let state = State { map: DMat4::from_scale(DVec3::splat(unit)), unit, ..State::default() };
    let walk = |faces| {
        let (profiles, demand, units) = Default::default();
        let mut walk = Walk { scene, options, profiles, demand, faces, units, visits: 0 };
        walk.group(&scene.roots, state, 0).map(|_| walk)
    };
    // Counted first, since a few nested uses can stand for any number of faces.
    walk(None)?;
    let Walk { faces, units, .. } = walk(Some(LooseFaces::default()))?;
    Ok(Document { units, ..faces.unwrap_or_default().into_document(options)? })
}

impl<'a> Walk<'a> {
    fn count_visit(&mut self, node: &Node) -> Result<(), ReadError> {
        self.visits += 1 + node.fields.len() / MOST_FIELDS;
        let limit = self.options.max_instances;
        (self.visits <= limit).then_some(()).ok_or(ReadError::Limit { what: "instances", limit })
    }

    fn group(
        &mut self,
        children: &[usize],
        mut state: State<'a>,
        depth: usize,
    ) -> Result<State<'a>, ReadError> {
        let limit = self.options.max_depth;
        if depth > limit {
            return Err(ReadError::Limit { what: "levels of nesting", limit });
        }
        for &child in children {
            let node = &self.scene.nodes[child];
            self.count_visit(node)?;
            self.note_left_out(node);
            if node.children.is_empty() {
                self.leaf(node, &mut state)?;
            } else {
                let name = if node.name.is_empty() { state.name } else { node.name };
                let after = self.parent(node, State { name, ..state }, depth + 1)?;
                state = State { name: state.name, ..after };
            }
        }
        Ok(state)
    }

    /// Visits the children that a node shows, and returns the state that it leaves behind.
    fn parent(
        &mut self,
        node: &'a Node,
        state: State<'a>,
        depth: usize,
    ) -> Result<State<'a>, ReadError> {
        let children = &node.children[..];
        let places: Box<dyn Iterator<Item = DMat4>> = match node.kind {
            "Group" => return self.group(children, state, depth),
            "LOD" | "LevelOfDetail" => return self.group(&children[..1], state, depth),
            "TransformSeparator" => {
                let after = self.group(children, state, depth)?;
                return Ok(State { map: state.map, unit: state.unit, ..after });
            }
            "Switch" | "Blinker" => {
                let own = node.number("whichChild");
                let child = if own == Some(INHERITED_CHILD) { state.child } else { own };
                let shown = match child {
                    Some(ALL_CHILDREN) => Some(children),
                    Some(index @ 0.0..) => children.get(index as usize).map(std::slice::from_ref),
                    _ => None,
                };
                return self.group(shown.unwrap_or_default(), State { child, ..state }, depth);
            }
            "Array" => Box::new(node.array_places()),
            "MultipleCopy" if node.fields.contains_key("matrix") => {
                Box::new(node.numbers("matrix").as_chunks().0.iter().map(DMat4::from_cols_array))
            }
            _ => Box::new([DMat4::IDENTITY].into_iter()),
        };
        let is_copied = matches!(node.kind, "Array" | "MultipleCopy");
        for (index, place) in places.enumerate() {
            let child = if is_copied { Some(index as f64) } else { state.child };
            self.group(children, State { map: state.map * place, child, ..state }, depth)?;
        }
        Ok(state)
    }

    fn note_left_out(&mut self, node: &Node) {
        let Some(faces) = &mut self.faces else { return };
        if OTHER_SHAPES.split(' ').any(|shape| shape == node.kind) {
            faces.skip(&format!("{} nodes", node.kind), 1);
        } else if node.fields.values().any(|value| value.has_nodes) {
            faces.skip(&format!("the parts of {} nodes", quoted(node.kind)), 1);
        }
    }

    fn leaf(&mut self, node: &'a Node, state: &mut State<'a>) -> Result<(), ReadError> {
        let points = |dimensions, weighted| Coordinates {
            numbers: node.numbers("point"),
            dimensions,
            weighted,
        };
        match node.kind {
            "Coordinate3" => state.coordinates = points(3, false),
            "Coordinate4" => state.coordinates = points(3, true),
            "VertexProperty" if !node.numbers("vertex").is_empty() => {
                state.coordinates =
                    Coordinates { numbers: node.numbers("vertex"), ..points(3, false) }
            }
            "ProfileCoordinate2" => state.profile_coordinates = points(2, false),
            "ProfileCoordinate3" => state.profile_coordinates = points(2, true),
            "LinearProfile" | "NurbsProfile" => {
                let goes_on = matches!(node.word("linkage"), "START_NEW" | "ADD_TO_CURRENT");
                state.profile = state.profile.filter(|_| goes_on);
                if node.numbers("index").len() > 1 {
                    let profile = Profile { node, coordinates: state.profile_coordinates };
                    self.profiles.push((profile, state.profile.replace(self.profiles.len())));
                }
            }
            "Material" | "BaseColor" => {
                state.colour = node.array("diffuseColor").or(node.array("rgb")).or(state.colour);
                state.transparency = node.number("transparency").unwrap_or(state.transparency);
            }
            "Units" => {
                let known = UNITS.into_iter().find(|unit| unit.0 == node.word("units"));
                let (_, name, unit) = known.unwrap_or(UNITS[0]);
                state.map *= DMat4::from_scale(DVec3::splat(unit / state.unit));
                state.unit = unit;
                if !self.units.iter().any(|known| known == name) {
                    self.units.push(name.into());
                }
            }
            "ResetTransform" => state.map = DMat4::from_scale(DVec3::splat(state.unit)),
            "NurbsSurface" | "IndexedNurbsSurface" => self.surface(node, state)?,
            _ => state.map *= node.transform().unwrap_or_default(),
        }
        Ok(())
    }

    fn surface(&mut self, node: &Node, state: &State) -> Result<(), ReadError> {
        let chain = std::iter::successors(state.profile, |&index| self.profiles[index].1);
        let mut profiles: Vec<Profile> = chain.map(|index| self.profiles[index].0).collect();
        profiles.reverse();
        let [width, height] = surfaces::counts(node);
        let available = state.coordinates.numbers.len().max(node.numbers("coordIndex").len());
        let size =
            |node: &Node| node.fields.values().map(|value| value.numbers.len()).sum::<usize>();
        let of_profiles: usize = profiles.iter().map(|profile| size(profile.node)).sum();
        self.demand
            .add_face(width.saturating_mul(height).min(available) + size(node) + of_profiles)?;
        let Some(faces) = &mut self.faces else { return Ok(()) };

        let colour = state.colour.map(|[red, green, blue]| {
            [red, green, blue, 1.0 - state.transparency]
                .map(|share| if share > 0.0 { share.min(1.0) as f32 } else { 0.0 })
        });
        let face = surfaces::face(node, state.coordinates, &profiles, &state.map);
        let owner = if node.name.is_empty() { state.name } else { node.name };
        let name = format!("{} surface at {}", shortened(owner), node.place);
        faces.add(name.trim_start(), face.map(|face| face.coloured(colour)));
        Ok(())
    }
}
