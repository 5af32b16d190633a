//! The programs of the setters, and of the updates that they share.

use super::lookup::Lookup;
use super::{Retune, Setter, Source, flag_of, is_shared};
use crate::plan::{Entry, FACTOR_BITS, Plan, Scale, Table, Tuning};
use crate::program::{Expr, Helper, Op, Program, Stmt, Ty};
use crate::spec::{Control, Filter};

pub struct Writer<'a> {
    /// All but its programs.
    pub retune: &'a Retune,
    pub plan: &'a Plan,
    pub tuning: &'a Tuning,
    pub filter: &'a Filter,
    /// As in [`Kernel`](crate::kernel::Kernel).
    pub word: Ty,
    pub work: Ty,
}

impl Writer<'_> {
    pub fn setter(&self, index: usize) -> Setter {
        let knob = &self.filter.knobs[index];
        let request = match knob.range.control {
            Control::F0 if !self.work.is_float() => Ty::U32,
            _ => self.work,
        };
        let range = knob.range.ends.map(|end| Scale::request(self.work, end));
        let [low, high] = range.map(|end| Expr::constant(request, end));
        let mut program = Program::default();
        let value = Helper::Clamp.call([Expr::new(request, Op::Input), low, high]);
        let value = program.bind("request", value);
        let mut factors = self.retune.factors.iter();
        let kept = factors.position(|kept| kept.knob == index && kept.source == Source::Request);
        let store = kept.map(|place| Stmt::Factor(place, value.clone().cast(self.work)));
        program.each.extend(store);
        let tables = &self.tuning.tables;
        for table in (0..tables.len()).filter(|&at| tables[at].knob == index) {
            self.write(&mut program, table, value.clone());
        }
        Setter {
            program: program.pruned(),
            request,
            range,
            flag: flag_of(self.filter, knob.section),
            kept,
        }
    }

    /// What one table gives: the words of each section that it serves, or else factors of them.
    fn write(&self, program: &mut Program, index: usize, request: Expr) {
        let table = &self.tuning.tables[index];
        let mut lookup = Lookup::new(program, (index, table), self.work, request.clone());
        let presence = table.fade.map(|start| lookup.presence(request, start));
        let mut found: Vec<((Entry, bool), Expr)> = Vec::new();
        for (section, factors) in &table.sections {
            let names = self.names(lookup.program, *section);
            let mut parameters = Vec::new();
            for (name, factor) in names.iter().zip(factors) {
                let Some(factor) = factor else { continue };
                let key = (factor.entry, factor.fades);
                if let Some((_, value)) = found.iter().find(|(known, _)| *known == key) {
                    parameters.push(value.clone());
                    continue;
                }
                let mut value = lookup.value(name, factor.entry);
                if let Some(presence) = presence.clone().filter(|_| factor.fades) {
                    value = lookup
                        .program
                        .bind(&format!("{name}_left"), product(value, presence));
                }
                let store = self
                    .retune
                    .place(index, factor)
                    .map(|place| Stmt::Factor(place, value.clone()));
                lookup.program.each.extend(store);
                found.push((key, value.clone()));
                parameters.push(value);
            }
            if !is_shared(self.filter, table.knob) {
                self.store_words(lookup.program, *section, &parameters);
            }
        }
    }

    /// The words of the sections with this flag, from the factors in the state.
    pub fn update(&self, flag: usize) -> Program {
        let mut program = Program::default();
        for section in self.retune.sections_of(flag) {
            let mut parameters = Vec::new();
            for (at, name) in self.names(&mut program, section).iter().enumerate() {
                let factor = |(index, table): (usize, &Table)| {
                    let (_, factors) = table.sections.iter().find(|(own, _)| *own == section)?;
                    let factor = factors[at].as_ref()?;
                    Some(match self.retune.place(index, factor) {
                        Some(place) => Expr::new(self.work, Op::Factor(place)),
                        None => Expr::constant(self.work, factor.start[0]),
                    })
                };
                let whole = self
                    .tuning
                    .tables
                    .iter()
                    .enumerate()
                    .filter_map(factor)
                    .reduce(product);
                parameters.push(program.bind(name, whole.expect("some knob holds each parameter")));
            }
            self.store_words(&mut program, section, &parameters);
        }
        program.pruned()
    }

    /// What ends the names of a section's variables, if a setter serves several.
    fn suffix(&self, section: usize) -> String {
        let flag = self.retune.flags[section - self.retune.first];
        match self.retune.sections_of(flag).count() {
            1 => String::new(),
            _ => format!("_{}", section + 1),
        }
    }

    /// Starts a section's paragraph, and gives the names of its parameters.
    fn names(&self, program: &mut Program, section: usize) -> Vec<String> {
        let suffix = self.suffix(section);
        match &suffix[..] {
            "" if program.each.is_empty() => {}
            "" => program.paragraph(),
            _ => program.comment(&format!("Section {}", section + 1)),
        }
        let parameters = self.plan.tunable(section).parameters();
        parameters
            .iter()
            .map(|parameter| format!("{}{suffix}", parameter.name))
            .collect()
    }

    fn store_words(&self, program: &mut Program, section: usize, parameters: &[Expr]) {
        let words = self
            .plan
            .tunable(section)
            .words(program, parameters, &self.suffix(section));
        let store = |(column, value): (usize, Expr)| Stmt::Tune {
            section: section - self.retune.first,
            column,
            value: value.cast(self.word),
        };
        program
            .each
            .extend(words.into_iter().enumerate().map(store));
    }
}

fn product(value: Expr, factor: Expr) -> Expr {
    match value.ty.is_float() {
        true => value * factor,
        false => Helper::MulHigh
            .call([value, factor])
            .shifted_up(32 - FACTOR_BITS),
    }
}
