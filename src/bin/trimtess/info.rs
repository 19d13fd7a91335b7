//! `trimtess info`

mod json;

use crate::arguments::InfoArguments;
use crate::console::{self, Console, counted};
use crate::{Outcome, mesher};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashSet};
use trimtess::formats::Document;
use trimtess::{Measures, Model, Part, Product, Property};

pub fn run(arguments: &InfoArguments) -> Outcome {
    let console = Console::new(false, false);
    Outcome::of_each(&arguments.inputs, |_, input| {
        let document = mesher::read(input, &arguments.reading, &arguments.choice, &console)?;
        let measure = || document.model.parts().par_iter().map(Part::measures).collect();
        let measures: Vec<Measures> = console.with_spinner("measuring", measure);
        if arguments.json {
            console::print(&format!("{}\n", json::object(input, &document, &measures)))?;
        } else {
            let mut text = console::plain(input.display()) + "\n";
            for (label, value) in rows(&document, &measures) {
                text += &format!("  {label:13}{}\n", console::plain(value));
            }
            console::print(&text)?;
        }
        Ok(Outcome::flawed_if(document.model.parts().iter().any(|p| !p.failures().is_empty())))
    })
}

/// How often each part is placed.
fn showings(model: &Model) -> Vec<usize> {
    let mut showings = vec![0; model.parts().len()];
    model.placed_parts().into_iter().for_each(|(part, _)| showings[part] += 1);
    showings
}

fn rows(document: &Document, measures: &[Measures]) -> Vec<(&'static str, String)> {
    let Document { model, units, notes, files, .. } = document;
    let (parts, showings) = (model.parts(), showings(model));
    let mut kinds = BTreeMap::new();
    for (kind, count) in parts.iter().flat_map(Part::surface_kinds) {
        *kinds.entry(kind).or_insert(0) += count;
    }
    let kinds: Vec<String> = kinds.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let total = |count: fn(&Part) -> usize| parts.iter().map(count).sum::<usize>().to_string();
    let (units, unit) = match &units[..] {
        [] => ("not stated".into(), ""),
        units => (units.join(", "), " mm"),
    };
    let largest_gap = parts.iter().map(Part::largest_gap).fold(0.0, f64::max);

    let mut rows = vec![
        ("units", units),
        ("diagonal", format!("{}{unit}", model.diagonal() as f32)),
        ("parts", format!("{}, placed {}", parts.len(), counted(showings.iter().sum(), "time"))),
        ("faces", total(Part::face_count)),
        ("surfaces", kinds.join(", ")),
        ("open edges", total(Part::open_edge_count)),
        ("largest gap", format!("{largest_gap:.3e}{unit}")),
    ];
    for ((part, showings), measures) in parts.iter().zip(showings).zip(measures) {
        let (name, faces) = (part.name(), counted(part.face_count(), "face"));
        let (open, placed) =
            (counted(part.open_edge_count(), "open edge"), counted(showings, "time"));
        rows.push(("part", format!("'{name}': {faces}, {open}, placed {placed}")));
        rows.extend(
            measure_lines(measures, unit).into_iter().map(|line| ("", format!("  {line}"))),
        );
    }
    rows.extend(product_rows(model));
    rows.extend(files.iter().map(|file| ("file", file.clone())));
    rows.extend(parts.iter().flat_map(Part::failures).map(|face| ("failed", face.to_string())));
    rows.extend(notes.iter().map(|note| ("note", note.clone())));
    rows.extend(parts.iter().flat_map(Part::notes).map(|face| ("note", face.to_string())));
    rows
}

/// With about eight digits of the largest, so that rounding noise shows as 0.
fn numbers(values: &[f64], largest: f64) -> String {
    let decimals = (7.0 - largest.log10().floor()).clamp(0.0, 30.0) as usize;
    let text = |value: &f64| format!("{value:.decimals$}").parse::<f64>().unwrap_or(*value) + 0.0;
    values.iter().map(|value| text(value).to_string()).collect::<Vec<_>>().join(", ")
}

fn measure_lines(measures: &Measures, unit: &str) -> Vec<String> {
    let power =
        |exponent: &str| if unit.is_empty() { String::new() } else { [unit, exponent].concat() };
    let figure = |name: &str, value: f64, exponent: &str, accuracy: f64| {
        format!("{name}: {}{}, to {accuracy:.0e}", numbers(&[value], value), power(exponent))
    };
    let [low, high] = measures.bounds.map(glam::DVec3::from);
    let point = |point: [f64; 3]| format!("({})", numbers(&point, low.distance(high)));
    let mut lines = vec![
        format!("box: {} to {}", point(low.into()), point(high.into())),
        figure("area", measures.area, "²", measures.area_accuracy),
    ];
    if let Some(body) = &measures.body {
        let [[xx, xy, xz], [_, yy, yz], [.., zz]] = body.inertia;
        let inertia = numbers(&[xx, yy, zz, xy, xz, yz], xx.max(yy).max(zz));
        lines.push(figure("volume", body.volume, "³", body.volume_accuracy));
        lines.push(format!("centroid: {}", point(body.centroid)));
        lines.push(format!("inertia xx, yy, zz, xy, xz, yz: {inertia}{}", power("⁵")));
    }
    lines
}

/// Each product once, and each occurrence that has a name or properties of its own.
fn product_rows(model: &Model) -> Vec<(&'static str, String)> {
    let property = |property: &Property| ("", format!("  {}: {}", property.name, property.value));
    let (mut products, mut occurrences) = (Vec::new(), Vec::new());
    let (mut seen_products, mut seen_occurrences) = (HashSet::new(), HashSet::new());
    for instance in model.instances() {
        let product = instance.product.as_deref();
        let address = product.map(std::ptr::from_ref);
        if let Some(product) = product.filter(|_| seen_products.insert(address)) {
            let Product { name, number, description, revision, properties, .. } = product;
            products.push(("product", format!("'{name}'")));
            let labels = ["part number", "description", "revision"];
            let given = labels.iter().zip([number, description, revision]);
            let given = given.filter(|(_, text)| !text.is_empty());
            products.extend(given.map(|(label, text)| ("", format!("  {label}: {text}"))));
            products.extend(properties.iter().map(property));
        }
        let is_named = product.is_some_and(|product| product.name != instance.name);
        if (is_named || !instance.properties.is_empty())
            && seen_occurrences.insert((address, &instance.name, instance.properties.as_ptr()))
        {
            let of = product.map(|product| format!(" of '{}'", product.name)).unwrap_or_default();
            occurrences.push(("occurrence", format!("'{}'{of}", instance.name)));
            occurrences.extend(instance.properties.iter().map(property));
        }
    }
    [products, occurrences].concat()
}
