//! The 3D Manufacturing Format, by its core specification: XML in a zip archive.

mod archive;
mod objects;

use crate::{Mesh, Model};
use archive::Archive;
use objects::{Objects, reference};
use std::io::{self, Write};

const PROLOG: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
const CONTENT_TYPES: &str = r#"<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="model" ContentType="application/vnd.ms-package.3dmanufacturing-3dmodel+xml"/>
</Types>"#;
const RELATIONSHIPS: &str = r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">
<Relationship Id="model" Target="/3D/3dmodel.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/>
</Relationships>"#;
const MODEL: &str = concat!(
    r#"<model unit="millimeter" xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">"#,
    "\n<metadata name=\"Application\">trimtess ",
    env!("CARGO_PKG_VERSION"),
    "</metadata>"
);

/// Writes a `.3mf` file in millimetres, with the model's assembly tree, instances, names and colours.
/// Equal positions in a part are one vertex. For printing, mesh with
/// [`Options::solid`](crate::Options::solid).
///
/// # Errors
/// Those of `output`; and [`io::ErrorKind::InvalidInput`], with nothing written, if `mesh` is not
/// the mesh of `model` or its text would pass 4 GiB.
pub fn write_3mf(output: impl Write, model: &Model, mesh: &Mesh) -> io::Result<()> {
    mesh.check_fits(model).map_err(|error| refusal(&error.to_string()))?;
    let mut archive = Archive::default();
    archive.add("[Content_Types].xml", |text| writeln!(text, "{PROLOG}\n{CONTENT_TYPES}"))?;
    archive.add("_rels/.rels", |text| writeln!(text, "{PROLOG}\n{RELATIONSHIPS}"))?;
    archive.add("3D/3dmodel.model", |text| {
        writeln!(text, "{PROLOG}\n{MODEL}\n<resources>")?;
        let items = Objects::write(text, model, mesh)?;
        let items: String = items.into_iter().map(|item| reference("item", item)).collect();
        writeln!(text, "</resources>\n<build>\n{items}</build>\n</model>")
    })?;
    archive.write_to(output)
}

fn refusal(cause: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, cause)
}
