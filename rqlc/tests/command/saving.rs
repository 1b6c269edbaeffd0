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
