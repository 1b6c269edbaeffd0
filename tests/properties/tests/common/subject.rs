//! One interface to every instance of a program, compiled or interpreted, whatever its types.

use rql_oracle::{Edit, Real, Row, Value};
use rql_runtime::__private::{Encoder, Instance, Scalar, Type, Values};
use rql_runtime::{AsRow, Columns, Error, Persist, Program, Rows};

/// What holds an instance: a generated type, or one that wraps an interpreted instance.
pub trait Holder {
    fn instance(&self) -> &Instance;
    fn instance_mut(&mut self) -> &mut Instance;
}

impl<P: Program> Holder for P {
    fn instance(&self) -> &Instance {
        self.__instance()
    }

    fn instance_mut(&mut self) -> &mut Instance {
        self.__instance_mut()
    }
}

pub struct Subject(pub Box<dyn Holder>);

impl Program for Subject {
    fn __instance(&self) -> &Instance {
        self.0.instance()
    }

    fn __instance_mut(&mut self) -> &mut Instance {
        self.0.instance_mut()
    }
}

/// An output, with the rows added to it and those removed from it.
pub type Change = (usize, Vec<Row>, Vec<Row>);

/// A row of any relation.
struct Words(Vec<u64>);

impl Columns for Words {
    type Row = Words;
    type Lent<'p> = Words;
    type Words = [u64; 0];
    const BLANK: [u64; 0] = [];

    fn lend(words: &[u64], values: &Values) -> Words {
        Self::decode(words, values)
    }

    fn decode(words: &[u64], _: &Values) -> Words {
        Words(words.to_vec())
    }
}

impl AsRow<Words> for Words {
    type Words = Vec<u64>;

    fn words(&self, _: Encoder<'_>) -> Vec<u64> {
        self.0.clone()
    }
}

impl Subject {
    pub fn on_threads(mut self, threads: usize) -> Self {
        self.set_threads(threads);
        self
    }

    pub fn edit(&mut self, edit: &Edit) {
        let (Edit::Insert(input, _) | Edit::Remove(input, _) | Edit::Clear(input)) = edit;
        let id = self.id(&format!("r{input}"));
        let words = match edit {
            Edit::Insert(_, row) | Edit::Remove(_, row) => self.encode(id, row),
            Edit::Clear(_) => Words(Vec::new()),
        };
        let mut relation = self.instance_mut().relation_mut::<Words>(id);
        match edit {
            Edit::Insert(..) => relation.insert(words),
            Edit::Remove(..) => relation.remove(words),
            Edit::Clear(_) => relation.clear(),
        }
    }

    pub fn run(&mut self) -> Result<(), Error> {
        self.instance_mut().run()
    }

    pub fn saved(&mut self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.save(&mut bytes).unwrap();
        bytes
    }

    /// The rows of an output in the order they come, and its length as reported.
    pub fn output(&self, output: usize) -> (Vec<Row>, usize) {
        let id = self.id(&format!("r{output}"));
        let relation = self.instance().relation::<Words>(id);
        (self.decode(id, relation.iter()), relation.len())
    }

    pub fn ask(&mut self, query: usize, given: &Row) -> Result<Vec<Row>, Error> {
        let [arguments, answers] = [".arguments", ""].map(|end| self.id(&format!("q{query}{end}")));
        let question = self.encode(arguments, given);
        self.instance_mut().ask(arguments, &question.0, answers)?;
        Ok(self.decode(answers, self.instance().relation::<Words>(answers).iter()))
    }

    /// Makes `edits` in a transaction, with a run halfway. If it `commits`, returns how that
    /// changed the `outputs`.
    pub fn transact(
        &mut self,
        edits: &[Edit],
        commits: bool,
        outputs: impl Iterator<Item = usize>,
    ) -> Result<Vec<Change>, Error> {
        let outputs = Vec::from_iter(outputs.map(|at| (at, self.id(&format!("r{at}")))));
        let mut transaction = self.transaction()?;
        let (first, second) = edits.split_at(edits.len() / 2);
        first.iter().for_each(|edit| transaction.edit(edit));
        // A fault in a state that is only passed through must leave no trace.
        _ = transaction.run();
        second.iter().for_each(|edit| transaction.edit(edit));
        if !commits {
            return Ok(Vec::new());
        }
        let changes = transaction.commit()?;
        let words = Vec::from_iter(outputs.iter().map(|&(_, id)| {
            let added = changes.added(|it| it.instance().relation(id));
            [added, changes.removed(|it| it.instance().relation(id))].map(Rows::<Words>::collect)
        }));
        let change = |((output, id), words): ((usize, usize), [Vec<Words>; 2])| {
            let [added, removed] = words.map(|rows| self.decode(id, rows.into_iter()));
            (output, added, removed)
        };
        Ok(outputs.into_iter().zip(words).map(change).collect())
    }

    fn id(&self, name: &str) -> usize {
        let mut relations = self.instance().schema().relations.iter();
        relations.position(|it| it.name == name).unwrap_or_else(|| panic!("there is no `{name}`"))
    }

    fn types(&self, id: usize) -> impl Iterator<Item = &'static Type> + use<> {
        self.instance().schema().relations[id].columns.iter().map(|column| &column.ty)
    }

    fn encode(&self, id: usize, row: &Row) -> Words {
        let values = self.instance().values();
        Words(self.types(id).zip(row).map(|(ty, value)| word(values, ty, value)).collect())
    }

    fn decode(&self, id: usize, rows: impl Iterator<Item = Words>) -> Vec<Row> {
        let values = self.instance().values();
        let row = |row: Words| self.types(id).zip(row.0).map(|(ty, word)| value(values, ty, word));
        rows.map(row).map(Row::from_iter).collect()
    }
}

/// The word of zero.
fn bias(signed: bool, bits: u32) -> i128 {
    i128::from(signed) << (bits - 1)
}

fn word(values: &Values, ty: &Type, value: &Value) -> u64 {
    let words = |types: &[Type], fields: &[Value]| {
        Vec::from_iter(types.iter().cycle().zip(fields).map(|(ty, field)| word(values, ty, field)))
    };
    match (*ty, value) {
        (Type::Int { signed, bits }, Value::Int(number)) => (number + bias(signed, bits)) as u64,
        (Type::F32, Value::Float(number)) => (number.0 as f32).to_word(),
        (Type::F64, Value::Float(number)) => number.0.to_word(),
        (Type::String, Value::Text(text)) => values.intern(text),
        (Type::List(item), Value::Node(_, items)) => values.list(&words(&[*item], items)),
        (Type::Tuple(types), Value::Node(_, fields)) => {
            values.construct(1, 0, &words(types, fields))
        }
        (Type::Adt(adt), Value::Node(tag, fields)) => {
            let fields = words(adt.constructors[*tag].fields, fields);
            values.construct(adt.constructors.len() as u32, *tag as u32, &fields)
        }
        _ => panic!("{value:?} has another type than its column"),
    }
}

fn value(values: &Values, ty: &Type, word: u64) -> Value {
    let node = |tag: u32, types: &[Type], words: &[u64]| {
        let fields = types.iter().zip(words).map(|(ty, &word)| value(values, ty, word));
        Value::Node(tag as usize, fields.collect())
    };
    match *ty {
        Type::Int { signed, bits } => Value::Int(i128::from(word) - bias(signed, bits)),
        Type::F32 => Value::Float(Real(f32::from_word(word).into())),
        Type::F64 => Value::Float(Real(f64::from_word(word))),
        Type::String => Value::Text(values.string(word).into()),
        Type::List(item) => {
            Value::Node(0, values.elements(word).map(|word| value(values, item, word)).collect())
        }
        Type::Tuple(types) => node(0, types, values.destructure(word, 1).1),
        Type::Adt(adt) => {
            let (tag, words) = values.destructure(word, adt.constructors.len() as u32);
            node(tag, adt.constructors[tag as usize].fields, words)
        }
        _ => panic!("no random program has a column of this type"),
    }
}
