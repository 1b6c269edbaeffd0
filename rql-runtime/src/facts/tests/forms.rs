//! Files as people save them.

use super::*;

const TSV: &str = "\
Zoë €\t1200\t2.5\ttrue\t2024-01-31T09:30:00Z
a, b\t-7\t1.234\tfalse\t2024-02-01T00:00:00Z
";

const CSV: &str = "\
name,unitsSold,price,ok,at
Zoë €,1200,2.5,true,2024-01-31T09:30:00Z
\"a, b\",-7,1.234,false,2024-02-01T00:00:00Z
";

const JSONL: &str = r#"{"type": "Sale", "name": "Zoë €", "unitsSold": 1200, "price": 2.5, "ok": true, "at": "2024-01-31T09:30:00Z"}
{"type": "Sale", "name": "a, b", "unitsSold": -7, "price": 1.234, "ok": false, "at": "2024-02-01T00:00:00Z"}
"#;

const PEOPLE: &[Column] = &strings(["name", "city"]);
const EDGES: &[Column] = &strings(["a", "b"]);

/// The same text in each form that needs no option.
fn saved(text: &str) -> Vec<Vec<u8>> {
    let (marked, windows) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let mut forms: Vec<Vec<u8>> = vec![
        utf16(&format!("\u{FEFF}{windows}"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        text.replace('\n', "\r").into(),
        text.replacen('\n', "\r\n", 1).into(),
        text.trim_end().into(),
        format!("\n{}", text.replace('\n', "\n\r\n  \n")).into(),
    ];
    forms.extend([marked, windows].map(Vec::from));
    forms
}

fn each_kind_of_file() -> Vec<(Subject, &'static str, &'static str, String)> {
    let serial = Column { name: "serial", ty: Type::Int { signed: false, bits: 32 } };
    let copies = SALES.iter().map(|&Column { name, ty }| Column { name, ty });
    let events = Subject::of_events([serial].into_iter().chain(copies).collect::<Vec<_>>().leak());
    let log: String = TSV.lines().enumerate().map(|(at, row)| format!("{at}\t{row}\n")).collect();
    let (facts, souffle) = (Subject::new(SALES), Subject::new(&SALES[..2]));
    let pairs = "Zoë €\t1200\na, b\t-7\n";
    let array = "[[\"Zoë €\", 1200],\n[\"a, b\", -7]]\n";
    vec![
        (facts, "tsv", TSV, TSV.into()),
        (facts, "CSV", CSV, TSV.into()),
        (facts, "jsonl", JSONL, TSV.into()),
        (events, "csv", CSV, log.clone()),
        (events, "jsonl", JSONL, log),
        (souffle.delimited("\t", false), "facts", pairs, pairs.into()),
        (souffle.with_directive(Encoding::Json { is_keyed: false }), "facts", array, pairs.into()),
    ]
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (subject, extension, text, rows) in each_kind_of_file() {
        for (number, bytes) in saved(text).into_iter().enumerate() {
            assert_eq!(subject.read(extension, bytes), Ok(rows.clone()), "form {number} of {text}");
        }
    }
}

#[test]
fn a_code_page_must_be_named() {
    for (subject, extension, text, rows) in each_kind_of_file() {
        let bytes = encoding_rs::WINDOWS_1252.encode(text).0;
        let error = subject.read(extension, &bytes).unwrap_err();
        assert!(error.contains("0xEB after `") && error.contains("--encoding"), "{error}");
        let subject = subject
            .stating(|stated| stated.encoding = Some(NamedEncoding(encoding_rs::WINDOWS_1252)));
        assert_eq!(subject.read(extension, bytes), Ok(rows.clone()));
        assert_eq!(subject.read(extension, text), Ok(rows));
    }
}

#[test]
fn a_table_may_be_laid_out_in_many_ways() {
    let rows = CSV.split_once('\n').unwrap().1;
    for text in [
        rows,
        &format!("Sales, 2024\nExported by,Ann\n,,,,\n{CSV},,,,\n"),
        &format!("Sales,,,,\n\n NAME ,Units sold,Price,OK,At\n{rows}"),
        &CSV.replace('\n', ",\n"),
        "at,note,ok,price,units_sold,name\n2024-01-31 09:30,?,YES, 2.5 , 1200 ,\"Zoë €\"\n2024-02-01,,No,1.234,-7,\"a, b\"",
        "Zoë €, 1200, 2.5, true, 1/31/2024 9:30 AM\n\"a, b\", -7, 1.234, false, 2/1/2024",
        "name;unitsSold;price;ok;at\nZoë €;1.200;2,5;1;31.01.2024 09:30\na, b;-7;1,234;0;01.02.2024",
        "Zoë €;1200;2.5;t;31/01/2024 09:30\na, b;-7;1.234;f;01/02/2024",
        &format!("sep=|\n{}", TSV.replace('\t', "|")),
        TSV,
    ] {
        assert_eq!(Subject::new(SALES).read("csv", text).as_deref(), Ok(TSV), "{text}");
    }
    let tabs = "AT\tok\tprice\tunits sold\tname\n\t\t\t\t\n2024-01-31 09:30\tTRUE\t2,5\t1200\tZoë €\n\
        \u{FEFF}2024-02-01\tFALSE\t1.234\t-7\ta, b\r";
    assert_eq!(Subject::new(SALES).read("tsv", tabs).as_deref(), Ok(TSV));
    let padded = tabs.replace('\n', "\t\t\n");
    assert_eq!(Subject::new(SALES).read("tsv", padded).as_deref(), Ok(TSV));
    let loose = JSONL.replace("1200", "1200.0").replace(":00Z", "");
    assert_eq!(Subject::new(SALES).read("jsonl", loose).as_deref(), Ok(TSV));
    let read = |text| Subject::new(PEOPLE).read("csv", text).unwrap();
    assert_eq!(read("Al,\"x, y\"\nBo, Rome\nCy,"), "Al\tx, y\nBo\tRome\nCy\t\n");
    assert_eq!(read("Al,Oslo\nBo, Rome"), "Al\tOslo\nBo\t Rome\n");
}

#[test]
fn a_tsv_file_may_be_laid_out_as_a_csv_file_may() {
    let header = "name\tunitsSold\tprice\tok\tat\n";
    let quoted = |text: &str| {
        format!("\"{}\"", text.trim_end().replace('\t', "\"\t\"").replace('\n', "\"\n\""))
    };
    for text in [
        format!("Sales\n\n{header}{TSV}"),
        format!("Sales\t\t\t\t\n{header}{TSV}"),
        format!("{header}{TSV}").replace('\n', "\tnote\n"),
        quoted(TSV),
        format!("{}\n{}", quoted(header), TSV.replace("a, b", "\"a, b\"")),
        TSV.replace("2024-01-31T09:30:00Z", "31/01/2024 09:30")
            .replace("2024-02-01T00:00:00Z", "01/02/2024"),
        TSV.replace("2.5", "2,5").replace("1.234", "1,234"),
    ] {
        for bytes in saved(&text) {
            assert_eq!(Subject::new(SALES).read("tsv", bytes).as_deref(), Ok(TSV), "{text}");
        }
    }
    let read = |text: &str| Subject::new(PEOPLE).read("tsv", text).unwrap();
    assert_eq!(read("\"name\"\t\"city\"\n\"Al\"\t\"Oslo\""), "Al\tOslo\n");
    assert_eq!(read("Staff\nname\tcity\n\"Al\" Li\ta\\\\b"), "\"Al\" Li\ta\\\\b\n");
    // What shows the quoting may come long after the first part.
    let late = "Al\tOslo\n".repeat(40_000) + "Bo\t\"New\nYork\"";
    assert_eq!(read(&late), "Al\tOslo\nBo\tNew\\nYork\n");
    assert_eq!(read("\"Al\"\t\"Oslo\""), "\"Al\"\t\"Oslo\"\n");
    assert_eq!(read("\\&\"name\"\t\"city\""), "\\&\"name\"\t\"city\"\n");
    let stated = Subject::new(PEOPLE).stating(|it| it.has_header = Some(true));
    assert_eq!(stated.read("tsv", "Staff\t\ncity\tname\nRome\tBo").as_deref(), Ok("Bo\tRome\n"));
}

#[test]
fn json_may_be_one_array_and_have_numbers_in_strings() {
    let array = format!("[{}]", JSONL.trim_end().replace('\n', ","));
    for (subject, _, _, rows) in each_kind_of_file().into_iter().filter(|kind| kind.1 == "jsonl") {
        for text in [
            array.clone(),
            array.replace("},", "},\n"),
            array.replace('[', "[\n").replace("{\"", "{\n\""),
            JSONL.replace("{\"", "{\n\""),
            JSONL.replace("1200", "\"1200\"").replace("2.5", "\"2.5\"").replace("true", "\"true\""),
            JSONL
                .replace("-7", "-7.00")
                .replace("false", "0")
                .replace("2024-01-31T", "31 Jan 2024 "),
        ] {
            assert_eq!(subject.read("json", &text), Ok(rows.clone()), "{text}");
        }
        assert_eq!(subject.read("jsonl", "[]").as_deref(), Ok(""));
    }
    const PAIR: Type = Type::Tuple(&[INT, INT]);
    const PAIRS: &[Column] = &[Column { name: "a", ty: PAIR }, Column { name: "b", ty: PAIR }];
    assert_eq!(Subject::new(PAIRS).read("jsonl", "[[1, 2], [3, 4]]").unwrap(), "(1, 2)\t(3, 4)\n");
    assert_eq!(
        Subject::new(EDGES).read("jsonl", r#"[["x", "y"], ["y", "z"]]"#).unwrap(),
        "x\ty\ny\tz\n"
    );
}

#[test]
fn json_may_have_floats_that_are_not_finite() {
    const READINGS: &[Column] = &[
        Column { name: "note", ty: Type::String },
        Column { name: "all", ty: Type::List(&Type::Option(&Type::F64)) },
    ];
    let row =
        r#"{"note": "\"NaN", "other": NaN, "all": [NaN, nan, null, Infinity, -Infinity, ""]}"#;
    let read = "\"NaN\t[Some NaN, Some NaN, None, Some inf, Some (-inf), None]\n";
    for text in [row, &format!("[\n{row}\n]")] {
        assert_eq!(Subject::new(READINGS).read("jsonl", text).as_deref(), Ok(read));
    }
}

#[test]
fn a_named_encoding_applies_to_bytes_that_are_also_utf8() {
    let subject = Subject::new(PEOPLE)
        .stating(|it| it.encoding = NamedEncoding::for_label("iso-2022-jp").ok());
    assert_eq!(subject.read("tsv", b"Al\t\x1B$BF|K\\\x1B(B\n").as_deref(), Ok("Al\t日本\n"));
}

#[test]
fn what_is_in_doubt_is_refused_until_it_is_stated() {
    const PRICE: &[Column] =
        &[Column { name: "name", ty: Type::String }, Column { name: "price", ty: Type::F64 }];
    type State = fn(&mut Conventions);
    let (header, no_header): (State, State) =
        (|it| it.has_header = Some(true), |it| it.has_header = Some(false));
    let cases: [(_, _, _, _, State, _); 10] = [
        (
            PRICE,
            "csv",
            "name;price\nx;1.234",
            "2: column 2 (`price`): `1.234` is 1.234 with",
            |it| it.decimal_mark = Some(','),
            "x\t1234.0\n",
        ),
        (
            PRICE,
            "tsv",
            "x\t1,234",
            "1: column 2 (`price`): `1,234` is 1234 with",
            |it| it.decimal_mark = Some('.'),
            "x\t1234.0\n",
        ),
        (
            PRICE,
            "csv",
            "x;1,5",
            "1: the delimiter may be ',' or ';'",
            |it| it.delimiter = Some(b';'),
            "x\t1.5\n",
        ),
        (
            PRICE,
            "csv",
            "item,cost\nx,1",
            "1: column 2 (`price`): expected Float, found `cost`; if",
            header,
            "x\t1.0\n",
        ),
        (
            &SALES[4..],
            "csv",
            "\n1/2/2024",
            "2: column 1 (`at`): `1/2/2024` may start",
            |it| it.is_day_first = Some(true),
            "2024-02-01T00:00:00Z\n",
        ),
        (EDGES, "csv", "a,b\nb,c", "1: this may be a header or a row", no_header, "a\tb\nb\tc\n"),
        (
            PEOPLE,
            "csv",
            "By,Ann\nName,City\nBo,Rome",
            "2: this looks like a header, but line 1",
            header,
            "Bo\tRome\n",
        ),
        (PEOPLE, "csv", "name,town\nBo,Rome", "1: the header lacks `city`", header, "Bo\tRome\n"),
        (
            PEOPLE,
            "tsv",
            "city\tname\nRome\tBo",
            "1: this may be a header or a row",
            header,
            "Bo\tRome\n",
        ),
        (
            PEOPLE,
            "tsv",
            "name\tcity",
            "1: this may be a header or a row",
            no_header,
            "\\&name\tcity\n",
        ),
    ];
    for (columns, extension, text, start, state, rows) in cases {
        let error = Subject::new(columns).read(extension, text).unwrap_err();
        assert!(error.starts_with(start), "{error}");
        assert_eq!(Subject::new(columns).stating(state).read(extension, text).as_deref(), Ok(rows));
    }
}

#[test]
fn names_are_rows_where_nothing_suggests_a_header() {
    let read = |extension, text| Subject::new(EDGES).read(extension, text).unwrap();
    assert_eq!(read("tsv", "a\tb\nb\tc"), "a\tb\nb\tc\n");
    assert_eq!(read("csv", "a,c\nb,a"), "a\tc\nb\ta\n");
    assert_eq!(Subject::new(&SALES[..2]).read("csv", "name,1").unwrap(), "name\t1\n");
    assert_eq!(read("csv", "b,a\nRome,Bo"), "Bo\tRome\n");
}

#[test]
fn a_broken_file_is_refused_with_its_place() {
    let cases: [(&str, &[u8], &str); 18] = [
        ("csv", b"Al,Oslo\rBo,\"Rome\rCy,Bern\r", "2: column 2: the quote is never closed"),
        ("csv", b"\"A\r\nl\",Oslo\n\"Bo\"b,Rome", "3: column 1: text follows the closing quote"),
        ("csv", b"name,city\nBo,Rome,Italy", "2: expected the header's 2 columns, found 3"),
        ("csv", b"name,city,name\n", "1: the header has `name` twice"),
        ("csv", b"city,name\nRome,Zo\xEB", "2: column 2 (`name`): the byte 0xEB after `Zo`"),
        ("csv", b"PK\x03\x04", " it is a workbook or an archive"),
        (
            "tsv",
            b"Al,Oslo",
            "1: expected 2 columns (name, city), found 1; columns are separated by tabs; a file",
        ),
        ("tsv", b"\x1F\x8B\x08", " it is compressed with gzip"),
        ("tsv", b"Al\tOslo\rBo\r\nCy\tBern", "2: expected 2 columns"),
        ("tsv", b"\xFF\xFEa\0\n\0\0\xD8b\0", "2: the text is not valid UTF-16"),
        ("tsv", b"\xFF\xFE\0\0a\0\0\0", " it is UTF-32"),
        ("jsonl", b"[\n[\"Al\", \"Oslo\"],\n[\"Bo\"]\n]", "3: expected 2 columns"),
        (
            "jsonl",
            b"[\n[\"Al\", \"Oslo\"]\n[\"Bo\"]\n]",
            "3: malformed JSON: expected `,` or `]` at character 1",
        ),
        ("jsonl", b"[\n[\"Al\", \"Oslo\"],\n", "2: malformed JSON: EOF"),
        ("jsonl", b"[\"Al\", NaN]", "1: column 2 (`city`): expected String, found `NaN`"),
        (
            "tsv",
            b"Staff\nname\tcity\tage\nAl\tOslo\t1\nBo\tRome",
            "4: expected the header's 3 columns",
        ),
        ("tsv", b"Staff\t\nname\tcity\nAl\tOslo", "2: this may be a header or a row"),
        ("tsv", b"a\tb\n\"b\" c\tc\nd", "3: expected 2 columns"),
    ];
    for (extension, bytes, start) in cases {
        let error = Subject::new(PEOPLE).read(extension, bytes).unwrap_err();
        assert!(error.starts_with(start), "{error}");
    }
}

/// The rows are those that Soufflé 2.5 reads.
#[test]
fn a_souffle_program_keeps_what_souffle_keeps() {
    let read =
        |columns, text| Subject::new(columns).delimited("\t", false).read("facts", text).unwrap();
    assert_eq!(read(&EDGES[..1], "x\n\n \ny\n"), "\\&\n \nx\ny\n");
    assert_eq!(read(EDGES, "a\rb\tc\r\r\n"), "a\\rb\tc\\r\n");
    assert_eq!(read(&SALES[2..3], "0x1.8p1\n-0X10\n"), "-16.0\n3.0\n");
    let lines = |columns, text| Subject::new(columns).delimited("\n", false).read("facts", text);
    assert_eq!(lines(&EDGES[..1], "a\tb, [c\r\n\nd").as_deref(), Ok("\\&\na\\tb, [c\nd\n"));
    assert!(lines(EDGES, "a\nb\n").unwrap_err().starts_with("1: expected 2 columns"));
    assert_eq!(read(PEOPLE, "name\tcity\textra\n\t\n"), "\t\nname\tcity\n");
}

#[test]
fn awkward_strings_survive_every_format() {
    let awkward = [
        "", " ", " a ", "a\tb", "a\nb", "\r", "\r\n", "\\n", "\"", "a;b", "1,5", "=1", "sep=;",
        "\u{FEFF}", "\0",
    ];
    let subject = Subject::new(PEOPLE);
    for (name, city) in awkward.iter().flat_map(|name| awkward.map(|city| (name, city))) {
        let mut instance = subject.instance();
        let row = [name, city].map(|text| instance.values().intern(text));
        instance.database.insert(0, &row);
        instance.run().unwrap();
        for format in [Format::Tsv, Format::Csv { guards_formulas: false }, Format::Jsonl] {
            let (text, rows) = (written(&instance, format), written(&instance, Format::Tsv));
            assert_eq!(subject.read(format.extension(), &text), Ok(rows), "{text:?}");
        }
    }
}
