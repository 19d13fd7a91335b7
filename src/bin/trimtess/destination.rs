//! Where output goes, and how it gets there without harm to what is there already.

use crate::Failure;
use crate::arguments::{MeshArguments, MeshFormat};
use crate::part_names::Stems;
use clap::ValueEnum;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf, is_separator};

/// The format, and a path for each input: with `--per-part`, that of its folder.
pub fn plan(arguments: &MeshArguments) -> Result<(MeshFormat, Vec<PathBuf>), Failure> {
    let MeshArguments { inputs, output, format, .. } = arguments;
    let by_extension = output
        .extension()
        .and_then(|extension| MeshFormat::from_str(&extension.to_string_lossy(), true).ok());
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(is_separator);
    let usage = |cause: &str| Err(Failure::Usage(format!("-o {}: {cause}", output.display())));
    if arguments.per_part {
        if !is_folder && by_extension.is_some() {
            return usage("--per-part needs a folder, as in -o parts/ --format stl");
        }
        let mut stems = Stems::default();
        let folder = |input: &PathBuf| match inputs.len() {
            1 => output.clone(),
            _ => output.join(stems.next(&input.file_stem().unwrap_or_default().to_string_lossy())),
        };
        return Ok((format.unwrap_or(MeshFormat::Ply), inputs.iter().map(folder).collect()));
    }
    if inputs.len() == 1 && !is_folder {
        return match format.or(by_extension) {
            Some(format) => Ok((format, vec![output.clone()])),
            None => usage(
                "the extension must be .ply, .stl, .obj, .glb or .3mf, unless --format is given",
            ),
        };
    }
    if !is_folder && by_extension.is_some() {
        return usage("several inputs need a folder, as in -o meshes/ --format stl");
    }
    let format = format.unwrap_or(MeshFormat::Ply);
    match file_names(inputs, format) {
        Some(names) => Ok((format, names.iter().map(|name| output.join(name)).collect())),
        None => usage("two inputs have the same name, so one mesh would replace the other"),
    }
}

impl MeshFormat {
    /// With its dot.
    pub fn extension(self) -> String {
        self.to_possible_value().map(|value| format!(".{}", value.get_name())).unwrap_or_default()
    }
}

/// `a.glb` becomes `a.lod0.glb`.
pub fn at_level(path: &Path, level: Option<usize>) -> PathBuf {
    let Some(level) = level else { return path.into() };
    let mut extension = std::ffi::OsString::from(format!("lod{level}"));
    if let Some(own) = path.extension() {
        extension.extend([".".as_ref(), own]);
    }
    path.with_extension(extension)
}

/// `a.step` becomes `a.ply`. If that would give two inputs one name, all keep their extensions.
fn file_names(inputs: &[PathBuf], format: MeshFormat) -> Option<Vec<PathBuf>> {
    let extension = format.extension();
    [Path::file_stem, Path::file_name].into_iter().find_map(|base| {
        let name = |input: &PathBuf| {
            let mut name = base(input).unwrap_or_default().to_owned();
            name.push(&extension);
            PathBuf::from(name)
        };
        let names: Vec<PathBuf> = inputs.iter().map(name).collect();
        // Many file systems ignore case.
        let distinct: HashSet<_> =
            names.iter().map(|n| n.to_string_lossy().to_lowercase()).collect();
        (distinct.len() == names.len()).then_some(names)
    })
}

/// Refuses outputs that would replace an input or each other.
pub fn keep_apart<'a>(
    inputs: &[PathBuf],
    outputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    let mut taken: HashSet<PathBuf> = inputs.iter().map(|input| resolved(input)).collect();
    match outputs.into_iter().find(|output| !taken.insert(resolved(output))) {
        Some(output) => Err(Failure::Usage(format!(
            "{} would replace an input or another output",
            output.display()
        ))),
        None => Ok(()),
    }
}

fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into())
}

/// Writes beside `path` and renames, so that a failure leaves an existing file whole. Missing
/// folders are made.
pub fn write(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<(), Failure> {
    let written = match fs::metadata(path) {
        // A pipe or a device must be written to, not replaced.
        Ok(existing) if !existing.is_file() => File::create(path).and_then(|mut f| fill(&mut f)),
        existing => replace(&resolved(path), existing.ok(), fill),
    };
    written.map_err(|cause| Failure::Work(format!("cannot write {}: {cause}", path.display())))
}

fn replace(
    path: &Path,
    existing: Option<fs::Metadata>,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let (draft, mut file) = new_draft(path)?;
    let filled = existing
        .map_or(Ok(()), |existing| file.set_permissions(existing.permissions()))
        .and_then(|()| fill(&mut file));
    drop(file);
    filled.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| {
        // The first error is the one worth reporting.
        let _ = fs::remove_file(&draft);
    })
}

fn new_draft(beside: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0;
    loop {
        let draft =
            beside.with_file_name(format!(".trimtess-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&draft) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => attempt += 1,
            created => return Ok((draft, created?)),
        }
    }
}
