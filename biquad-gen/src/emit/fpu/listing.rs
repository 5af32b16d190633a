//! Puts a graph's operations in order, and its values in the registers that `fpu_loop!` expects.

use super::graph::{Graph, Id, Value, Word};

const REGISTERS: usize = 32;
/// How much further on the inputs' registers lie than the outputs'. Direct Form 1 has then no more
/// need of an input when an output takes its place.
pub const LEAD: usize = 2;
/// How many operations, in the order written, compete for the next turn. More find work to do while
/// a result is late; fewer need fewer registers.
const WINDOWS: [usize; 4] = [4, 7, 10, 16];

pub struct Listing {
    pub words: Vec<Word>,
    /// Each with its registers, the result's first.
    pub instructions: Vec<(&'static str, Vec<usize>)>,
}

struct Problem {
    graph: Graph,
    /// By value: the register in which a tile finds it, and that in which it must leave it.
    starts: Vec<Option<usize>>,
    ends: Vec<Option<usize>>,
    /// By value: all that must be done before it.
    waits: Vec<Vec<Id>>,
}

impl Listing {
    /// `None` if the registers do not suffice.
    pub fn new(graph: Graph) -> Option<Self> {
        let word = |value: &Value| match value {
            Value::Word(word) => Some(*word),
            _ => None,
        };
        let words: Vec<Word> = graph.values.iter().filter_map(word).collect();
        if words.is_empty() || graph.carried.is_empty() {
            return None;
        }
        let problem = Problem::new(graph, words.len())?;
        let attempt = |window: usize| {
            let order = problem.order(window)?;
            let stalls = order.windows(2);
            let stalls = stalls.filter(|pair| problem.stalls(pair[0], pair[1]));
            Some((stalls.count(), problem.instructions(&order)?))
        };
        let attempts = WINDOWS.into_iter().filter_map(attempt);
        let (_, instructions) = attempts.min_by_key(|(stalls, _)| *stalls)?;
        Some(Self {
            words,
            instructions,
        })
    }
}

impl Problem {
    fn new(mut graph: Graph, words: usize) -> Option<Self> {
        let (first_word, tile) = (graph.carried.len(), graph.outputs.len());
        let first_output = first_word + words;
        if first_output + LEAD + tile > REGISTERS {
            return None;
        }
        let mut next_word = first_word..;
        let start = |(id, value): (Id, &Value)| match value {
            Value::State(_) => graph.carried.iter().position(|carried| carried.old == id),
            Value::Word(_) => next_word.next(),
            Value::Input(at) => Some(first_output + LEAD + at),
            Value::Result(..) => None,
        };
        let mut starts: Vec<_> = graph.values.iter().enumerate().map(start).collect();

        let mut ends = vec![None; graph.values.len()];
        let outputs = (first_output..).zip(graph.outputs.clone());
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
            let ousted = all
                .clone()
                .find(|&old| ends[id].is_some() && starts[old] == ends[id]);
            let reads =
                |&other: &Id| ousted.is_some_and(|old| graph.operands(other).contains(&old));
            let readers = all.clone().filter(|&other| other != id).filter(reads);
            let earlier = graph.operands(id).iter().copied().chain(readers);
            earlier.filter(|&other| starts[other].is_none()).collect()
        };
        Some(Self {
            waits: all.clone().map(waits).collect(),
            graph,
            starts,
            ends,
        })
    }

    /// An FPU's result is late for the very next instruction.
    fn stalls(&self, first: Id, second: Id) -> bool {
        self.graph.operands(second).contains(&first)
    }

    /// Takes, of the operations that would not stall, the one with the longest chain after it.
    fn order(&self, window: usize) -> Option<Vec<Id>> {
        let all = 0..self.graph.values.len();
        let mut chain = vec![0; all.len()];
        for id in all.clone().rev() {
            for &operand in self.graph.operands(id) {
                chain[operand] = chain[operand].max(chain[id] + 1);
            }
        }
        let mut left: Vec<Id> = all.filter(|&id| self.starts[id].is_none()).collect();
        let (mut order, mut is_done) = (Vec::new(), vec![false; chain.len()]);
        while !left.is_empty() {
            let ready = |&(at, id): &(usize, Id)| {
                (at < window || self.graph.operands(id).len() == 1)
                    && self.waits[id].iter().all(|&other| is_done[other])
            };
            let (at, id) =
                (left.iter().copied().enumerate().filter(ready)).min_by_key(|&(_, id)| {
                    let stalls = order.last().is_some_and(|&last| self.stalls(last, id));
                    (stalls, std::cmp::Reverse(chain[id]))
                })?;
            left.remove(at);
            order.push(id);
            is_done[id] = true;
        }
        Some(order)
    }

    /// Gives each result the first register that is free for as long as it is needed.
    fn instructions(&self, order: &[Id]) -> Option<Vec<(&'static str, Vec<usize>)>> {
        const FOREVER: usize = usize::MAX;
        // The turn of each value's last use; and for each register, that until which it is taken,
        // and that from which it is promised.
        let mut last_use = vec![0; self.graph.values.len()];
        let (mut taken, mut promised) = ([0; REGISTERS], [FOREVER; REGISTERS]);
        for (turn, &id) in order.iter().enumerate() {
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
        let mut registers = self.starts.clone();
        let instruction = |(turn, &id): (usize, &Id)| {
            let Value::Result(name, operands) = &self.graph.values[id] else {
                return None;
            };
            let free =
                (0..REGISTERS).filter(|&at| taken[at] <= turn && last_use[id] <= promised[at]);
            let register = self.ends[id].or(free.min())?;
            (taken[register], registers[id]) = (last_use[id], Some(register));
            let named = std::iter::once(&id)
                .chain(operands)
                .map(|&id| registers[id]);
            Some((*name, named.collect::<Option<_>>()?))
        };
        order.iter().enumerate().map(instruction).collect()
    }
}
