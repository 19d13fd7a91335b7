//! The objects of a 3MF model: a mesh for each way that a part is coloured, and the tree above them.

use crate::{Instance, Mesh, Model, Part, PartMesh};
use glam::DAffine3;
use std::collections::hash_map::{Entry, HashMap};
use std::io::{self, Write};
use std::sync::Arc;

/// For the plain faces of a part that has colours.
const GREY: [u8; 4] = [204, 204, 204, 255];

type Look = Vec<Option<[u8; 4]>>;

/// An object's id, and where it is put.
type Placed = (usize, DAffine3);

pub(super) struct Objects<'a> {
    output: &'a mut dyn Write,
    last_id: usize,
}

/// An attribute, unless its text is empty. XML cannot hold most control characters at all.
fn attribute(key: &str, text: &str) -> String {
    let escape = |letter: char| match letter {
        '<' | '>' | '&' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(letter)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.into(),
        _ => letter.into(),
    };
    let text: String = text.chars().map(escape).collect();
    if text.is_empty() { text } else { format!(" {key}=\"{text}\"") }
}

fn labels(name: &str, instance: &Instance) -> String {
    let number = instance.product.as_ref().map_or("", |product| &product.number);
    attribute("name", name) + &attribute("partnumber", number)
}

pub(super) fn reference(tag: &str, (id, place): Placed) -> String {
    let numbers = place.to_cols_array().map(|number| (number + 0.0).to_string());
    let transform = if place == DAffine3::IDENTITY { String::new() } else { numbers.join(" ") };
    format!("<{tag} objectid=\"{id}\"{}/>\n", attribute("transform", &transform))
}

fn look_of(instance: &Instance, part: &Part) -> Look {
    let bytes = |colour: [f32; 4]| colour.map(|share| (255.0 * share).round() as u8);
    (0..part.face_count()).map(|face| instance.face_colour(part, face).map(bytes)).collect()
}

impl<'a> Objects<'a> {
    /// Writes them all, each after those that it holds, and returns the topmost.
    pub fn write(output: &'a mut dyn Write, model: &Model, mesh: &Mesh) -> io::Result<Vec<Placed>> {
        let mut objects = Self { output, last_id: 0 };
        let mut contents: Vec<Vec<Placed>> = vec![Vec::new(); model.instances.len()];
        let (mut by_address, mut by_look) = (HashMap::new(), HashMap::new());
        for (instance, content) in model.instances.iter().zip(&mut contents) {
            let Some(index) = instance.part else { continue };
            let (part, triangles) = (&model.parts[index], &mesh.parts[index]);
            let address = (index, instance.colours.as_ref().map(Arc::as_ptr));
            let id = match by_address.entry(address) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(slot) => {
                    let key = (index, look_of(instance, part));
                    let id = match by_look.get(&key) {
                        Some(&id) => id,
                        None => objects.part(&labels(&part.name, instance), triangles, &key.1)?,
                    };
                    by_look.insert(key, id);
                    *slot.insert(id)
                }
            };
            let origin = DAffine3::from_translation(triangles.origin.into());
            content.extend(id.map(|id| (id, origin)));
        }

        let mut items = Vec::new();
        for (index, instance) in model.instances.iter().enumerate().rev() {
            let mut content = std::mem::take(&mut contents[index]);
            content.reverse();
            let part_name = instance.part.map(|part| &model.parts[part].name);
            let adds_name = !instance.name.is_empty() && part_name != Some(&instance.name);
            let (id, inner) = match content[..] {
                [] => continue,
                [only] if !adds_name => only,
                _ => (
                    objects.group(&labels(&instance.name, instance), &content)?,
                    DAffine3::IDENTITY,
                ),
            };
            let holder = instance.parent.map_or(&mut items, |parent| &mut contents[parent]);
            holder.push((id, instance.placement.0 * inner));
        }
        items.reverse();
        Ok(items)
    }

    fn next_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }

    fn group(&mut self, labels: &str, content: &[Placed]) -> io::Result<usize> {
        let id = self.next_id();
        let list: String = content.iter().map(|&one| reference("component", one)).collect();
        writeln!(self.output, "<object id=\"{id}\" type=\"model\"{labels}>")?;
        writeln!(self.output, "<components>\n{list}</components>\n</object>")?;
        Ok(id)
    }

    /// Returns the attributes that make an object use the colours, and each face's index among them.
    fn materials(&mut self, look: &Look) -> io::Result<(String, Vec<usize>)> {
        if look.iter().all(Option::is_none) {
            return Ok((String::new(), vec![0; look.len()]));
        }
        let (id, mut known, mut indices) = (self.next_id(), HashMap::new(), Vec::new());
        writeln!(self.output, "<basematerials id=\"{id}\">")?;
        for colour in look.iter().map(|colour| u32::from_be_bytes(colour.unwrap_or(GREY))) {
            let count = known.len();
            indices.push(*known.entry(colour).or_insert(count));
            if known.len() > count {
                let text = format!("#{colour:08X}");
                writeln!(self.output, "<base name=\"{text}\" displaycolor=\"{text}\"/>")?;
            }
        }
        writeln!(self.output, "</basematerials>")?;
        Ok((format!(" pid=\"{id}\""), indices))
    }

    /// Returns the object's id, unless it has no triangles.
    fn part(&mut self, labels: &str, mesh: &PartMesh, look: &Look) -> io::Result<Option<usize>> {
        let mesh = mesh.welded();
        let is_whole = |&&[a, b, c]: &&[u32; 3]| a != b && b != c && c != a;
        if !mesh.triangles.iter().any(|triangle| is_whole(&triangle)) {
            return Ok(None);
        }
        let (group, indices) = self.materials(look)?;
        let default =
            if group.is_empty() { String::new() } else { format!("{group} pindex=\"0\"") };
        let id = self.next_id();
        writeln!(self.output, "<object id=\"{id}\" type=\"model\"{labels}{default}>")?;
        writeln!(self.output, "<mesh>\n<vertices>")?;
        for [x, y, z] in &mesh.positions {
            writeln!(self.output, "<vertex x=\"{x}\" y=\"{y}\" z=\"{z}\"/>")?;
        }
        writeln!(self.output, "</vertices>\n<triangles>")?;
        for (face, index) in indices.into_iter().enumerate() {
            let colour = if index == 0 { String::new() } else { format!("{group} p1=\"{index}\"") };
            for [a, b, c] in mesh.triangles_of(face).iter().filter(is_whole) {
                writeln!(self.output, "<triangle v1=\"{a}\" v2=\"{b}\" v3=\"{c}\"{colour}/>")?;
            }
        }
        writeln!(self.output, "</triangles>\n</mesh>\n</object>")?;
        Ok(Some(id))
    }
}
