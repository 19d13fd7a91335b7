//! What `--verify` prints.

use crate::console::{self, Console, counted};
use std::path::Path;
use trimtess::{Finding, Verification};

/// Says where the mesh is worst and where it is open, and returns whether it is sound.
pub fn report(console: &Console, input: &Path, verification: &Verification) -> bool {
    let label = format!("verify: {}", input.display());
    if let Some((share, worst)) = verification.tightest() {
        let size = worst.size;
        console
            .say(format_args!("{label}: error {size:.3e} ({share:.3} of the tolerance) {worst}"));
    }
    let closure = match (verification.open_edges.len(), verification.border_edges) {
        (0, 0) => "closed".into(),
        (0, border) => format!("open only where the model is, along {}", counted(border, "edge")),
        (open, _) => format!("{} where the model is closed", counted(open, "open edge")),
    };
    console.say(format_args!("{label}: {closure}"));
    let sized = |what: &'static str| move |at: &Finding| format!("{what} {:.3e} {at}", at.size);
    console.list(&label, verification.open_edges.iter().map(sized("open edge of length")));
    console
        .list(&label, verification.wide_gaps.iter().map(sized("allowed for the model's gap of")));

    let faults = verification.faults();
    for fault in &faults {
        console::error(format_args!("{}: {fault}", input.display()));
    }
    faults.is_empty()
}
