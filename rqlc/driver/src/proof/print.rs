//! A proof as a tree, and below it the rules that it cites.

use std::collections::{BTreeSet, VecDeque};
use std::io::{self, Write};

use rql_runtime::__private::{Database, Type};

use super::search::{Derivation, Node};
use super::{Citation, Line, Piece, Proofs};

/// A subproof that would start deeper than this starts again at the margin.
const DEEPEST: usize = 24;

/// The most characters shown of one value.
const LONGEST: usize = 200;

pub(super) fn print(
    database: &Database,
    proofs: &Proofs,
    nodes: &[Node],
    out: &mut dyn Write,
) -> io::Result<()> {
    let (is_shown, deferred) = (vec![false; nodes.len()], VecDeque::from([0]));
    let mut printer = Printer { database, proofs, nodes, is_shown, deferred, out };
    while let Some(node) = printer.deferred.pop_front() {
        if !printer.is_shown[node] {
            printer.out.write_all(if node > 0 { b"\n" } else { b"" })?;
            printer.tree(node, "", 0)?;
        }
    }
    printer.footnotes()
}

struct Printer<'p> {
    database: &'p Database,
    proofs: &'p Proofs,
    nodes: &'p [Node],
    is_shown: Vec<bool>,
    deferred: VecDeque<usize>,
    out: &'p mut dyn Write,
}

impl Printer<'_> {
    /// Ends the current line with a node, and writes its lines after `margin`.
    fn tree(&mut self, at: usize, margin: &str, depth: usize) -> io::Result<()> {
        let node = &self.nodes[at];
        let fact = self.fact(node);
        let Some(derivation) = &node.derivation else {
            let is_input = node.explanation.steps.is_empty();
            let reason = if is_input { "input" } else { "from rows since merged or replaced" };
            return writeln!(self.out, "{fact}  [{reason}]");
        };
        let (lines, note) = (derivation.step.lines, node.explanation.note);
        let label = self.proofs.citations[derivation.citation()].label;
        let reason = if note.is_empty() { label.to_owned() } else { format!("{label}; {note}") };
        let Some(premises) = &node.premises else {
            return writeln!(self.out, "{fact}  [{reason}] ...");
        };
        if !lines.is_empty() && self.is_shown[at] {
            return writeln!(self.out, "{fact}  [see above]");
        } else if !lines.is_empty() && depth == DEEPEST {
            self.deferred.push_back(at);
            return writeln!(self.out, "{fact}  [see below]");
        }
        self.is_shown[at] = true;
        writeln!(self.out, "{fact}  [{reason}]")?;
        let mut premises = premises.iter();
        for (position, line) in lines.iter().enumerate() {
            let is_last = position + 1 == lines.len();
            let (branch, trunk) = if is_last { ("└─ ", "   ") } else { ("├─ ", "│  ") };
            write!(self.out, "{margin}{branch}")?;
            match line {
                Line::Remark(pieces) => writeln!(self.out, "{}", self.remark(pieces, derivation))?,
                Line::Premise(..) => {
                    let premise = *premises.next().expect("each premise has a node");
                    self.tree(premise, &format!("{margin}{trunk}"), depth + 1)?;
                }
            }
        }
        Ok(())
    }

    fn footnotes(&mut self) -> io::Result<()> {
        let derivations = self.nodes.iter().filter_map(|node| node.derivation.as_ref());
        let cited: BTreeSet<_> = derivations.map(Derivation::citation).collect();
        let cited = cited.into_iter().map(|at| &self.proofs.citations[at]);
        for (position, Citation { label, text }) in cited.filter(|c| !c.text.is_empty()).enumerate()
        {
            let gap = if position == 0 { "\n" } else { "" };
            writeln!(self.out, "{gap}{label}: {}", text.replace('\n', "\n    "))?;
        }
        if self.nodes.iter().any(|node| node.premises.is_none()) {
            let advice = "ask about that fact, or raise --why-steps";
            writeln!(self.out, "\nThe proof goes on at each `...`: {advice}.")?;
        }
        Ok(())
    }

    fn fact(&self, Node { explanation, row, .. }: &Node) -> String {
        let columns = self.database.schema().relations[explanation.relation].columns;
        let values = columns.iter().zip(row).map(|(column, &word)| self.value(&column.ty, word));
        let [open, close] = explanation.brackets;
        format!("{open}{}{close}", values.collect::<Vec<_>>().join(", "))
    }

    fn remark(&self, pieces: &[Piece], Derivation { values, .. }: &Derivation) -> String {
        let spelled = pieces.iter().map(|piece| match *piece {
            Piece::Text(text) => text.to_owned(),
            Piece::Value(at) => self.value(&values[&at].0, values[&at].1),
        });
        spelled.collect()
    }

    /// A value as the program's source would have it.
    fn value(&self, ty: &Type, word: u64) -> String {
        let mut text = self.database.values().describe(ty, word);
        if let Some((end, _)) = text.char_indices().nth(LONGEST) {
            text.replace_range(end.., "...");
        }
        text
    }
}
