//! Finding a proof, breadth first.

use std::collections::{BTreeMap, HashMap};

use rql_runtime::__private::host::SortedRows;
use rql_runtime::__private::{Instance, Type};
use rql_runtime::Error;

use super::{Explanation, Line, Proofs, Step};

/// A row, and why it is held.
pub(super) struct Node {
    pub explanation: &'static Explanation,
    pub row: Vec<u64>,
    /// `None` for an input, and for a row that follows from no rows that are still held.
    pub derivation: Option<Derivation>,
    /// The node of each premise, unless the proof is cut short here.
    pub premises: Option<Vec<usize>>,
}

/// One match of one rule.
pub(super) struct Derivation {
    pub step: &'static Step,
    height: u64,
    pub values: BTreeMap<usize, (Type, u64)>,
}

impl Derivation {
    pub fn citation(&self) -> usize {
        self.values[&0].1 as usize
    }

    /// The relation and the row of each premise.
    fn premises(&self) -> impl Iterator<Item = (usize, Vec<u64>)> {
        self.step.lines.iter().filter_map(|line| match *line {
            Line::Premise(relation, columns) => {
                Some((relation, columns.iter().map(|at| self.values[at].1).collect()))
            }
            Line::Remark(_) => None,
        })
    }
}

/// The rows of a proof, the goal first and each once; `None` if the goal does not hold.
pub(super) fn search(
    instance: &mut Instance,
    proofs: &'static Proofs,
    goal: Vec<u64>,
    mut steps: usize,
) -> Result<Option<Vec<Node>>, Error> {
    let root = justify(instance, proofs, (proofs.goal, goal))?;
    if root.explanation.relation == proofs.goal {
        return Ok(None);
    }
    let key = |node: &Node| (node.explanation.relation, node.row.clone());
    let (mut known, mut nodes) = (HashMap::from([(key(&root), 0)]), vec![root]);
    let mut next = 0;
    while let Some(Node { derivation, .. }) = nodes.get(next) {
        let facts: Vec<_> = derivation.iter().flat_map(Derivation::premises).collect();
        if facts.is_empty() || steps > 0 {
            steps -= usize::from(!facts.is_empty());
            let mut premises = Vec::new();
            for fact in facts {
                let node = justify(instance, proofs, fact)?;
                premises.push(*known.entry(key(&node)).or_insert_with(|| {
                    nodes.push(node);
                    nodes.len() - 1
                }));
            }
            nodes[next].premises = Some(premises);
        }
        next += 1;
    }
    Ok(Some(nodes))
}

/// The node of a row, or of the row for which it is another name.
fn justify(
    instance: &mut Instance,
    proofs: &'static Proofs,
    (relation, row): (usize, Vec<u64>),
) -> Result<Node, Error> {
    let position = proofs.explanations.partition_point(|each| each.relation < relation);
    let explanation = &proofs.explanations[position];
    let derivation = lowest(instance, explanation, &row)?;
    let alias = derivation.as_ref().filter(|derivation| derivation.step.is_alias);
    match alias.and_then(|alias| alias.premises().next()) {
        Some(original) => justify(instance, proofs, original),
        None => Ok(Node { explanation, row, derivation, premises: None }),
    }
}

/// The derivation of least height. Its premises are lower still, so no proof goes in a circle.
fn lowest(
    instance: &mut Instance,
    explanation: &Explanation,
    row: &[u64],
) -> Result<Option<Derivation>, Error> {
    let mut lowest: Option<Derivation> = None;
    for step in explanation.steps {
        let found = first_match(instance, explanation.arguments, row, step)?;
        lowest = lowest.into_iter().chain(found).min_by_key(|derivation| derivation.height);
        if lowest.as_ref().is_some_and(|derivation| derivation.height == 0) {
            break;
        }
    }
    Ok(lowest)
}

fn first_match(
    instance: &mut Instance,
    arguments: usize,
    row: &[u64],
    step: &'static Step,
) -> Result<Option<Derivation>, Error> {
    let mut derivation = Derivation { step, height: 0, values: BTreeMap::new() };
    for part in step.parts {
        instance.ask(arguments, row, part.answers)?;
        let matches = SortedRows::of(&instance.database, part.answers);
        if matches.is_empty() {
            return Ok(None);
        }
        let columns = instance.database.schema().relations[part.answers].columns;
        let cells = columns.iter().zip(matches.row(0)).map(|(column, &word)| (column.ty, word));
        derivation.values.extend(part.values.iter().copied().zip(cells.skip(1)));
        derivation.height = derivation.height.max(matches.row(0)[0]);
    }
    Ok(Some(derivation))
}
