//! The relations by stratum, in Graphviz's language.

use std::collections::BTreeSet;

use index_vec::index_vec;

use crate::ir::{Output, Polarity, Program, RelationId, for_each_atom};

/// A box for each stratum, and an arrow to each relation from those that it reads.
pub(crate) fn dot(program: &Program) -> String {
    let mut lines = vec![format!("digraph {} {{", quoted(&program.name))];
    let mut layers = index_vec![0; program.relations.len()];
    let mut edges = BTreeSet::new();
    for (position, (members, rules)) in crate::plan::strata(program).enumerate() {
        let mut layer = 1;
        for rule in rules {
            for_each_atom(&rule.body, &mut |atom, polarity| {
                layer = layer.max(layers[atom.relation] + 1);
                edges.insert((atom.relation, rule.head.relation, style(polarity)));
            });
        }
        members.iter().for_each(|&id| layers[id] = layer);
        lines.push(format!("    subgraph cluster_{position} {{"));
        lines.push(format!("        label=\"layer {layer}\";"));
        lines.extend(members.iter().map(|&id| format!("        {}", node(program, id))));
        lines.push("    }".to_owned());
    }
    let read: BTreeSet<_> = edges.iter().map(|&(read, ..)| read).collect();
    for (id, relation) in program.relations.iter_enumerated().filter(|&(id, _)| layers[id] == 0) {
        if relation.is_input || relation.output == Output::Yes || read.contains(&id) {
            lines.push(format!("    {}", node(program, id)));
        }
    }
    let arrow = |(read, head, style): (RelationId, RelationId, &str)| {
        format!("    r{} -> r{}{style};", read.index(), head.index())
    };
    lines.extend(edges.into_iter().map(arrow));
    lines.join("\n") + "\n}\n"
}

fn node(program: &Program, id: RelationId) -> String {
    let relation = &program.relations[id];
    let shape = if relation.is_input { ", shape=box" } else { "" };
    let border = if relation.output == Output::Yes { ", peripheries=2" } else { "" };
    format!("r{} [label={}{shape}{border}];", id.index(), quoted(&relation.name))
}

fn style(polarity: Polarity) -> &'static str {
    match polarity {
        Polarity::Positive => "",
        Polarity::Negated => " [label=\"not\", style=dashed, color=red]",
        Polarity::Aggregated => " [label=\"aggregate\", style=dashed, color=blue]",
        Polarity::Queried => " [label=\"query\", style=dashed, color=darkgreen]",
    }
}

/// Within quotes, Graphviz still reads escapes such as `\N` and entities such as `&lt;`.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", escaped.replace(char::is_control, " "))
}
