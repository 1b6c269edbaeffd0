//! Making a program that fails a test smaller.

use super::model::{Literal, Program};

impl Program {
    /// A program that `fails` as this one does, and from which no one part can be taken.
    pub fn shrink(mut self, mut fails: impl FnMut(&Program) -> bool) -> Program {
        while let Some(smaller) = self.smaller().into_iter().find(&mut fails) {
            self = smaller;
        }
        self
    }

    /// The programs that lack one relation, query, output, rule or test. The largest cuts come first.
    fn smaller(&self) -> Vec<Program> {
        let mut programs = Vec::new();
        let mut add = |change: &dyn Fn(&mut Program)| {
            let mut program = self.clone();
            change(&mut program);
            // RQL would make every relation an output.
            if program.outputs().next().is_some() {
                programs.push(program);
            }
        };
        (0..self.queries.len()).for_each(|query| add(&|it| _ = it.queries.remove(query)));
        for (at, relation) in self.relations.iter().enumerate().rev() {
            if !relation.rules.is_empty() && !self.is_read(at) {
                add(&|it| (it.relations[at].rules, it.relations[at].is_output) = (vec![], false));
            }
            if !relation.rules.is_empty() && !relation.is_output {
                add(&|it| it.relations[at].is_output = true);
            }
        }
        for (at, relation) in self.relations.iter().enumerate().rev() {
            for (number, rule) in relation.rules.iter().enumerate() {
                if relation.rules.len() > 1 {
                    add(&|it| _ = it.relations[at].rules.remove(number));
                }
                for (position, literal) in rule.body.iter().enumerate() {
                    if matches!(
                        literal,
                        Literal::Not(_) | Literal::Either(_) | Literal::Compare(..)
                    ) {
                        add(&|it| _ = it.relations[at].rules[number].body.remove(position));
                    }
                }
            }
        }
        programs
    }
}
