//! Runs several kernels in one dispatch on lavapipe, where waking the driver's threads takes longer
//! than most kernels of a small model do.
//!
//! A chain is one pipeline with a link for each of its kernels. Short kernels that follow each other
//! share a single subgroup, with barriers between them. A long one gets the pipeline to itself, on
//! many workgroups, so it is not compiled twice.

use crate::encoding::constants::{NONE, STAGE_LEVEL, STAGE_RINGS, STAGE_ROOTS};
use crate::encoding::records::Step;
use crate::encoding::tables::{TABLES, Table};
use crate::passes::*;

/// The threads of a chain's workgroup, which must fit one subgroup.
pub(super) const CHAIN_THREADS: u32 = 8;
pub(super) const MOST_LINKS: usize = 5;
/// A kernel of more grains than this gains more from all cores than its own dispatch costs.
const SHORT_GRAINS: u32 = 12;
/// The most items that a thread of a long kernel takes.
const MOST_ITEMS: u32 = 64;

pub(super) struct Chain {
    pub name: &'static str,
    pub links: &'static [&'static Kernel],
    /// Those of its tallies, which hold no code for other stages. `None` serves any.
    stages: &'static [Option<u32>],
    /// The link before which a level's children become its nodes. Such a chain can repeat.
    pub turn: Option<usize>,
}

/// The time to compile a pipeline grows faster than its code, so long kernels stay on their own
/// unless they repeat.
const CHAINS: [Chain; 4] = [
    Chain {
        name: "chain_of_roots",
        links: &[&COUNT_TILES, &FIND_TURNS, &COUNT_PIECES, &TALLY],
        stages: &[Some(STAGE_ROOTS)],
        turn: None,
    },
    Chain {
        name: "chain_of_levels",
        links: &[&SCATTER_NODES, &SCATTER_PIECES, &PLAN_NODES, &CUT_PIECES, &TALLY],
        stages: &[Some(STAGE_LEVEL)],
        turn: Some(2),
    },
    Chain {
        name: "chain_of_spans",
        links: &[&LINK_MARKS, &COUNT_SPANS, &TALLY, &SORT_MARKS, &TRACE_RUNS],
        stages: &[None],
        turn: None,
    },
    Chain {
        name: "chain_of_rings",
        links: &[&TALLY, &COUNT_RUNS, &COUNT_LEAVES, &TALLY],
        stages: &[Some(NONE), Some(STAGE_RINGS)],
        turn: None,
    },
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Chaining {
    /// Each kernel has its own pipeline.
    Off,
    On,
    /// Through the chains, but each thread takes one item, and so keeps to its kernel's work bound.
    Apart,
}

#[derive(Clone, Copy)]
pub(super) enum Program {
    Kernel(&'static Kernel),
    Chain(&'static Chain),
}

/// A kernel that the schedule has asked for, and where the tables lay at the time.
pub(super) struct Dispatch {
    pub kernel: &'static Kernel,
    pub step: Step,
    pub bases: [u32; TABLES.len()],
}

/// What the device is asked for.
pub(super) struct Launch {
    pub program: Program,
    /// Of a chain, one for each link. Those with no work have a count of zero.
    pub steps: Vec<Step>,
    pub bases: [u32; TABLES.len()],
    pub modes: u32,
    pub threads: u32,
}

impl Program {
    pub fn name(self) -> &'static str {
        match self {
            Self::Kernel(kernel) => kernel.name,
            Self::Chain(chain) => chain.name,
        }
    }
}

impl Dispatch {
    fn is_short(&self) -> bool {
        self.step.count <= SHORT_GRAINS * self.kernel.grain.max(1)
    }

    /// Threads that take several items each pay less for the other links.
    fn threads_in_chain(&self, cores: u32) -> u32 {
        let items = (2 * self.kernel.grain).clamp(1, MOST_ITEMS);
        self.step.count.div_ceil(items).next_multiple_of(cores * CHAIN_THREADS)
    }
}

impl Chain {
    pub fn stage_of(&self, link: usize) -> Option<u32> {
        let is_tally = |kernel: &&&Kernel| kernel.name == TALLY.name;
        let earlier = self.links[..link].iter().filter(is_tally).count();
        if is_tally(&&self.links[link]) { self.stages[earlier] } else { Some(NONE) }
    }

    /// The links that serve the first dispatches, as far as they come in its order.
    fn links_for(&self, dispatches: &[&Dispatch]) -> Vec<usize> {
        let mut links = 0..self.links.len();
        let next = |Dispatch { kernel, step, .. }: &&Dispatch| {
            links.find(|&link| {
                self.links[link].name == kernel.name
                    && self.stage_of(link).is_none_or(|stage| stage == step.stage)
            })
        };
        dispatches.iter().map_while(next).collect()
    }

    fn launch(&'static self, links: &[usize], dispatches: &[&Dispatch], threads: u32) -> Launch {
        let &Dispatch { step, mut bases, .. } = dispatches[links.len() - 1];
        let mut steps = vec![Step { probe: step.probe, ..Step::default() }; self.links.len()];
        links.iter().zip(dispatches).for_each(|(&link, dispatch)| steps[link] = dispatch.step);
        if self.turn.is_some_and(|turn| links[links.len() - 1] >= turn) {
            Table::LEVEL_PAIRS.iter().for_each(|&[a, b]| bases.swap(a as usize, b as usize));
        }
        Launch { program: Program::Chain(self), steps, bases, modes: step.modes, threads }
    }
}

/// The launch that serves the most of the first dispatches, and how many that is.
pub(super) fn next_launch(
    dispatches: &[&Dispatch],
    chaining: Chaining,
    cores: u32,
) -> (Launch, usize) {
    let first @ &Dispatch { kernel, step, bases } = dispatches[0];
    let short = match chaining {
        Chaining::On => dispatches.iter().take(MOST_LINKS).take_while(|one| one.is_short()).count(),
        _ => 0,
    };
    let served = CHAINS.iter().map(|chain| (chain, chain.links_for(&dispatches[..short.max(1)])));
    // Chains run all their links, with work or without, so a tally that is alone gets a light one.
    let serves = |(chain, links): &(&Chain, Vec<usize>)| match links[..] {
        [] => false,
        [link] if kernel.grain == 0 => chain.stage_of(link).is_none(),
        _ => true,
    };
    let served = served.filter(|served| chaining != Chaining::Off && serves(served));
    let Some((chain, links)) = served.max_by_key(|(_, links)| links.len()) else {
        let (program, steps) = (Program::Kernel(kernel), vec![step]);
        return (Launch { program, steps, bases, modes: step.modes, threads: step.count }, 1);
    };
    let threads = match chaining {
        _ if links.len() > 1 || kernel.grain == 0 => CHAIN_THREADS,
        Chaining::On => first.threads_in_chain(cores),
        _ => step.count,
    };
    (chain.launch(&links, dispatches, threads), links.len())
}

/// The program that runs a kernel.
pub(super) fn program_of(kernel: &'static Kernel, chaining: Chaining) -> Program {
    let dispatch = Dispatch {
        kernel,
        step: Step { stage: NONE, ..Step::default() },
        bases: [0; TABLES.len()],
    };
    next_launch(&[&dispatch], chaining, 1).0.program
}
