//! Schedules a graph's operations, and gives each of its values one of the FPU's registers.
//!
//! The state is in the registers from s0 on, and the coefficients follow it. A listing that streams
//! loads and stores each sample itself. Any other finds a tile's inputs in registers, and leaves its
//! outputs there.

use std::cmp::Reverse;

use biquad_model::cores::Fpu;

use super::graph::{Graph, GraphValue, Id, Invariant};

const REGISTERS: usize = 32;
/// The registers that a listing needs for intermediate values, if it is to keep a slow FPU busy.
const LEAST_SPARE: usize = 8;
/// The inputs start this many registers after the outputs. An output can then overwrite the input of
/// two samples before, which Direct Form 1 no longer needs.
pub const LEAD: usize = 2;
/// The schedules that are tried. Each gives a window, which is how many operations compete for the next
/// slot, and whether the one with the longest chain of dependants wins. A wide window finds work to do
/// while a result is late, and a narrow one needs fewer registers.
const WAYS: &[(usize, bool)] = &[(4, true), (7, true), (10, true), (16, true)];
const STREAMING_WAYS: &[(usize, bool)] = &[
    (8, false),
    (12, true),
    (20, true),
    (32, true),
    (20, false),
    (32, false),
    (48, false),
    (72, false),
];

pub struct Listing {
    pub coefficients: Vec<Invariant>,
    pub instructions: Vec<Instruction>,
    /// The modelled cycles for one tile.
    pub cycles: usize,
}

pub struct Instruction {
    pub name: &'static str,
    /// The register of the result, and then those of the operands.
    pub registers: Vec<usize>,
    /// For a load or a store, the offset of its sample from the tile's first.
    pub sample: Option<usize>,
}

struct Scheduling {
    graph: Graph,
    fpu: Fpu,
    /// For each value, `starts` has the register that holds it when a tile begins, and `ends` the
    /// register that must hold it when the tile ends.
    starts: Vec<Option<usize>>,
    ends: Vec<Option<usize>>,
    /// For each value, the operations that must come before it.
    waits: Vec<Vec<Id>>,
}

impl Listing {
    /// `None` if the registers do not suffice.
    pub fn new(graph: Graph, fpu: Fpu) -> Option<Self> {
        let coefficient = |value: &GraphValue| match value {
            GraphValue::Coefficient(coefficient) => Some(*coefficient),
            _ => None,
        };
        let mut coefficients: Vec<Invariant> =
            graph.values.iter().filter_map(coefficient).collect();
        if !fpu.streams && (coefficients.is_empty() || graph.carried.is_empty()) {
            return None;
        }
        // The coefficients and the state are each loaded by one instruction, which must name at least
        // one register.
        coefficients.resize(coefficients.len().max(1), Invariant::Literal(0.0));
        let problem = Scheduling::new(graph, coefficients.len(), fpu)?;
        let attempt = |&(window, by_chain): &(usize, bool)| {
            let (cycles, order) = problem.order(window, by_chain)?;
            Some((cycles, problem.instructions(&order)?))
        };
        let ways = if fpu.streams { STREAMING_WAYS } else { WAYS };
        let (cycles, instructions) =
            (ways.iter().filter_map(attempt)).min_by_key(|(cycles, _)| *cycles)?;
        Some(Self {
            coefficients,
            instructions,
            cycles,
        })
    }
}

impl Scheduling {
    fn new(mut graph: Graph, coefficients: usize, fpu: Fpu) -> Option<Self> {
        let first_coefficient = graph.carried.len().max(1);
        let first_output = first_coefficient + coefficients;
        let spare = match fpu.streams {
            true => LEAST_SPARE,
            false => LEAD + graph.outputs.len(),
        };
        if first_output + spare > REGISTERS {
            return None;
        }
        let outputs = std::mem::take(&mut graph.outputs).into_iter();
        let (stored, left): (Vec<_>, Vec<_>) = outputs.partition(|_| fpu.streams);
        (graph.values).extend(
            stored
                .into_iter()
                .map(|(at, id)| GraphValue::Output(at, [id])),
        );

        let (mut next_coefficient, mut next_input) = (first_coefficient.., first_output + LEAD..);
        let start = |(id, value): (Id, &GraphValue)| match value {
            GraphValue::State(..) => graph.carried.iter().position(|carried| carried.old == id),
            GraphValue::Coefficient(_) => next_coefficient.next(),
            GraphValue::Input(_) if !fpu.streams => next_input.next(),
            _ => None,
        };
        let mut starts: Vec<_> = graph.values.iter().enumerate().map(start).collect();

        let mut ends = vec![None; graph.values.len()];
        let outputs = (first_output..).zip(left.into_iter().map(|(_, id)| id));
        let state: Vec<Id> = graph.carried.iter().map(|carried| carried.new).collect();
        for (register, id) in outputs.chain(state.into_iter().enumerate()) {
            if starts[id].is_some() || ends[id].is_some() {
                graph.copy(id);
                starts.push(None);
                ends.push(Some(register));
            } else {
                ends[id] = Some(register);
            }
        }

        let all = 0..graph.values.len();
        let waits = |id: Id| {
            let mut earlier = graph.operands(id).to_vec();
            if let Some(old) =
                ends[id].and_then(|end| starts.iter().position(|&at| at == Some(end)))
            {
                earlier.extend(
                    all.clone()
                        .filter(|&other| graph.operands(other).contains(&old)),
                );
            }
            // The caller may filter in place, so an input must be loaded before its output is stored.
            if let GraphValue::Output(at, _) = graph.values[id] {
                earlier.extend(
                    graph
                        .values
                        .iter()
                        .position(|value| *value == GraphValue::Input(at)),
                );
            }
            earlier.retain(|&other| other != id && starts[other].is_none());
            earlier
        };
        Some(Self {
            waits: all.clone().map(waits).collect(),
            graph,
            fpu,
            starts,
            ends,
        })
    }

    fn is_transfer(&self, id: Id) -> bool {
        matches!(
            self.graph.values[id],
            GraphValue::Input(_) | GraphValue::Output(..)
        )
    }

    fn is_chained(&self, id: Id) -> bool {
        matches!(self.graph.values[id], GraphValue::Chained(..))
    }

    fn latency(&self, id: Id) -> usize {
        match self.is_transfer(id) && self.fpu.issues_two {
            true => 1,
            false => self.fpu.latency * (1 + usize::from(self.is_chained(id))),
        }
    }

    /// List scheduling. Of the operations that would wait least, it takes the first, or with `by_chain`
    /// the one with the longest chain of dependants. Returns the cycles and the order.
    fn order(&self, window: usize, by_chain: bool) -> Option<(usize, Vec<Id>)> {
        let all = 0..self.graph.values.len();
        let mut chain = vec![0; all.len()];
        for id in all.clone().rev().filter(|_| by_chain) {
            for &operand in self.graph.operands(id) {
                chain[operand] = chain[operand].max(chain[id] + 1);
            }
        }
        let is_to_do =
            |&id: &Id| self.starts[id].is_none() && self.graph.values[id] != GraphValue::Gone;
        let mut left: Vec<Id> = all.filter(is_to_do).collect();
        // The cycle in which each value is ready, once it has been scheduled.
        let mut ready: Vec<_> = self.starts.iter().map(|start| start.map(|_| 0)).collect();
        // `now` is the first cycle that has room for an instruction, and `end` the cycle in which the
        // last one finishes.
        let (mut order, mut now, mut end, mut is_half_full) = (Vec::new(), 0, 0usize, false);
        while !left.is_empty() {
            let may_start = |&(at, id): &(usize, Id)| {
                (at < window || self.graph.operands(id).len() == 1)
                    && self.waits[id].iter().all(|&other| ready[other].is_some())
            };
            let ranked = |(at, id): (usize, Id)| {
                let needed = |(place, &operand): (usize, &Id)| {
                    // The core reads the addend of a chained instruction late, and so too the value of
                    // a store that issues beside other work.
                    let is_late = place == 0 && self.latency(id) != self.fpu.latency;
                    let slack = if is_late {
                        self.latency(id).abs_diff(self.fpu.latency)
                    } else {
                        0
                    };
                    ready[operand].unwrap_or(0usize).saturating_sub(slack)
                };
                let operands = self.graph.operands(id).iter().enumerate().map(needed);
                // Instructions finish in order, so a quick one would have to wait behind a slow one.
                let start =
                    operands.fold(now.max(end.saturating_sub(self.latency(id))), usize::max);
                let kind = (!self.is_transfer(id), self.is_chained(id));
                (start, kind, Reverse(chain[id]), at)
            };
            let candidates = left.iter().copied().enumerate().filter(may_start);
            let (start, .., at) = candidates.map(ranked).min()?;
            let id = left.remove(at);
            order.push(id);
            is_half_full = self.latency(id) < self.fpu.latency && !(is_half_full && start == now);
            (now, end) = (start + usize::from(!is_half_full), start + self.latency(id));
            ready[id] = Some(end);
        }
        Some((now, order))
    }

    /// Gives each result the first register that is free for as long as it is needed.
    fn instructions(&self, order: &[Id]) -> Option<Vec<Instruction>> {
        const FOREVER: usize = usize::MAX;
        // `last_use` has the position at which each value is last read. For each register, `taken` has
        // the position until which it is in use, and `promised` the one from which a final value needs
        // it.
        let mut last_use = vec![0; self.graph.values.len()];
        let (mut taken, mut promised) = ([0; REGISTERS], [FOREVER; REGISTERS]);
        for (turn, &id) in order.iter().enumerate() {
            last_use[id] = turn;
            (self.graph.operands(id).iter()).for_each(|&operand| last_use[operand] = turn);
            if let Some(register) = self.ends[id] {
                promised[register] = turn;
            }
        }
        for (id, value) in self.graph.values.iter().enumerate() {
            if self.ends[id].is_some() || matches!(value, GraphValue::Coefficient(_)) {
                last_use[id] = FOREVER;
            }
            if let Some(register) = self.starts[id] {
                taken[register] = last_use[id];
            }
        }
        // A sum stays in one register until the last instruction that adds to it.
        for &id in order.iter().rev().filter(|&&id| self.is_chained(id)) {
            last_use[self.graph.operands(id)[0]] = last_use[id];
        }
        let mut registers = self.starts.clone();
        let instruction = |(turn, &id): (usize, &Id)| {
            let (name, sample) = match self.graph.values[id] {
                GraphValue::Result(name, _) => (name, None),
                GraphValue::Chained(name, [sum, ..]) => {
                    registers[id] = registers[sum];
                    (name, None)
                }
                GraphValue::Input(at) => ("vldr", Some(at)),
                GraphValue::Output(at, _) => ("vstr", Some(at)),
                _ => return None,
            };
            let result = Some(&id).filter(|_| name != "vstr" && !self.is_chained(id));
            if result.is_some() {
                let is_free = |&at: &usize| taken[at] <= turn && last_use[id] <= promised[at];
                let register = self.ends[id].or((0..REGISTERS).find(is_free))?;
                (taken[register], registers[id]) = (last_use[id], Some(register));
            }
            let named = result.into_iter().chain(self.graph.operands(id));
            Some(Instruction {
                name,
                registers: named.map(|&id| registers[id]).collect::<Option<_>>()?,
                sample,
            })
        };
        order.iter().enumerate().map(instruction).collect()
    }
}
