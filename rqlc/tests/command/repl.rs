//! `rqlc repl`, typed at through a pseudo-terminal, and fed scripts in each language.

#![cfg(unix)]

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::Folder;

const GRAPH: &str = "path(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y), edge(Y, Z).\n";
const EDGES: (&str, &str) = ("in/edge.facts", "1\t2\n2\t3\n");

/// What the line editor sends when it starts to read a line: it turns on bracketed paste.
const READING: &str = "\x1b[?2004h";
const UP: &str = "\x1b[A";

/// The command, on a terminal of its own.
struct Terminal {
    child: Child,
    keyboard: File,
    screen: Receiver<u8>,
}

impl Terminal {
    fn start(folder: &Folder, arguments: &[&str]) -> Self {
        let size = Winsize { ws_row: 50, ws_col: 200, ws_xpixel: 0, ws_ypixel: 0 };
        let pty = openpty(&size, None).unwrap();
        let end = || Stdio::from(pty.slave.try_clone().unwrap());
        let mut command = folder.command(arguments);
        command.env("TERM", "xterm").env("RQLC_CACHE", folder.0.join("cache"));
        let child = command.stdin(end()).stdout(end()).stderr(end()).spawn().unwrap();
        let (keyboard, (sender, screen)) = (File::from(pty.master), mpsc::channel());
        let bytes = std::io::BufReader::new(keyboard.try_clone().unwrap()).bytes();
        std::thread::spawn(move || bytes.map_while(Result::ok).try_for_each(|it| sender.send(it)));
        let mut terminal = Self { child, keyboard, screen };
        terminal.wait_for(READING);
        terminal
    }

    /// What is shown up to `text`. The time-out only turns a hang into a failure.
    #[track_caller]
    fn wait_for(&mut self, text: &str) -> String {
        let mut shown = Vec::new();
        while !shown.ends_with(text.as_bytes()) {
            match self.screen.recv_timeout(Duration::from_secs(300)) {
                Ok(byte) => shown.push(byte),
                Err(_) => panic!("no {text:?} after {:?}", String::from_utf8_lossy(&shown)),
            }
        }
        String::from_utf8(shown).unwrap().replace('\r', "")
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// Types `keys` and Enter, and checks what is shown before the next line is read.
    #[track_caller]
    fn enter(&mut self, keys: &str, expected: &str) {
        self.press(&format!("{keys}\r"));
        let shown = self.wait_for(READING);
        assert!(shown.contains(expected), "{shown}");
        assert_eq!(shown.contains("error"), expected.contains("error"), "{shown}");
    }

    fn leave(mut self) {
        self.press("\x04");
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

fn graph() -> (Folder, Terminal) {
    let folder = Folder::new(&[("graph.datalog", GRAPH), EDGES]);
    let terminal = Terminal::start(&folder, &["repl", "graph.datalog", "-F", "in"]);
    (folder, terminal)
}

#[test]
fn lines_are_edited_completed_and_remembered() {
    let (folder, mut terminal) = graph();
    terminal.enter("? pa\t(1, X)", "\n2\n3\n(2 rows of X)");
    // Ctrl-A goes to the start of the line.
    terminal.enter("ge(3, 4).\x01ed", "");
    terminal.enter(&UP.repeat(2), "\n2\n3\n4\n(3 rows of X)");
    terminal.enter("two(X, Z) :- edge(X, Y),", "");
    terminal.enter("edge(Y, Z).", "");
    terminal.enter("? tw\t(2, Z)", "\n4\n(1 row of Z)");
    terminal.enter(":wh\t path(2, 4)", "edge(3, 4)  [fact at prompt:1]");
    terminal.enter("? path(2, X)", "\n3\n4\n");
    terminal.leave();

    let mut terminal = Terminal::start(&folder, &["repl", "graph.datalog", "-F", "in"]);
    terminal.enter(UP, "\n3\n(1 row of X)");
    terminal.leave();
}

#[test]
fn neither_a_mistake_nor_ctrl_c_loses_anything() {
    let (_folder, mut terminal) = graph();
    terminal.enter("edge(3, 4).", "");
    terminal.enter("bad(X) :- edge(Y, Y).", "error: unbound variable `X`\n --> prompt:2:5");
    terminal.enter("? edge(1)", "error");
    terminal.enter("half(X) :- edge(X, _),", "");
    terminal.press("edge(\x03");
    terminal.wait_for(READING);

    terminal.enter("n(0). n(A) :- n(B), A = B + 1.", "");
    terminal.press("? n(A)\r");
    terminal.wait_for("Deriving n");
    // This is what Ctrl-C sends to a process that the terminal controls.
    kill(Pid::from_raw(terminal.child.id() as i32), Signal::SIGINT).unwrap();
    assert!(terminal.wait_for(READING).contains("error: interrupted"));

    terminal.enter(":list", "\nedge(3, 4).\nn(0). n(A) :- n(B), A = B + 1.\n\x1b");
    terminal.enter("? path(1, X)", "\n2\n3\n4\n");
    terminal.leave();
}

#[test]
fn a_reload_keeps_the_facts_and_what_was_typed() {
    let (folder, mut terminal) = graph();
    fs::remove_file(folder.0.join(EDGES.0)).unwrap();
    terminal.enter("edge(3, 4).", "");
    folder.write("graph.datalog", "path(X, Y) :- edge(X, Y");
    terminal.enter(":reload", "error");
    terminal.enter("? path(1, X)", "\n2\n3\n4\n");
    folder.write("graph.datalog", "path(X, Y) :- edge(Y, X).");
    terminal.enter(":reload", "");
    terminal.enter("? path(X, Y)", "\n2\t1\n3\t2\n4\t3\n(3 rows of X, Y)");
    folder.write(EDGES.0, "7\t8\n");
    terminal.enter(":reload facts", "");
    terminal.enter(":undo", "dropped: edge(3, 4).");
    terminal.enter("? path(X, Y)", "\n8\t7\n(1 row of X, Y)");
    terminal.leave();
}

/// The status, the results and the messages of a script.
fn script(folder: &Folder, arguments: &[&str], text: &str) -> (i32, String, String) {
    folder.write("script", text);
    let script = File::open(folder.0.join("script")).unwrap();
    let output = folder.command(&[&["repl"], arguments].concat()).stdin(script).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[track_caller]
fn prints(folder: &Folder, arguments: &[&str], text: &str, expected: &str) {
    let (status, results, messages) = script(folder, arguments, text);
    assert_eq!((status, &*results), (0, expected), "{messages}");
}

/// Each `> ` or `. ` line of the page's first example is typed, and the rest must be shown.
#[test]
fn the_example_in_the_docs_is_true() {
    let page = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/repl.md");
    let page = fs::read_to_string(page).unwrap();
    let block = |kind| page.split_once(kind).unwrap().1.split_once("```").unwrap().0;
    let folder = Folder::new(&[("graph.rql", block("```rql\n")), ("facts/edge.facts", EDGES.1)]);
    let mut terminal = Terminal::start(&folder, &["repl", "graph.rql", "-F", "facts"]);
    for exchange in block("```text\n").trim_end().split("\n> ").skip(1) {
        let (typed, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        terminal.enter(typed, shown);
    }
    terminal.leave();
}

#[test]
fn rql_takes_facts_and_further_clauses() {
    let files = [("in/item.facts", "Box [\"a\", \"b\"]\t1\nBag\t2\n")];
    let typed = r#"
        input relation open()
        type Kind | Bag | Box (List String)
        input relation item(kind: Kind, n: Int)
        item(Box ["c"], 3) open()
        relation big(n)
        | item(_, n) and n > 2
        | n = 10
        relation big(m) | m = 20 and open()
        val double = \n -> 2 * (n : Int)
        query holds(n) -> (kind) | item(kind, n)
        ? big(n)
        ? item(Box names, _)
        :report holds 2
        :relations ite"#;
    let expected =
        "3\n10\n20\n[\"a\", \"b\"]\n[\"c\"]\nBag\nitem(kind: Kind, n: Int)  [input, 2 read]\n";
    prints(&Folder::new(&files), &["-F", "in"], typed, expected);
}

#[test]
fn souffle_takes_declarations_and_writes_no_outputs() {
    let program = ".decl edge(a: number, b: number)\n.input edge\n.output edge";
    let folder = Folder::new(&[("g.dl", program), EDGES, ("in/name.facts", "[1, [2, nil]]\tx\n")]);
    let typed =
        "edge(3, 4).\n.type L = [n: number, rest: L]\n.decl name(l: L, s: symbol)\n.input name
        .decl far(s: symbol, c: number)\nfar(s, c) :- name([_, [b, nil]], s),\nedge(b, c).
        ? edge(a, 4)\n? far(s, c)\n:why name(_, \"x\")";
    let expected = "3\nx\t3\nname([1, [2, nil]], \"x\")  [input]\n";
    prints(&folder, &["g.dl", "-F", "in"], typed, expected);
    assert!(!folder.0.join("edge.csv").exists());
}

#[test]
fn ddlog_answers_with_the_rows_that_match() {
    let folder =
        Folder::new(&[("g.dl", "input relation Edge(a: u32, b: u32)"), ("Edge.tsv", EDGES.1)]);
    let typed = "Edge(3, 4).\nrelation Two(a: u32, c: Option<u32>)
        Two(a, Some{c}) :- Edge(a, b), Edge(b, c).\n? Edge(x, 4)\n? Two(1, _)\n:relations Two";
    prints(&folder, &["g.dl"], typed, "3\t4\n1\tSome 3\nTwo(a: u32, c: Option<u32>)\n");
}

#[test]
fn a_script_goes_on_after_a_mistake_and_then_fails() {
    let folder = Folder::new(&[EDGES]);
    let typed = ":nothing\n:why\n?\n:undo\np(X) :- edge(X, _), not shut(X).\nshut(1).\n? p(X)\np(";
    let (status, results, messages) =
        script(&folder, &["--dialect", "textbook", "-F", "in"], typed);
    assert_eq!(
        (status, &*results, messages.lines().filter(|line| line.starts_with("error: ")).count()),
        (1, "2\n", 5),
        "{messages}"
    );
    assert!(messages.contains("the input `shut` has no file"), "{messages}");
}
