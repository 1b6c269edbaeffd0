//! Every reader, on files with random mistakes. None may panic, and whatever one accepts must
//! read back the same once it is written. `RQL_MUTATIONS` says how many files each is given.

use super::*;
use crate::value::{Adt, Constructor};

static TREE: Adt = Adt {
    name: "Tree",
    is_nullable_record: false,
    constructors: crate::value::Constructors::Known(&[
        Constructor { name: "Leaf", field_names: &[], fields: &[] },
        Constructor { name: "Node", field_names: &[], fields: &[Type::Adt(&TREE), Type::F32] },
        Constructor { name: "Note", field_names: &["text"], fields: &[Type::String] },
    ]),
};

static CHAIN: Adt = Adt {
    name: "Chain",
    is_nullable_record: true,
    constructors: crate::value::Constructors::Known(&[
        Constructor { name: "nil", field_names: &[], fields: &[] },
        Constructor {
            name: "Chain",
            field_names: &["s", "n", "rest"],
            fields: &[Type::String, BYTE, Type::Adt(&CHAIN)],
        },
    ]),
};

const BYTE: Type = Type::Int { signed: false, bits: 8 };

static NESTED: [Column; 4] = [
    Column { name: "n", ty: BYTE },
    Column { name: "tree", ty: Type::Adt(&TREE) },
    Column {
        name: "map",
        ty: Type::Map(&Type::Tuple(&[Type::String, Type::Option(&Type::Option(&INT))])),
    },
    Column { name: "maybe", ty: Type::Option(&Type::Set(&Type::Bool)) },
];

static RECORDS: [Column; 3] = [
    Column { name: "s", ty: Type::String },
    Column { name: "chain", ty: Type::Adt(&CHAIN) },
    Column { name: "tree", ty: Type::Adt(&TREE) },
];

const PIECES: &str = "\t \n \r \r\n , ; \" \"\" \\ \\& \\u{ ( ) [ ] { } : = . - + # $ % @json _ 0 1 9 e99 \
    255 0x é − \u{A0} \u{FEFF} \0 sep= name at nil null None Some Leaf Node PM / T Z 18446744073709551616";

struct Mutator(u64);

impl Mutator {
    fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as usize % end
    }

    fn mutate(&mut self, sample: &str) -> Vec<u8> {
        let (mut bytes, pieces) =
            (Vec::from(sample), Vec::from_iter(PIECES.split(' ').chain([" "])));
        for _ in 0..=self.below(3) {
            let start = self.below(bytes.len() + 1);
            let end = bytes.len().min(start + [0, 0, 1, 1, 2, 5, 20, 200][self.below(8)]);
            let replacement = match self.below(8) {
                0 => vec![self.below(256) as u8],
                1 => bytes[start..end].repeat(2),
                2 | 3 => Vec::new(),
                _ => pieces[self.below(pieces.len())].into(),
            };
            bytes.splice(start..end, replacement);
        }
        bytes
    }
}

/// The sample itself, and then its mutations.
fn mutations(sample: &str) -> impl Iterator<Item = Vec<u8>> {
    let count = std::env::var("RQL_MUTATIONS").map_or(300, |count| count.parse().unwrap());
    let mut mutator = Mutator(sample.len() as u64);
    [sample.into()].into_iter().chain((0..count).map(move |_| mutator.mutate(sample)))
}

#[test]
fn files() {
    const PEOPLE: &[Column] = &strings(["name", "city"]);
    let (sales, nested, records) =
        (Subject::new(SALES), Subject::new(&NESTED), Subject::new(&RECORDS));
    let samples = [
        (
            sales,
            "tsv",
            "a\\tb\t12345678901\t2,5\tyes\t31 Jan 2024 9:30 pm +01:00\r\nc\t-1\t1e3\t0\t2024-01-31T09:30:00.5Z\n",
        ),
        (
            sales,
            "csv",
            "Title\nAt;Name;OK;Price;Units sold\n31/1/2024;\"a\"\"\nb\";t;1.234,5;1.200\n1/2/2024 0:00;c;f;2;3\n",
        ),
        (Subject::new(PEOPLE), "csv", "sep=,\nname, city\nAl, \"Oslo\"\n,\nBo, Rome"),
        (Subject::new(PEOPLE), "tsv", "\\&name\tcity\n \t\nAl\tOslo"),
        (
            nested,
            "tsv",
            "7\tNode (Note { text = \"a\\u{e9}\" }) (-1.5)\t[(\"k\", Some(Some 1))]\t[true]\n",
        ),
        (
            nested,
            "jsonl",
            r#"{"n": 7, "tree": {"Node": [{"Note": {"text": "\u00e9"}}, "NaN"]}, "map": {"k": [null]}, "maybe": [true]}"#,
        ),
        (Subject::of_events(&SALES[1..]), "csv", "price,ok,at\n1.5,y,2024-01-31\n"),
        (
            Subject::of_events(&SALES[1..]),
            "jsonl",
            r#"{"type": "Sale", "price": 1, "ok": true, "at": "2024-01-31T09:30:00Z"}"#,
        ),
        (
            records.delimited("\t", false),
            "facts",
            "a\t[\"b\\\"\", 0xff, [c, 1, nil]]\t$Node($Note(x), 1.5)\r\n",
        ),
        (records.delimited(", ", false), "facts", "a, [b, 1, nil], $Leaf, more\n"),
        (records.delimited(",", true), "facts", "\"a\n\"\"\",\"[b, 1, nil]\",$Leaf\n"),
        (
            Subject::new(&SALES[..2]).delimited(",", false),
            "facts",
            "[a,b],1\nab,12345678\nab,123456789012345678\n",
        ),
        (
            Subject::new(&RECORDS[..2]).with_directive(Encoding::Json { is_keyed: true }),
            "facts",
            r#"[{"s": "a", "chain": ["b", 1, null]}]"#,
        ),
    ];
    for (subject, extension, sample) in samples {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("given").with_extension(extension);
        let native = Subject { events: &[], directives: None, ..subject };
        let native = native.stating(|stated| stated.has_header = Some(false));
        for (number, bytes) in mutations(sample).enumerate() {
            std::fs::write(&file, &bytes).unwrap();
            let shown = bytes.escape_ascii();
            match subject.load(&file) {
                Ok(instance) => {
                    let format =
                        [Format::Tsv, Format::Csv { guards_formulas: false }, Format::Jsonl]
                            [number % 3];
                    let again = native.read(format.extension(), written(&instance, format));
                    assert_eq!(again, Ok(written(&instance, Format::Tsv)), "{format:?} of {shown}");
                }
                Err(error) => {
                    assert!(number > 0 && error.to_string().contains("given."), "{error}: {shown}")
                }
            }
        }
    }
}
