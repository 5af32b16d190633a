//! The arithmetic that some sections do on one tile of samples, as a graph of single operations.

use biquad_kernel::kernel::Pass;
use biquad_model::sort::Sort;
use biquad_plan::program::{Binary, Expr, Helper, Op, Slot, Stmt, Ty};

/// An index into [`Graph::values`].
pub type Id = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum GraphValue {
    /// An element of the state as the previous tile left it, and which of the interleaved channels it
    /// belongs to.
    State(Slot, usize),
    Coefficient(Invariant),
    /// The input sample at this offset from the tile's first.
    Input(usize),
    /// A store of a value at this offset. Only a listing that streams has stores.
    Output(usize, [Id; 1]),
    /// An instruction, and its operands.
    Result(&'static str, Vec<Id>),
    /// A product and a sum in one instruction, such as VMLA, which rounds after each. It overwrites its
    /// first operand.
    Chained(&'static str, [Id; 3]),
    /// A product that has been merged into a chained instruction.
    Gone,
}

/// A value that is the same for every tile.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Invariant {
    Stored { pass: usize, column: usize },
    Literal(f64),
}

/// An element of the state, with its value before the tile and after it.
#[derive(Clone)]
pub struct Carried {
    pub slot: Slot,
    pub channel: usize,
    pub old: Id,
    pub new: Id,
    /// Whether these sections store it. If not, the next section does, and needs to read the old value
    /// first.
    pub is_stored: bool,
}

#[derive(Clone, Default)]
pub struct Graph {
    /// Every value appears once, and after its operands.
    pub values: Vec<GraphValue>,
    pub carried: Vec<Carried>,
    /// Each output, with its offset from the tile's first sample.
    pub outputs: Vec<(usize, Id)>,
}

/// The samples that one turn of a loop takes.
#[derive(Clone, Copy)]
pub struct Tile {
    pub frames: usize,
    /// `in_step` is the number of channels that the tile takes from each frame, and `channels` the
    /// number that a frame has.
    pub in_step: usize,
    pub channels: usize,
}

/// One section of one channel, with the current value of each of its variables.
struct SectionVariables<'a> {
    index: usize,
    channel: usize,
    pass: &'a Pass,
    vars: Vec<Option<Id>>,
}

impl Graph {
    /// `None` unless all the arithmetic is in f32.
    pub fn new(passes: &[Pass], tile: Tile) -> Option<Self> {
        let mut graph = Self::default();
        let mut sections = Vec::new();
        for channel in 0..tile.in_step {
            for (index, pass) in passes.iter().enumerate() {
                let mut section = SectionVariables {
                    index,
                    channel,
                    pass,
                    vars: vec![None; pass.program.vars.len()],
                };
                graph.run(&mut section, &pass.program.before, 0)?;
                sections.push(section);
            }
        }
        for frame in 0..tile.frames {
            for (channel, cascade) in sections.chunks_mut(passes.len()).enumerate() {
                let at = frame * tile.channels + channel;
                let mut sample = graph.find(GraphValue::Input(at));
                for section in cascade {
                    sample = graph.run(section, &section.pass.program.each, sample)?;
                }
                graph.outputs.push((at, sample));
            }
        }
        let stores = |slot: Slot| {
            let mut after = passes.iter().flat_map(|pass| &pass.program.after);
            after.any(|stmt| matches!(stmt, Stmt::Store(stored, _) if *stored == slot))
        };
        for section in &sections {
            for stmt in &section.pass.program.before {
                let &Stmt::Let(
                    var,
                    Expr {
                        op: Op::Load(slot), ..
                    },
                ) = stmt
                else {
                    continue;
                };
                // Neighbours that share a delay line give it the same values.
                let old = graph.find(GraphValue::State(slot, section.channel));
                if graph.carried.iter().all(|known| known.old != old) {
                    let carried = Carried {
                        slot,
                        channel: section.channel,
                        old,
                        new: section.vars[var]?,
                        is_stored: stores(slot),
                    };
                    graph.carried.push(carried);
                }
            }
        }
        (graph.carried)
            .order_by_key(|carried| (carried.channel, carried.slot.field, carried.slot.index));
        Some(graph)
    }

    pub fn operands(&self, id: Id) -> &[Id] {
        match &self.values[id] {
            GraphValue::Result(_, operands) => operands,
            GraphValue::Output(_, value) => value,
            GraphValue::Chained(_, operands) => operands,
            _ => &[],
        }
    }

    /// Merges each product with the sum that uses it, where nothing else needs the product or the
    /// addend.
    pub fn chained(mut self) -> Self {
        let mut uses = vec![0; self.values.len()];
        let ends = self.carried.iter().map(|carried| carried.new);
        let operands = (0..uses.len()).flat_map(|id| self.operands(id)).copied();
        let outputs = self.outputs.iter().map(|&(_, id)| id);
        (operands.chain(outputs).chain(ends)).for_each(|id| uses[id] += 1);
        for id in 0..uses.len() {
            let ways = match self.values[id] {
                // A value that becomes state must end in its own register, so it cannot overwrite an
                // operand.
                _ if self.carried.iter().any(|carried| carried.new == id) => continue,
                GraphValue::Result("vadd", ref both) => {
                    [("vmla", both[0], both[1]), ("vmla", both[1], both[0])]
                }
                GraphValue::Result("vsub", ref both) => {
                    [("vmls", both[0], both[1]), ("vnmls", both[1], both[0])]
                }
                _ => continue,
            };
            let is_spent = |id: Id| {
                uses[id] == 1
                    && matches!(
                        self.values[id],
                        GraphValue::Result(..) | GraphValue::Chained(..)
                    )
            };
            let fits = |&(_, sum, product): &(_, Id, Id)| {
                is_spent(sum)
                    && is_spent(product)
                    && matches!(self.values[product], GraphValue::Result("vmul", _))
            };
            if let Some((name, sum, product)) =
                ways.into_iter().filter(fits).max_by_key(|way| way.2)
            {
                let factors = self.operands(product);
                self.values[id] = GraphValue::Chained(name, [sum, factors[0], factors[1]]);
                self.values[product] = GraphValue::Gone;
            }
        }
        self
    }

    /// How many instructions the graph takes, counting a load and a store for each sample.
    pub fn instructions(&self) -> usize {
        let is_free = |value: &&GraphValue| {
            matches!(
                value,
                GraphValue::State(..) | GraphValue::Coefficient(_) | GraphValue::Gone
            )
        };
        self.values.len() - self.values.iter().filter(is_free).count() + self.outputs.len()
    }

    /// Adds a copy of value `id`, which can then have a register of its own.
    pub fn copy(&mut self, id: Id) -> Id {
        self.values.push(GraphValue::Result("vmov", vec![id]));
        self.values.len() - 1
    }

    fn find(&mut self, value: GraphValue) -> Id {
        let known = self.values.iter().rposition(|known| *known == value);
        known.unwrap_or_else(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }

    /// Adds the operations of these statements, and returns their output.
    fn run(&mut self, section: &mut SectionVariables, stmts: &[Stmt], input: Id) -> Option<Id> {
        let mut output = input;
        for stmt in stmts {
            match stmt {
                Stmt::Let(var, value) | Stmt::Set(var, value) => {
                    section.vars[*var] = Some(self.evaluate(section, value, input)?);
                }
                Stmt::Output(value) => output = self.evaluate(section, value, input)?,
                Stmt::Break(_) => {}
                _ => return None,
            }
        }
        Some(output)
    }

    fn evaluate(&mut self, section: &SectionVariables, expr: &Expr, input: Id) -> Option<Id> {
        let mut of = |part: &Expr| self.evaluate(section, part, input);
        let value = match &expr.op {
            _ if expr.ty != Ty::F32 => return None,
            Op::Var(var) => return section.vars[*var],
            Op::Input => return Some(input),
            Op::Exact(inner) => return of(inner),
            Op::Load(slot) => GraphValue::State(*slot, section.channel),
            Op::Float(value) => GraphValue::Coefficient(Invariant::Literal(*value)),
            Op::Coefficient(column) => GraphValue::Coefficient(Invariant::Stored {
                pass: section.index,
                column: *column,
            }),
            Op::Neg(inner) => GraphValue::Result("vneg", vec![of(inner)?]),
            Op::Binary(Binary::Sub, left, right) => {
                GraphValue::Result("vsub", vec![of(left)?, of(right)?])
            }
            Op::Binary(Binary::Add, left, right) => {
                let mut operands = vec![of(left)?, of(right)?];
                // With sorted operands, this sample's x1 + x2 is recognised as the previous sample's x0
                // + x1.
                operands.order_by(Ord::cmp);
                GraphValue::Result("vadd", operands)
            }
            Op::Call(Helper::Product, factors) => {
                GraphValue::Result("vmul", factors.iter().map(of).collect::<Option<_>>()?)
            }
            _ => return None,
        };
        Some(self.find(value))
    }
}
