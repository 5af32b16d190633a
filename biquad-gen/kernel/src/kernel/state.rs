//! What a filter remembers, and where each section finds its part.

use biquad_plan::plan::{Plan, Run};
use biquad_plan::program::{Expr, Memory, Op, Past, Program, Role, Slot, Stmt, Store, Ty};

const DELAY: &Store = &Store {
    name: "delay",
    about: "Two past values, older first, of each section's input or output that a kernel reads.",
};

pub const PRESET: &Store = &Store {
    name: "preset",
    about: "The preset in use.",
};

/// A member of the generated state type.
#[derive(Clone, Debug)]
pub struct StateMember {
    pub name: &'static str,
    pub about: &'static str,
    pub ty: Ty,
    /// The number of its elements, for one channel.
    pub length: usize,
    pub extent: Extent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// An array for each channel.
    Channel,
    /// One array that all channels share.
    Shared,
    /// A shared array with rows of this length.
    Rows(usize),
    /// One value.
    Single,
    /// The number of the preset.
    Preset,
}

impl StateMember {
    /// The length of each dimension, the outermost first.
    pub fn dimensions(&self, channels: usize) -> Vec<usize> {
        match self.extent {
            Extent::Channel if channels > 1 => vec![channels, self.length],
            Extent::Channel | Extent::Shared => vec![self.length],
            Extent::Rows(columns) => vec![self.length / columns, columns],
            Extent::Single | Extent::Preset => Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct State {
    pub fields: Vec<StateMember>,
    /// One for each run.
    places: Vec<RunOffsets>,
}

/// Where the first section of a run keeps its state.
#[derive(Clone, Debug, Default)]
struct RunOffsets {
    inputs: Option<Slot>,
    outputs: Option<Slot>,
    /// Whether the next section uses these past outputs as its past inputs. It then stores them, after
    /// it has read the old values.
    shares_outputs: bool,
    /// The start of this section's part of each other array.
    own: Vec<(&'static Store, Slot)>,
}

fn remembers(run: &Run, wanted: fn(Past) -> Role) -> bool {
    let memory = &run.kernel.program.memory;
    memory.iter().any(|kept| kept.role == wanted(Past::Newer))
}

impl State {
    pub fn new(plan: &Plan, sample: Ty) -> Self {
        let line = match (sample, plan.nodes[0].bits) {
            (Ty::I16, 32) => Ty::I32,
            _ => sample,
        };
        let mut state = Self {
            fields: Vec::new(),
            places: Vec::new(),
        };
        for (index, run) in plan.runs.iter().enumerate() {
            let count = run.sections.len();
            let next = plan.runs.get(index + 1);
            let mut place = RunOffsets {
                inputs: remembers(run, Role::Input).then(|| state.allot(DELAY, line, 2, count)),
                ..RunOffsets::default()
            };
            if remembers(run, Role::Output) {
                place.shares_outputs = next.is_some_and(|next| remembers(next, Role::Input));
                place.outputs = match place.shares_outputs {
                    true => place.inputs.map(|inputs| inputs.offset(2)),
                    false => Some(state.allot(DELAY, line, 2, count)),
                };
            }
            state.places.push(place);
        }
        for (index, run) in plan.runs.iter().enumerate() {
            let program = &run.kernel.program;
            for kept in &program.memory {
                let own = &state.places[index].own;
                match kept.role {
                    Role::Own(store) if own.iter().all(|(known, _)| *known != store) => {
                        let peers = program.memory.iter().filter(|peer| peer.role == kept.role);
                        let ty = program.vars[kept.var].ty;
                        let slot = state.allot(store, ty, peers.count(), run.sections.len());
                        state.places[index].own.push((store, slot));
                    }
                    _ => {}
                }
            }
        }
        state
    }

    /// The fields that each channel has.
    pub fn of_channel(&self) -> impl Iterator<Item = &StateMember> {
        (self.fields.iter()).filter(|field| field.extent == Extent::Channel)
    }

    /// Its size on a 32-bit target.
    pub fn bytes(&self, channels: usize) -> usize {
        let (mut size, mut alignment) = (0usize, 1);
        for field in &self.fields {
            let count: usize = field.dimensions(channels).iter().product();
            size = size.next_multiple_of(field.ty.bytes()) + field.ty.bytes() * count;
            alignment = alignment.max(field.ty.bytes());
        }
        size.next_multiple_of(alignment)
    }

    /// Reserves `length` elements for each of `count` sections, in every channel.
    fn allot(&mut self, store: &Store, ty: Ty, length: usize, count: usize) -> Slot {
        self.reserve(store, Extent::Channel, ty, [length, count])
    }

    /// Reserves room in a field of any extent. `size` is the length for one section, and the number of
    /// sections.
    pub fn reserve(&mut self, store: &Store, extent: Extent, ty: Ty, size: [usize; 2]) -> Slot {
        let [length, count] = size;
        let known = self
            .fields
            .iter()
            .position(|field| field.name == store.name);
        let field = known.unwrap_or_else(|| {
            self.fields.push(StateMember {
                name: store.name,
                about: store.about,
                ty,
                length: 0,
                extent,
            });
            self.fields.len() - 1
        });
        let index = self.fields[field].length;
        self.fields[field].length += length * count;
        Slot {
            field,
            index,
            stride: if count > 1 { length } else { 0 },
        }
    }

    /// For each variable that a program of run `run` remembers, its slot and whether this program
    /// stores it.
    pub fn slots(&self, run: usize, memory: &[Memory]) -> Vec<(Slot, bool)> {
        let place = &self.places[run];
        let in_line = |line: Option<Slot>, past: Past| {
            line.map(|line| line.offset(usize::from(past == Past::Newer)))
        };
        let slot = |(at, kept): (usize, &Memory)| {
            let slot = match kept.role {
                Role::Input(past) => in_line(place.inputs, past),
                Role::Output(past) => in_line(place.outputs, past),
                Role::Own(store) => {
                    let earlier = memory[..at].iter().filter(|peer| peer.role == kept.role);
                    let first = place.own.iter().find(|(known, _)| *known == store);
                    first.map(|(_, first)| first.offset(earlier.count()))
                }
            };
            (
                slot.expect("a run's programs remember the same things"),
                !(matches!(kept.role, Role::Output(_)) && place.shares_outputs),
            )
        };
        memory.iter().enumerate().map(slot).collect()
    }

    /// Returns `program` with the statements that store what it remembers, and with those that load it
    /// too if `loads` is set.
    pub fn linked(&self, run: usize, mut program: Program, loads: bool) -> Program {
        let memory = std::mem::take(&mut program.memory);
        for (kept, (slot, stores)) in memory.iter().zip(self.slots(run, &memory)) {
            let (ty, stored) = (program.vars[kept.var].ty, self.fields[slot.field].ty);
            let var = Expr::new(ty, Op::Var(kept.var));
            let (load, store) = match kept.role {
                Role::Input(Past::Both) | Role::Output(Past::Both) => (
                    Expr::new(ty, Op::LoadPair(slot)),
                    Stmt::StorePair(slot, var),
                ),
                _ => (
                    Expr::new(stored, Op::Load(slot)).cast(ty),
                    Stmt::Store(slot, var.cast(stored)),
                ),
            };
            (program.before).extend(loads.then_some(Stmt::Let(kept.var, load)));
            program.after.extend(stores.then_some(store));
        }
        program.pruned()
    }
}
