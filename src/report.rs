//! Words for what went wrong with a face.

use crate::encoding::constants::*;
use crate::encoding::{FaceId, PartBudget};
use crate::{FaceProblem, Model};

/// Beside the faults of the passes: the face alone is more than the processor can hold.
pub(crate) const FAULT_TOO_LARGE: u32 = 1 << 31;

const CAUSES: [(u32, &str); 4] = [
    (FAULT_TOO_LARGE, "it or a neighbour needs more memory or work than the device allows at once"),
    (FAULT_TOO_FINE, "it needs cells under a millionth of its parameter range"),
    (FAULT_FOLDED, "its surface or its trims cross themselves, so its mesh folds over"),
    (FAULT_WORK, "its trims are too tangled to triangulate within the work that a thread may do"),
];

const NOTES: [(u32, &str); 3] = [
    (NOTE_COLLAPSED, "its edges fall together, so it has no triangles"),
    (NOTE_TOO_NEAR, "it may be nearer to the camera than 32-bit floats resolve"),
    (
        NOTE_SLIVERS,
        "slivers of its mesh face backwards, and may pass a trim by more than the tolerance",
    ),
];

pub(crate) fn is_failure(fault: u32) -> bool {
    CAUSES.iter().any(|cause| fault & cause.0 != 0)
}

/// Whether a fault leaves some of a face's triangles unwritten, so that none can be trusted.
pub(crate) fn is_unfinished(fault: u32) -> bool {
    fault & FAULT_WORK != 0
}

/// Whether stricter bounds may cure a fault.
pub(crate) fn is_curable(fault: u32) -> bool {
    fault & (FAULT_FOLDED | FAULT_WORK | NOTE_SLIVERS) != 0
        && fault & (FAULT_TOO_LARGE | FAULT_TOO_FINE) == 0
}

/// The failures, then the notes.
pub(crate) fn problems(
    model: &Model,
    budgets: &[PartBudget],
    faults: &[(FaceId, u32)],
) -> [Vec<FaceProblem>; 2] {
    let (mut failures, mut notes) = (Vec::new(), Vec::new());
    for (part, budget) in model.parts.iter().zip(budgets) {
        failures.extend_from_slice(&part.failures);
        notes.extend_from_slice(&part.notes);
        if budget.is_coarsened {
            let finest = budget.tolerance * budget.stretch;
            let cause = format!(
                "it is too large for 32-bit floats to resolve the tolerance, and is meshed to {finest:.3e}"
            );
            failures.push(FaceProblem { face: format!("part '{}'", part.name), cause });
        }
        for face in &part.faces {
            let offset = PartBudget::offset(face);
            if offset > budget.largest_charged_offset() {
                let cause = format!(
                    "it stands {offset:.3e} off its own edges, too far to close within the tolerance"
                );
                notes.push(FaceProblem { face: face.name.clone(), cause });
            }
        }
    }
    for &(id, fault) in faults {
        let problem = |cause: &str| FaceProblem {
            face: model.parts[id.part].faces[id.face].name.clone(),
            cause: cause.into(),
        };
        let failure = CAUSES.iter().find(|cause| fault & cause.0 != 0);
        failures.extend(failure.map(|cause| problem(cause.1)));
        let noted = NOTES.iter().filter(|note| fault & note.0 != 0 && failure.is_none());
        notes.extend(noted.map(|note| problem(note.1)));
    }
    [failures, notes]
}
