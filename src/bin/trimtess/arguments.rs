//! The commands and their options. The comments here are the help text.

use crate::bench::{BenchPath, BuiltIn};
use crate::choice::Choice;
use crate::drawing::Style;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::num::{NonZeroU32, NonZeroU64};
use std::path::PathBuf;
use trimtess::{Options, Tolerance};

const EXIT_STATUS: &str = "Exit status: 0 done; 1 nothing written; 2 wrong usage; 3 written, but \
                           faces or some of the inputs failed, or --verify or --solid found a fault.";
const MAX_PICTURE_SIDE: u32 = 4096;

/// Turns STEP, IGES, free-form OBJ, Open Inventor and Bézier patch files into closed triangle
/// meshes with a bounded error.
#[derive(Parser)]
#[command(name = "trimtess", version, after_help = EXIT_STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Tessellate files and write PLY, STL, OBJ, glTF or 3MF
    #[command(after_help = EXIT_STATUS)]
    Mesh(MeshArguments),
    /// Print a file's units, kinds of surface and gaps, and each part's measures
    Info(InfoArguments),
    /// Tessellate a file and draw it as a PNG picture
    Render(RenderArguments),
    /// Time the GPU and CPU paths on built-in scenes or on files
    Bench(BenchArguments),
    /// Join models that pass through each other smoothly, and write a mesh or IGES
    #[command(after_help = EXIT_STATUS)]
    Fuse(crate::fuse::FuseArguments),
    /// Compare every shader with its Rust twin on this machine's adapter
    #[command(after_help = crate::selftest::AFTER_HELP)]
    Selftest(crate::selftest::SelftestArguments),
}

#[derive(Args)]
pub struct MeshArguments {
    /// The files to read, or - for standard input; their content tells their format
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// A .ply, .stl, .obj, .glb or .3mf file, a folder that takes one file for each input, or - for
    /// standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// The format to write [default: by the extension, and ply in a folder]
    #[arg(long)]
    pub format: Option<MeshFormat>,
    /// Write one file for each part, in its own coordinates, into the folder that -o names
    #[arg(long)]
    pub per_part: bool,
    /// Write a level of detail for each of these tolerances: a.lod0.glb, a.lod1.glb and so on
    #[arg(long, value_name = "T,T...", value_delimiter = ',', value_parser = level)]
    #[arg(conflicts_with_all = ["tolerance", "part_tolerance", "triangles"])]
    pub levels: Vec<Tolerance>,
    /// Measure the mesh against the model; say where it is worst and where it is open
    #[arg(long)]
    pub verify: bool,
    /// Tessellate N times and report the fastest
    #[arg(long, value_name = "N", default_value = "1")]
    pub repeat: NonZeroU32,
    /// Write counts and times as JSON: one object, on one line, for each mesh
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Add what the passes would cost a hardware GPU to the statistics; needs the feature "counts"
    #[arg(long)]
    pub counts: bool,
    #[command(flatten)]
    pub extras: crate::output::Extras,
    #[command(flatten)]
    pub meshing: Meshing,
}

#[derive(Args)]
pub struct InfoArguments {
    /// The files to read
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Print one JSON object, on one line, for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct RenderArguments {
    /// The file to read
    pub input: PathBuf,
    /// The .png file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[command(flatten)]
    pub style: Style,
    /// Where to look from: iso, front, back, left, right, top, bottom, or a direction X,Y,Z
    #[arg(long, default_value = "iso", value_parser = view, allow_hyphen_values = true)]
    pub view: [f64; 3],
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", default_value = "1200x900", value_parser = size)]
    pub size: [u32; 2],
    /// The point in the middle of the picture [default: the middle of the model]
    #[arg(long, value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true)]
    pub centre: Option<[f64; 3]>,
    /// The magnification; at 1 the whole model fits
    #[arg(long, default_value = "1", value_parser = positive)]
    pub zoom: f64,
    /// Draw in perspective, not orthographically
    #[arg(long)]
    pub perspective: bool,
    /// Mesh to a tolerance in pixels of this picture
    #[arg(long, value_name = "P", value_parser = positive, conflicts_with_all = ["tolerance", "part_tolerance", "solid"])]
    pub pixels: Option<f64>,
    /// Highlight the face at a pixel, counted from the top left, and print the exact point there
    #[arg(long, value_name = "X,Y", value_parser = crate::render::pixel)]
    pub pick: Option<[u32; 2]>,
    #[command(flatten)]
    pub meshing: Meshing,
}

#[derive(Args)]
pub struct BenchArguments {
    /// Files to measure
    #[arg(value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// The built-in scenes to measure, with commas between [default: all, if there is no file]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub scenes: Vec<BuiltIn>,
    /// Multiply the scenes' triangles, faces or holes, by 0.01 to 10
    #[arg(long, value_name = "F", default_value = "1", value_parser = scale)]
    pub scale: f64,
    /// The paths to measure, with commas between [default: all that can run]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    pub paths: Vec<BenchPath>,
    /// Time N runs and report their median
    #[arg(long, value_name = "N", default_value = "3")]
    pub repeat: NonZeroU32,
    /// For files, the largest distance from the model: millimetres, or a percentage of the diagonal
    #[arg(long, value_name = "T", default_value = "0.1%", value_parser = distance)]
    #[arg(allow_negative_numbers = true)]
    pub tolerance: Tolerance,
    /// Keep the buffers of the gpu path within this many megabytes
    #[arg(long, value_name = "MB")]
    pub gpu_memory: Option<u32>,
    /// Run the shaders, sizes and schedule that a hardware GPU gets, on any adapter
    #[arg(long)]
    pub hardware_shaders: bool,
    /// First do what selftest does, and add its findings
    #[arg(long)]
    pub parity: bool,
    /// Print one JSON object in place of the tables
    #[arg(long)]
    pub json: bool,
    /// Time each kernel, not only each pass
    #[arg(long, conflicts_with = "totals")]
    pub kernels: bool,
    /// Do not time the passes
    #[arg(long)]
    pub totals: bool,
    /// Do not time a start with an empty shader cache
    #[arg(long)]
    pub no_cold_start: bool,
    /// Be the process whose start is timed
    #[arg(long, hide = true)]
    pub first_mesh: bool,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
#[command(next_help_heading = "Meshing")]
pub struct Meshing {
    /// The largest distance from the model: millimetres, or a percentage of the diagonal
    #[arg(long, value_name = "T", default_value = "0.1%", value_parser = distance)]
    #[arg(allow_negative_numbers = true)]
    pub tolerance: Tolerance,
    /// In place of --tolerance: a percentage of each part's own diagonal
    #[arg(long, value_name = "P%", value_parser = percentage, conflicts_with = "tolerance")]
    pub part_tolerance: Option<f64>,
    /// With --part-tolerance: the finest that a part gets, in millimetres
    #[arg(long, value_name = "MM", value_parser = positive, requires = "part_tolerance")]
    pub min_tolerance: Option<f64>,
    /// With --part-tolerance: the coarsest that a part gets, in millimetres
    #[arg(long, value_name = "MM", value_parser = positive, requires = "part_tolerance")]
    pub max_tolerance: Option<f64>,
    /// Take the finest tolerance that gives at most N triangles, and say which it is
    #[arg(long, value_name = "N", conflicts_with = "tolerance")]
    pub triangles: Option<NonZeroU64>,
    /// The largest turn of the normal across a triangle; 180 turns the limit off
    #[arg(long, value_name = "DEG", default_value_t = Options::DEFAULT_ANGLE)]
    #[arg(allow_negative_numbers = true)]
    pub angle: f64,
    /// The longest edge: millimetres, or a percentage of the diagonal [default: no limit]
    #[arg(long, value_name = "L", value_parser = distance, allow_negative_numbers = true)]
    pub max_edge: Option<Tolerance>,
    /// Make evenly sized, well-shaped triangles, and print their angles and edge lengths
    #[arg(long)]
    pub even: bool,
    /// Make each part welded and manifold, with no triangles that cross; else exit with 3
    #[arg(long)]
    pub solid: bool,
    /// Bound the error of the normals too, so that shallow bumps show
    #[arg(long)]
    pub appearance: bool,
    /// Refuse a mesh with more triangles than this
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT_MAX_TRIANGLES)]
    pub max_triangles: u64,
    /// Where the passes run
    #[arg(long, default_value = "auto")]
    pub backend: Backend,
    /// With --backend gpu: run the shaders, sizes and schedule of a hardware GPU on any adapter
    #[arg(long)]
    pub hardware_shaders: bool,
    /// The tree that divides each face
    #[arg(long, default_value = "kd")]
    pub split: Tree,
    /// Print only failures and faults
    #[arg(short, long, conflicts_with = "verbose")]
    pub quiet: bool,
    /// Print every note and open edge, not only the first few
    #[arg(short, long)]
    pub verbose: bool,
    #[command(flatten)]
    pub choice: Choice,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    /// Join loose faces that are this near: millimetres, or a percentage of the diagonal; 0 is off
    #[arg(long, value_name = "D", default_value = "0.01%", value_parser = distance)]
    #[arg(allow_negative_numbers = true)]
    pub sew: Tolerance,
    #[command(flatten)]
    pub content: crate::content::Content,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MeshFormat {
    Ply,
    Stl,
    Obj,
    Glb,
    #[value(name = "3mf")]
    ThreeMf,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Backend {
    /// A hardware GPU if the work repays opening it, or else the CPU
    Auto,
    /// Any adapter, software ones too
    Gpu,
    /// All cores
    Cpu,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Tree {
    Kd,
    Quad,
}

fn number(text: &str) -> Result<f64, String> {
    let finite = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    finite.ok_or_else(|| format!("'{text}' is not a finite number"))
}

fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&value| value > 0.0).ok_or("it must be above 0".into())
}

fn scale(text: &str) -> Result<f64, String> {
    let usable = Some(number(text)?).filter(|value| (0.01..=10.0).contains(value));
    usable.ok_or("it must be from 0.01 to 10".into())
}

pub fn distance(text: &str) -> Result<Tolerance, String> {
    let percentage = text.strip_suffix('%');
    match number(percentage.unwrap_or(text))? {
        value if value < 0.0 => Err("a distance cannot be negative".into()),
        value if percentage.is_some() => Ok(Tolerance::Relative(value / 100.0)),
        value => Ok(Tolerance::Absolute(value)),
    }
}

fn level(text: &str) -> Result<Tolerance, String> {
    positive(text.trim_end_matches('%')).and_then(|_| distance(text))
}

fn percentage(text: &str) -> Result<f64, String> {
    Ok(positive(text.strip_suffix('%').ok_or("it must be a percentage, as in 0.1%")?)? / 100.0)
}

fn point(text: &str) -> Result<[f64; 3], String> {
    let numbers = text.split(',').map(number).collect::<Result<Vec<_>, _>>()?;
    numbers.try_into().map_err(|_| "it needs three numbers, as in 1,-2,0.5".into())
}

fn view(text: &str) -> Result<[f64; 3], String> {
    Ok(match text {
        "iso" => [1.0, -1.3, 1.0],
        "front" => [0.0, -1.0, 0.0],
        "back" => [0.0, 1.0, 0.0],
        "left" => [-1.0, 0.0, 0.0],
        "right" => [1.0, 0.0, 0.0],
        "top" => [0.0, 0.0, 1.0],
        "bottom" => [0.0, 0.0, -1.0],
        _ => {
            let direction = point(text).ok().and_then(|xyz| glam::DVec3::from(xyz).try_normalize());
            direction
                .ok_or("it is neither the name of a view nor a direction like 1,-2,0.5")?
                .into()
        }
    })
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let side = |text: &str| text.parse().ok().filter(|side| (1..=MAX_PICTURE_SIDE).contains(side));
    let sides =
        text.split_once('x').and_then(|(width, height)| Some([side(width)?, side(height)?]));
    sides.ok_or(format!("it needs two sides from 1 to {MAX_PICTURE_SIDE}, as in 800x600"))
}
