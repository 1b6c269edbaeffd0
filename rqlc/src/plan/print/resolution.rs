//! The plan of a scope query as text.

use super::{JoinPrinter, list};
use crate::ir::{Type, VarId};
use crate::plan::resolution::{Demand, Move, Outputs, Resolution, Routine};
use crate::plan::{Access, Slot, Step};

type Steps = Vec<Step<Access>>;

impl JoinPrinter<'_, '_> {
    pub(super) fn question(&self, slots: &[Slot], resolution: &Resolution<Steps>) -> String {
        let Demand { count, is_exact, outputs } = resolution.demand;
        let slots = list(slots.iter().map(|&slot| self.slot(slot)));
        let taken = match outputs {
            Outputs::Nothing => String::new(),
            Outputs::OnlyAnswer => format!(" as ({slots})"),
            Outputs::List => format!(" as the list {slots}"),
        };
        let (question, more) =
            (self.names(&resolution.question), if is_exact { "" } else { " or more" });
        format!("resolve ({question}) to {count}{more}{taken}")
    }

    pub(super) fn resolution(&mut self, resolution: &Resolution<Steps>, depth: usize) {
        for (number, moves) in resolution.states.iter().enumerate() {
            let line = format!("state {number}: {}", self.moves(resolution, moves));
            self.printer.line(depth, line.trim_end());
        }
        for (&label, edges) in &resolution.edges {
            self.routine(&format!("edges {}", self.label(resolution, label)), edges, depth);
        }
        self.routine("data", &resolution.data, depth);
        if let Some(comparison) = &resolution.comparison {
            self.routine("comparison", comparison, depth);
        }
    }

    fn moves(&self, resolution: &Resolution<Steps>, moves: &[Move]) -> String {
        let symbol = |one: &Move| one.step.map_or("$", |(label, _)| self.label(resolution, label));
        let yields = if resolution.is_uniform { "unless" } else { "shadowed by" };
        list(moves.iter().map(|one| {
            let state = one.step.map(|(_, state)| format!(" -> {state}")).unwrap_or_default();
            let preferred: Vec<_> = one.preferred.iter().map(|&at| symbol(&moves[at])).collect();
            match preferred.join(" or ").as_str() {
                "" => format!("{}{state}", symbol(one)),
                preferred => format!("{}{state} {yields} {preferred}", symbol(one)),
            }
        }))
    }

    fn routine(&mut self, title: &str, routine: &Routine<Steps>, depth: usize) {
        self.printer.line(depth, format!("{title} of ({})", self.names(&routine.parameters)));
        for (steps, results) in &routine.cases {
            self.steps(steps, depth + 1);
            self.printer.line(depth + 1, format!("take ({})", self.names(results)));
        }
    }

    fn label(&self, resolution: &Resolution<Steps>, label: usize) -> &str {
        let adt = |ty: &Type| match *ty {
            Type::Adt(id) => &self.printer.program.adts[id],
            _ => unreachable!("paths and labels have constructors"),
        };
        let step = &adt(&resolution.path).constructors[1];
        &adt(&step.fields[1].ty).constructors[label].name
    }

    fn names(&self, ids: &[VarId]) -> String {
        list(ids.iter().map(|&id| self.variable(id)))
    }
}
