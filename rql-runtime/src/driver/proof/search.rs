//! Finding a proof, breadth first.

use std::collections::HashMap;

use super::{Explanation, Line, Proofs, Step};
use crate::Error;
use crate::api::{Instance, SortedRows};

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
    pub answer: Vec<u64>,
}

impl Derivation {
    pub fn citation(&self) -> usize {
        self.answer[1] as usize
    }

    /// The relation and the row of each premise.
    fn premises(&self) -> impl Iterator<Item = (usize, Vec<u64>)> {
        self.step.lines.iter().filter_map(|line| match *line {
            Line::Premise(relation, columns) => {
                Some((relation, columns.iter().map(|&at| self.answer[at]).collect()))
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
        instance.ask(explanation.arguments, row, step.answers)?;
        let matches = SortedRows::of(&instance.database, step.answers);
        let height = |best: &Derivation| best.answer[0];
        if matches.len() > 0 && lowest.as_ref().is_none_or(|best| matches.row(0)[0] < height(best))
        {
            lowest = Some(Derivation { step, answer: matches.row(0).to_vec() });
        }
        if lowest.as_ref().map(height) == Some(0) {
            break;
        }
    }
    Ok(lowest)
}
