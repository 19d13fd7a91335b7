//! Where output goes, and how it gets there without harm to what is there already.

use crate::Failure;
use crate::arguments::{MeshArguments, MeshFormat};
use crate::draft::Draft;
use crate::part_names::Stems;
use clap::ValueEnum;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf, is_separator};

/// The format, and a path for each input: with `--per-part`, that of its folder.
pub fn plan(arguments: &MeshArguments) -> Result<(MeshFormat, Vec<PathBuf>), Failure> {
    let MeshArguments { inputs, output, format, .. } = arguments;
    let by_extension = output
        .extension()
        .and_then(|extension| MeshFormat::from_str(&extension.to_string_lossy(), true).ok());
    let is_folder = output.is_dir() || output.to_string_lossy().ends_with(is_separator);
    let usage = |cause: &str| Err(Failure::Usage(format!("-o {}: {cause}", output.display())));
    if is_standard(output) {
        return match format {
            _ if inputs.len() > 1 || arguments.per_part || !arguments.levels.is_empty() => {
                usage("standard output takes only one mesh")
            }
            None => usage("standard output has no extension, so it needs --format"),
            Some(format) if *format != MeshFormat::Obj && io::stdout().is_terminal() => {
                usage("a terminal cannot show a binary format; send it to a file or a pipe")
            }
            Some(format) => Ok((*format, vec![output.clone()])),
        };
    }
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
            let own = if is_standard(input) { Some("stdin".as_ref()) } else { base(input) };
            let mut name = own.unwrap_or_default().to_owned();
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
    let files = inputs.iter().filter(|input| !is_standard(input));
    if files.clone().count() + 1 < inputs.len() {
        return Err(Failure::Usage("standard input can be read only once".into()));
    }
    let mut taken: HashSet<PathBuf> = files.map(|input| resolved(input)).collect();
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

/// Whether a path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Writes beside `path` and renames, so that a failure leaves an existing file whole. Missing
/// folders are made.
pub fn write(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    let written = match fs::metadata(path) {
        _ if is_standard(path) => {
            let mut output = io::stdout().lock();
            fill(&mut output).and_then(|()| output.flush())
        }
        // A pipe or a device must be written to, not replaced.
        Ok(existing) if !existing.is_file() => File::create(path).and_then(|mut f| fill(&mut f)),
        existing => {
            let path = resolved(path);
            let mut draft = Draft::new(&path, existing.ok().map(|file| file.permissions()));
            fill(&mut draft).and_then(|()| draft.finish())
        }
    };
    written.map_err(|cause| Failure::Work(format!("cannot write {}: {cause}", path.display())))
}
