//! Rules and commands as editors save them.

use crate::Folder;

/// The same text in each form that needs no flag.
pub fn forms(text: &str) -> [Vec<u8>; 7] {
    let (marked, windows) = (format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"));
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    [
        utf16(&format!("\u{FEFF}{windows}"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        marked.into(),
        windows.into(),
    ]
}

/// Of text whose every character is in Latin-1.
pub fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

#[test]
fn rules_compile_to_the_same_code_however_they_are_saved() {
    let programs: [&[(&str, &str)]; 4] = [
        &[("p.rql", "// Names\nrelation name(n) | n = \"Zoë\"\n")],
        &[("p.DATALOG", "% Names\nname(\"Zoë\")\nknown(N) :- name(N)\n")],
        &[
            ("p.dl", "#define NAME \\\n  name\n#include \"part.dl\"\n.output name\n"),
            ("part.dl", ".decl NAME(n: symbol) // Names\nNAME(\"Zoë\").\n"),
        ],
        &[
            ("p.dl", "import part\noutput relation Name(n: string)\nName(first()).\n"),
            ("part.dl", "// Names\nfunction first(): string { \"Zoë\" }\n"),
        ],
    ];
    for files in programs {
        let (folder, generate) = (Folder::new(files), ["gen", files[0].0]);
        let clean = folder.succeeds(&generate);
        assert!(clean.contains("\"Zoë\""));
        for form in 0..forms("").len() {
            files.iter().for_each(|(name, text)| folder.write(name, &forms(text)[form]));
            assert!(folder.succeeds(&generate) == clean, "form {form} of {files:?}");
        }
        files.iter().for_each(|(name, text)| folder.write(name, &windows_1252(text)));
        assert!(folder.succeeds(&[&generate[..], &["--encoding", "cp1252"]].concat()) == clean);
        let (name, text) = files[files.len() - 1];
        let column = text.lines().nth(1).unwrap().find('ë').unwrap() + 1;
        let error = folder.fails(1, &generate);
        assert!(error.starts_with(&format!("{name}:2:{column}: the byte 0xEB is not")), "{error}");
    }
}

#[test]
fn rules_may_be_in_an_encoding_whose_bytes_pass_for_utf8() {
    let folder = Folder::new(&[]);
    folder.write("p.rql", b"relation name(n) | n = \"\x1B$BF|K\\\x1B(B\"");
    assert!(folder.succeeds(&["gen", "p.rql", "--encoding", "iso-2022-jp"]).contains("\"日本\""));
    let build = |label| rqlc::Build::new(folder.0.join("p.rql")).out_dir(&folder.0).encoding(label);
    build("iso-2022-jp").compile().unwrap();
    assert!(folder.read("p.rs").contains("\"日本\""));
    assert!(
        build("morse").compile().unwrap_err().to_string().contains("no encoding has that name")
    );
}

#[test]
fn the_flags_for_data_decide_textbook_types() {
    let rules = "less(A, B) :- n(_, A), n(_, B), A < B.";
    let folder = Folder::new(&[("p.datalog", rules), ("n.csv", "1|2\nx|9\ny|10\n")]);
    let arguments = ["p.datalog", "--opt-level=0", "--delimiter=|", "--header=yes"];
    assert_eq!(folder.succeeds(&arguments), "9\t10\n");
}
