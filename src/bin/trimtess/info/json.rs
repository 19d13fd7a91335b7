//! `trimtess info --json`

use serde_json::{Value, json};
use std::path::Path;
use trimtess::formats::Document;
use trimtess::{FaceProblem, Measures, Part};

pub fn object(input: &Path, document: &Document, measures: &[Measures]) -> Value {
    let Document { model, units, notes, files, .. } = document;
    let parts = model.parts().iter().zip(measures).zip(super::showings(model));
    json!({
        "input": input.to_string_lossy(),
        "units": units,
        "diagonal": model.diagonal(),
        "parts": parts.map(|((part, measures), placed)| of_part(part, measures, placed)).collect::<Value>(),
        "files": files,
        "notes": notes,
    })
}

fn of_part(part: &Part, measures: &Measures, placed: usize) -> Value {
    let texts = |all: &[FaceProblem]| all.iter().map(ToString::to_string).collect::<Value>();
    let body = measures.body.as_ref();
    json!({
        "name": part.name(),
        "placed": placed,
        "faces": part.face_count(),
        "open_edges": part.open_edge_count(),
        "largest_gap": part.largest_gap(),
        "box": measures.bounds,
        "area": measures.area,
        "area_accuracy": measures.area_accuracy,
        "volume": body.map(|body| body.volume),
        "volume_accuracy": body.map(|body| body.volume_accuracy),
        "centroid": body.map(|body| body.centroid),
        "inertia": body.map(|body| body.inertia),
        "failures": texts(part.failures()),
        "notes": texts(part.notes()),
    })
}
