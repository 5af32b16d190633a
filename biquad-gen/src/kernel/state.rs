//! What a filter remembers, and where each section finds its part.

use super::ir::{Expr, Op, Program, Slot, Stmt, Ty};
use crate::plan::{Form, Node, Plan, Recipe};

/// An array in the state of each channel.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: &'static str,
    pub about: &'static str,
    pub ty: Ty,
    pub length: usize,
}

#[derive(Clone, Debug)]
pub struct State {
    pub fields: Vec<Field>,
    /// For each node that some section reads: its last two values, the older first.
    pub lines: Vec<Option<Slot>>,
    /// For each run: the first of what each section keeps for itself; `stride` is how much.
    pub own: Vec<Option<Slot>>,
}

/// A run's view of the state and of its neighbours.
pub struct Place {
    pub input: Node,
    pub output: Node,
    pub is_first: bool,
    pub is_last: bool,
    word: Ty,
    types: Vec<Ty>,
    pub input_line: Option<Slot>,
    pub output_line: Option<Slot>,
    own: Option<Slot>,
}

/// How many values a section keeps besides the lines that it shares.
fn own_length(recipe: &Recipe) -> usize {
    match recipe {
        Recipe::Fixed(recipe) => recipe.remainders().concat().len(),
        Recipe::Float(recipe) => match recipe.form {
            Form::Df1 => 0,
            Form::Df2t | Form::Double => 2,
            Form::Delta { compensated, .. } => {
                2 + 2 * usize::from(compensated) + 2 * usize::from(recipe.rebases())
            }
        },
    }
}

impl State {
    pub fn new(plan: &Plan, sample: Ty) -> Self {
        let ty = if sample == Ty::I16 && plan.nodes[0].bits == 32 {
            Ty::I32
        } else {
            sample
        };
        let form = |run: &crate::plan::Run| match &run.recipe {
            Recipe::Fixed(_) => Form::Df1,
            Recipe::Float(recipe) => recipe.form,
        };
        let mut state = Self {
            fields: Vec::new(),
            lines: Vec::new(),
            own: Vec::new(),
        };
        let last = &plan.runs[plan.runs.len() - 1];
        for node in 0..=last.sections.end {
            let kept =
                form(last) != Form::Df2t && (node < last.sections.end || form(last) == Form::Df1);
            let about =
                "Two past values, older first, of the input and then of each section's output.";
            let line = kept.then(|| state.allot("delay", about, ty, 2, 1));
            state.lines.push(line);
        }
        for run in &plan.runs {
            let (name, about, ty) = match form(run) {
                Form::Df1 => (
                    "carry",
                    "What rounding dropped from past values, newer first.",
                    ty,
                ),
                Form::Df2t => ("partial", "The two partial sums of each section.", ty),
                Form::Delta { .. } => ("delta", "The variables of each delta-form section.", ty),
                Form::Double => (
                    "precise",
                    "Two past outputs, newer first, of each f64 section.",
                    Ty::F64,
                ),
            };
            let length = own_length(&run.recipe);
            let own =
                (length > 0).then(|| state.allot(name, about, ty, length, run.sections.len()));
            state.own.push(own);
        }
        state
    }

    fn allot(
        &mut self,
        name: &'static str,
        about: &'static str,
        ty: Ty,
        stride: usize,
        count: usize,
    ) -> Slot {
        let field = self
            .fields
            .iter()
            .position(|field| field.name == name)
            .unwrap_or_else(|| {
                self.fields.push(Field {
                    name,
                    about,
                    ty,
                    length: 0,
                });
                self.fields.len() - 1
            });
        let index = self.fields[field].length;
        self.fields[field].length += stride * count;
        Slot {
            field,
            index,
            stride,
        }
    }

    pub(super) fn place(&self, plan: &Plan, run: usize, word: Ty) -> Place {
        let sections = &plan.runs[run].sections;
        let fixed_if_alone = |slot: Slot| {
            if sections.len() == 1 {
                Slot { stride: 0, ..slot }
            } else {
                slot
            }
        };
        Place {
            input: plan.nodes[sections.start],
            output: plan.nodes[sections.start + 1],
            is_first: run == 0,
            is_last: run + 1 == plan.runs.len(),
            word,
            types: self.fields.iter().map(|field| field.ty).collect(),
            input_line: self.lines[sections.start].map(fixed_if_alone),
            output_line: self.lines[sections.start + 1].map(fixed_if_alone),
            own: self.own[run].map(fixed_if_alone),
        }
    }
}

impl Place {
    pub fn word(&self, column: usize) -> Expr {
        Expr::new(self.word, Op::Word(column))
    }

    fn recall(
        &self,
        program: &mut Program,
        name: &str,
        slot: Option<Slot>,
        at: usize,
        store: bool,
    ) -> Expr {
        let slot = slot
            .expect("the state has room for every recipe")
            .offset(at);
        let stored = self.types[slot.field];
        let var = program.keep(
            name,
            Expr::new(stored, Op::Load(slot)).cast(if stored == Ty::I16 {
                Ty::I32
            } else {
                stored
            }),
        );
        if store {
            program
                .after
                .push(Stmt::Store(slot, var.clone().cast(stored)));
        }
        var
    }

    /// x1 and x2.
    pub fn past_inputs(&self, program: &mut Program) -> [Expr; 2] {
        [("x1", 1), ("x2", 0)]
            .map(|(name, at)| self.recall(program, name, self.input_line, at, true))
    }

    /// y1 and y2. The next section needs them as they were, and stores them as its own inputs.
    pub fn past_outputs(&self, program: &mut Program) -> [Expr; 2] {
        [("y1", 1), ("y2", 0)]
            .map(|(name, at)| self.recall(program, name, self.output_line, at, self.is_last))
    }

    /// The section's own variables, in the order stored.
    pub fn own(&self, program: &mut Program, names: &[&str]) -> Vec<Expr> {
        names
            .iter()
            .enumerate()
            .map(|(at, name)| self.recall(program, name, self.own, at, true))
            .collect()
    }
}

/// Moves a delay line on by one sample. `line` is newest first.
pub fn advance(program: &mut Program, line: &[Expr], newest: Expr) {
    for at in (1..line.len()).rev() {
        program.set(&line[at], line[at - 1].clone());
    }
    if let Some(first) = line.first() {
        program.set(first, newest);
    }
}
