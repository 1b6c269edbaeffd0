//! Copying rows between instances, which have different words for the same interned value.

use hashbrown::HashMap;

use super::Instance;
use crate::Error;
use crate::value::{Type, Values};

/// How many rows a thread translates at a time.
const ROWS_PER_PART: usize = 1 << 13;

impl Instance {
    /// Adds the rows of a relation of `source` to `target`, which has no rules and whose columns have
    /// types of the same shape. They may not hold a user's Rust type.
    pub fn copy_rows(
        &mut self,
        target: usize,
        source: &Self,
        relation: usize,
    ) -> Result<(), Error> {
        let columns = source.database.schema().relations[relation].columns;
        let (rows, count) = (source.database.rows(relation), source.database.len(relation));
        if columns.is_empty() {
            return (0..count).try_for_each(|_| self.database.try_insert(target, &[]));
        }
        let (from, parts) =
            (source.values(), Vec::from_iter(rows.chunks(ROWS_PER_PART * columns.len())));
        self.database.load(target, None, parts.len(), &|part, to, out| {
            let mut translator = Translator { from, to, known: HashMap::new() };
            let cells = parts[part].iter().zip(columns.iter().cycle());
            out.extend(cells.map(|(&word, column)| translator.word(&column.ty, word)));
            Ok(())
        })
    }
}

struct Translator<'v> {
    from: &'v Values,
    to: &'v Values,
    /// The constructed values so far. Those of different types may share a word.
    known: HashMap<(*const Type, u64), u64>,
}

impl Translator<'_> {
    /// Translates the fields of a value before the value, with a stack of its own, since a value may
    /// be as deep as a list is long.
    fn word(&mut self, ty: &Type, word: u64) -> u64 {
        if let Some(done) = self.at_once(ty, word) {
            return done;
        }
        let (mut pending, mut last) = (vec![(ty, word)], 0);
        while let Some(&(ty, word)) = pending.last() {
            let (count, waiting) = (ty.constructor_count(), pending.len());
            let (tag, old) = self.from.destructure(word, count);
            let mut fields = Vec::new();
            for (ty, &word) in ty.fields(tag).zip(old) {
                match self.at_once(ty, word) {
                    Some(done) => fields.push(done),
                    None => pending.push((ty, word)),
                }
            }
            if pending.len() == waiting {
                pending.pop();
                last = self.to.construct(count, tag, &fields);
                self.known.insert((std::ptr::from_ref(ty), word), last);
            }
        }
        last
    }

    /// `None` for a constructed value that is not yet translated.
    fn at_once(&self, ty: &Type, word: u64) -> Option<u64> {
        match *ty {
            Type::String => Some(self.to.intern(self.from.string(word))),
            Type::BigInt { width, digits } => {
                let parsed = (digits.parse)(self.to, &(digits.print)(self.from, word), width);
                Some(parsed.expect("an integer reads back as it is printed"))
            }
            _ if ty.constructor_count() == 0 => Some(word),
            _ => self.known.get(&(std::ptr::from_ref(ty), word)).copied(),
        }
    }
}

#[test]
fn a_deep_value_keeps_its_text_among_other_words() {
    static TYPE: Type = Type::List(&Type::Tuple(&[Type::String, Type::Option(&Type::String)]));
    let text = format!("[{}]", [r#"("a", Some "b"), ("c", None)"#; 50_000].join(", "));
    let (from, to) = (Values::new(&[]), Values::new(&["c", "x", "a"]));
    let word = from.parse(&TYPE, &text).unwrap();
    let translated = Translator { from: &from, to: &to, known: HashMap::new() }.word(&TYPE, word);
    assert!(to.show(&TYPE, translated) == text);
}
