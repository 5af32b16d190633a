//! Puts a graph's operations in order, and its values in the FPU's registers.
//!
//! The state is in the registers from s0 on, and the words follow it. A listing that streams loads and
//! stores each sample itself. Any other finds a tile's inputs in registers, and leaves its outputs there.

use std::cmp::Reverse;

use biquad_model::cores::Fpu;

use super::graph::{Graph, Id, Value, Word};

const REGISTERS: usize = 32;
/// The registers that a listing needs for work in hand, if it is to keep a slow FPU busy.
const LEAST_SPARE: usize = 8;
/// How much further on the inputs' registers lie than the outputs'. Direct Form 1 has then no more
/// need of an input when an output takes its place.
pub const LEAD: usize = 2;
/// The ways to order a listing: how many operations, in the order written, compete for the next turn, and
/// whether the longest chain wins. More find work to do while a result is late; fewer need fewer registers.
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
    pub words: Vec<Word>,
    pub instructions: Vec<Instruction>,
    /// For one tile.
    pub cycles: usize,
}

pub struct Instruction {
    pub name: &'static str,
    /// The result's first.
    pub registers: Vec<usize>,
    /// For a load or a store, the distance of its sample from the tile's first.
    pub sample: Option<usize>,
}

struct Problem {
    graph: Graph,
    fpu: Fpu,
    /// By value: the register in which a tile finds it, and that in which it must leave it.
    starts: Vec<Option<usize>>,
    ends: Vec<Option<usize>>,
    /// By value: all that must be done before it.
    waits: Vec<Vec<Id>>,
}

impl Listing {
    /// `None` if the registers do not suffice.
    pub fn new(graph: Graph, fpu: Fpu) -> Option<Self> {
        let word = |value: &Value| match value {
            Value::Word(word) => Some(*word),
            _ => None,
        };
        let mut words: Vec<Word> = graph.values.iter().filter_map(word).collect();
        if !fpu.streams && (words.is_empty() || graph.carried.is_empty()) {
            return None;
        }
        // A load of several registers needs at least one, here and in the state.
        words.resize(words.len().max(1), Word::Literal(0.0));
        let problem = Problem::new(graph, words.len(), fpu)?;
        let attempt = |&(window, by_chain): &(usize, bool)| {
            let (cycles, order) = problem.order(window, by_chain)?;
            Some((cycles, problem.instructions(&order)?))
        };
        let ways = if fpu.streams { STREAMING_WAYS } else { WAYS };
        let (cycles, instructions) =
            (ways.iter().filter_map(attempt)).min_by_key(|(cycles, _)| *cycles)?;
        Some(Self {
            words,
            instructions,
            cycles,
        })
    }
}

impl Problem {
    fn new(mut graph: Graph, words: usize, fpu: Fpu) -> Option<Self> {
        let first_word = graph.carried.len().max(1);
        let first_output = first_word + words;
        let spare = match fpu.streams {
            true => LEAST_SPARE,
            false => LEAD + graph.outputs.len(),
        };
        if first_output + spare > REGISTERS {
            return None;
        }
        let outputs = std::mem::take(&mut graph.outputs).into_iter();
        let (stored, left): (Vec<_>, Vec<_>) = outputs.partition(|_| fpu.streams);
        (graph.values).extend(stored.into_iter().map(|(at, id)| Value::Output(at, [id])));

        let (mut next_word, mut next_input) = (first_word.., first_output + LEAD..);
        let start = |(id, value): (Id, &Value)| match value {
            Value::State(..) => graph.carried.iter().position(|carried| carried.old == id),
            Value::Word(_) => next_word.next(),
            Value::Input(_) if !fpu.streams => next_input.next(),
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
            // An output may lie on its input.
            if let Value::Output(at, _) = graph.values[id] {
                earlier.extend(
                    graph
                        .values
                        .iter()
                        .position(|value| *value == Value::Input(at)),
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
        matches!(self.graph.values[id], Value::Input(_) | Value::Output(..))
    }

    fn is_chained(&self, id: Id) -> bool {
        matches!(self.graph.values[id], Value::Chained(..))
    }

    fn latency(&self, id: Id) -> usize {
        match self.is_transfer(id) && self.fpu.issues_two {
            true => 1,
            false => self.fpu.latency * (1 + usize::from(self.is_chained(id))),
        }
    }

    /// Takes, of the operations that would wait least, the first or the one with the longest chain after
    /// it. Gives the cycles too.
    fn order(&self, window: usize, by_chain: bool) -> Option<(usize, Vec<Id>)> {
        let all = 0..self.graph.values.len();
        let mut chain = vec![0; all.len()];
        for id in all.clone().rev().filter(|_| by_chain) {
            for &operand in self.graph.operands(id) {
                chain[operand] = chain[operand].max(chain[id] + 1);
            }
        }
        let is_to_do = |&id: &Id| self.starts[id].is_none() && self.graph.values[id] != Value::Gone;
        let mut left: Vec<Id> = all.filter(is_to_do).collect();
        // The cycle in which each value is ready, once it is under way.
        let mut ready: Vec<_> = self.starts.iter().map(|start| start.map(|_| 0)).collect();
        // The first cycle that has room for an instruction, and that in which the last one ends.
        let (mut order, mut now, mut end, mut is_half_full) = (Vec::new(), 0, 0usize, false);
        while !left.is_empty() {
            let may_start = |&(at, id): &(usize, Id)| {
                (at < window || self.graph.operands(id).len() == 1)
                    && self.waits[id].iter().all(|&other| ready[other].is_some())
            };
            let ranked = |(at, id): (usize, Id)| {
                let needed = |(place, &operand): (usize, &Id)| {
                    // What is added to, or is stored beside other work, is read late.
                    let is_late = place == 0 && self.latency(id) != self.fpu.latency;
                    let slack = self.latency(id).abs_diff(self.fpu.latency) * usize::from(is_late);
                    ready[operand].unwrap_or(0usize).saturating_sub(slack)
                };
                let operands = self.graph.operands(id).iter().enumerate().map(needed);
                // No instruction ends before the one ahead of it. So the quick ones go first.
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
        // The turn of each value's last use; and for each register, that until which it is taken,
        // and that from which it is promised.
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
            if self.ends[id].is_some() || matches!(value, Value::Word(_)) {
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
                Value::Result(name, _) => (name, None),
                Value::Chained(name, [sum, ..]) => {
                    registers[id] = registers[sum];
                    (name, None)
                }
                Value::Input(at) => ("vldr", Some(at)),
                Value::Output(at, _) => ("vstr", Some(at)),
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
