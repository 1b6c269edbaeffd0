//! A dataflow as text.

use super::graph::{Graph, Kernel, NodeId, Operator, Summariser};
use crate::ir::{Program, VarId};
use crate::plan::print::{JoinPrinter, Printer, list};
use crate::source::Sources;

pub(crate) fn print(graph: &Graph, program: &Program, sources: &Sources) -> String {
    let mut printer = Printer::new(program, sources);
    for phase in &graph.phases {
        let depth = usize::from(phase.is_loop);
        if phase.is_loop {
            printer.line(0, "fixpoint");
        }
        for &id in &phase.nodes {
            let relations = graph.relations.iter().filter(|&(_, &node)| node == id);
            let mut names: Vec<_> = relations.map(|(&id, _)| printer.name(id).to_owned()).collect();
            names.extend((graph.faults == Some(id)).then(|| "the faults".to_owned()));
            let names =
                if names.is_empty() { String::new() } else { format!(" ({})", list(names)) };
            let operator = &graph.nodes[id].operator;
            printer.line(depth, format!("{}{names} = {}", name(id), describe(operator, &printer)));
            if let Operator::Map(_, kernel) | Operator::Join(_, _, kernel) = operator {
                steps(&mut printer, graph, kernel, depth + 1);
            }
        }
    }
    printer.text
}

/// What one node does.
pub(crate) fn print_node(
    graph: &Graph,
    id: NodeId,
    program: &Program,
    sources: &Sources,
) -> String {
    let (mut printer, operator) = (Printer::new(program, sources), &graph.nodes[id].operator);
    printer.line(0, format!("{} = {}", name(id), describe(operator, &printer)));
    if let Operator::Map(_, kernel) | Operator::Join(_, _, kernel) = operator {
        steps(&mut printer, graph, kernel, 1);
    }
    printer.text
}

fn name(id: NodeId) -> String {
    format!("#{}", id.index())
}

fn describe(operator: &Operator, printer: &Printer<'_>) -> String {
    let columns = |columns: &[usize]| list(columns.iter().map(usize::to_string));
    let summary = |summariser: &Summariser| match summariser {
        Summariser::Aggregate(aggregate, _) => {
            aggregate.aggregator.name(printer.program).to_owned()
        }
        Summariser::Lattice(..) => "merge".to_owned(),
    };
    match operator {
        Operator::Input { .. } => "input".to_owned(),
        Operator::Unit => "one empty row".to_owned(),
        Operator::Reshape { input, key, value } => {
            format!("columns ({}) -> ({}) of {}", columns(key), columns(value), name(*input))
        }
        Operator::Map(input, _) => format!("map {}", name(*input)),
        Operator::Join(left, right, _) => format!("join {}, {}", name(*left), name(*right)),
        Operator::Union(inputs) => format!("union {}", list(inputs.iter().copied().map(name))),
        Operator::Subtract(whole, part) => format!("{} less {}", name(*whole), name(*part)),
        Operator::Distinct(input) => format!("distinct {}", name(*input)),
        Operator::Reduce(input, how) => format!("{} of {}", summary(how), name(*input)),
        Operator::ReduceFault(input, how) => {
            format!("faults in {} of {}", summary(how), name(*input))
        }
        Operator::Previous(result) => format!("previous {}", name(*result)),
        Operator::Final(result) => format!("final {}", name(*result)),
    }
}

fn steps(printer: &mut Printer<'_>, graph: &Graph, kernel: &Kernel, depth: usize) {
    let rule = &graph.rules[kernel.rule];
    let place = printer.sources.place(rule.span);
    let mut join = JoinPrinter { printer, rule: rule.frame(), start: String::new() };
    let rows = kernel
        .inputs
        .iter()
        .map(|slots| format!("({})", list(slots.iter().map(|&slot| join.slot(slot)))));
    let rows: Vec<_> = rows.collect();
    join.printer.line(depth, format!("from {} -> {} at {place}", rows[0], list(&rows[1..])));
    join.steps(&kernel.steps, depth);
    let variables = |ids: &[VarId]| list(ids.iter().map(|&id| join.variable(id)));
    let written = format!("give ({}) -> ({})", variables(&kernel.key), variables(&kernel.value));
    join.printer.line(depth, written);
}
