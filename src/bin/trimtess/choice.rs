//! `--part`. The field's comment is the help text.

use crate::Failure;
use crate::console::Console;
use clap::Args;
use std::collections::HashSet;
use std::path::Path;
use trimtess::{FaceProblem, Model, Part};

#[derive(Args)]
pub struct Choice {
    /// Take only the parts and subassemblies of this name, in which * is any text; may be repeated
    #[arg(long = "part", value_name = "NAME")]
    patterns: Vec<String>,
}

fn matches(pattern: &str, name: &str) -> bool {
    let mut pieces = pattern.split('*');
    let rest = pieces.next().and_then(|first| name.strip_prefix(first));
    let Some(last) = pieces.next_back() else { return rest == Some("") };
    let after = |rest, piece| Some(str::split_once(rest, piece)?.1);
    rest.and_then(|rest| pieces.try_fold(rest, after)).is_some_and(|rest| rest.ends_with(last))
}

fn failures(model: &Model) -> impl Iterator<Item = String> {
    model.parts().iter().flat_map(Part::failures).map(FaceProblem::to_string)
}

impl Choice {
    pub fn apply(&self, model: Model, input: &Path, console: &Console) -> Result<Model, Failure> {
        if self.patterns.is_empty() {
            return Ok(model);
        }
        let products =
            model.instances().iter().filter_map(|node| Some(&*node.product.as_ref()?.name));
        let nodes = model.instances().iter().map(|node| &*node.name);
        let names: HashSet<&str> =
            model.parts().iter().map(Part::name).chain(nodes).chain(products).collect();
        if let Some(idle) =
            self.patterns.iter().find(|one| !names.iter().any(|name| matches(one, name)))
        {
            return Err(Failure::Work(format!(
                "no part is named '{idle}'; `trimtess info` lists them"
            )));
        }
        let before: Vec<String> = failures(&model).collect();
        let model = model.selected(|name| self.patterns.iter().any(|one| matches(one, name)));
        // What could not be read at all has no known place, and may belong to the choice.
        let after: HashSet<String> = failures(&model).collect();
        let others = before.into_iter().filter(|failure| !after.contains(failure));
        console.list(
            format_args!("note: {}: failed outside the chosen parts", input.display()),
            others,
        );
        Ok(model)
    }
}

#[test]
fn a_star_stands_for_any_text() {
    for pattern in ["M3 screw", "*", "M*", "*screw", "M*s*w", "*3 s*", "M3 screw*"] {
        assert!(matches(pattern, "M3 screw"), "{pattern}");
    }
    for pattern in ["", "M3", "screw", "m3*", "*M", "M3 s*screw", "*w*w"] {
        assert!(!matches(pattern, "M3 screw"), "{pattern}");
    }
}
