//! The other end of the protocol.

use std::collections::HashMap;
use std::io::BufReader;
use std::process::{Child, ChildStdout, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::Folder;

pub struct Editor {
    pub folder: Folder,
    server: Child,
    answers: BufReader<ChildStdout>,
    /// The version and the text of each open file.
    buffers: HashMap<String, (i32, String)>,
    /// The last that were published for each URI.
    diagnostics: HashMap<String, Value>,
}

impl Editor {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let folder = Folder::new(files);
        let mut command = folder.command(&["lsp"]);
        let mut server = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(server.stdout.take().unwrap());
        let (buffers, diagnostics) = Default::default();
        let mut editor = Self { folder, server, answers, buffers, diagnostics };
        let greeting = json!({"capabilities": {}, "rootUri": editor.uri("")});
        assert_eq!(editor.request("initialize", greeting).unwrap()["serverInfo"]["name"], "rqlc");
        editor.notify("initialized", json!({}));
        editor
    }

    /// A name with a colon is a URI already.
    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') {
            return name.to_owned();
        }
        let path = self.folder.0.canonicalize().unwrap().join(name);
        format!("file://{}", path.display()).replace(' ', "%20").replace('é', "%C3%A9")
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn notify(&mut self, method: &str, parameters: Value) {
        self.send(Notification::new(method.to_owned(), parameters));
    }

    /// The next message, if it is an answer.
    fn receive(&mut self) -> Option<Result<Value, String>> {
        match Message::read(&mut self.answers).unwrap().expect("the server is alive") {
            Message::Response(it) => {
                return Some(it.response_result.map_err(|error| error.message));
            }
            Message::Notification(Notification { params, .. }) => {
                self.diagnostics.insert(params["uri"].as_str()?.to_owned(), params);
            }
            Message::Request(request) => panic!("{request:?}"),
        }
        None
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Result<Value, String> {
        self.send(Request::new(1.into(), method.to_owned(), parameters));
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    fn text(&self, name: &str) -> String {
        self.buffers.get(name).map_or_else(|| self.folder.read(name), |(_, text)| text.clone())
    }

    /// Opens a file, and returns its diagnostics.
    pub fn open(&mut self, name: &str) -> Vec<String> {
        self.open_text(name, &self.folder.read(name))
    }

    pub fn open_text(&mut self, name: &str, text: &str) -> Vec<String> {
        self.buffers.insert(name.to_owned(), (0, text.to_owned()));
        let document =
            json!({"uri": self.uri(name), "languageId": "rql", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
        self.diagnostics(name)
    }

    /// Replaces the first `old` in an open file, without saving. Returns the file's diagnostics.
    pub fn replace(&mut self, name: &str, old: &str, new: &str) -> Vec<String> {
        let (version, text) = self.buffers.get_mut(name).unwrap();
        let start = text.find(old).unwrap();
        let range =
            json!({"start": position(text, start), "end": position(text, start + old.len())});
        (*version, *text) = (*version + 1, text.replacen(old, new, 1));
        let document = json!({"version": *version, "uri": self.uri(name)});
        let changes = json!([{"range": range, "text": new}]);
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": changes}),
        );
        self.diagnostics(name)
    }

    /// Those of the file as it is now, each as the text that it marks and the message's first line.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        let (uri, version) = (self.uri(name), json!(self.buffers.get(name).map(|it| it.0)));
        while self.diagnostics.get(&uri).is_none_or(|it| it["version"] != version) {
            self.receive();
        }
        let text = self.text(name);
        let show = |it: &Value| {
            let message = it["message"].as_str().unwrap().lines().next().unwrap();
            format!("{}: {message}", &text[bytes(&text, &it["range"])])
        };
        self.diagnostics[&uri]["diagnostics"].as_array().unwrap().iter().map(show).collect()
    }

    /// Asks about the place that `^` marks in a piece of a file.
    pub fn ask(
        &mut self,
        method: &str,
        (name, marked): (&str, &str),
        mut more: Value,
    ) -> Result<Value, String> {
        let text = self.text(name);
        let offset = text.find(&marked.replace('^', "")).unwrap() + marked.find('^').unwrap();
        more["textDocument"] = json!({"uri": self.uri(name)});
        more["position"] = position(&text, offset);
        self.request(&format!("textDocument/{method}"), more)
    }

    pub fn definition(&mut self, place: (&str, &str)) -> Vec<String> {
        let locations = self.ask("definition", place, json!({})).unwrap();
        self.show(&locations)
    }

    pub fn references(&mut self, place: (&str, &str)) -> Vec<String> {
        let context = json!({"context": {"includeDeclaration": false}});
        let locations = self.ask("references", place, context).unwrap();
        self.show(&locations)
    }

    pub fn hover(&mut self, place: (&str, &str)) -> String {
        self.ask("hover", place, json!({})).unwrap()["contents"]["value"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    pub fn completions(&mut self, place: (&str, &str)) -> Vec<String> {
        let items = self.ask("completion", place, json!({})).unwrap();
        items
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it["label"].as_str().unwrap().to_owned())
            .collect()
    }

    pub fn outline(&mut self, name: &str) -> Vec<String> {
        let document = json!({"textDocument": {"uri": self.uri(name)}});
        let symbols = self.request("textDocument/documentSymbol", document).unwrap();
        let path = |it: &Value| {
            Vec::from_iter(
                [&it["containerName"], &it["name"]].map(Value::as_str).into_iter().flatten(),
            )
            .join(".")
        };
        symbols.as_array().unwrap().iter().map(path).collect()
    }

    /// The files that change, as they would become, in the order of their names.
    pub fn rename(&mut self, place: (&str, &str), new: &str) -> Result<Vec<String>, String> {
        let edit = self.ask("rename", place, json!({"newName": new}))?;
        let mut files = Vec::from_iter(edit["changes"].as_object().unwrap());
        files.sort_by_key(|&(uri, _)| uri);
        let apply = |(uri, edits): (&String, &Value)| {
            let mut text = self.text(&self.name(uri));
            for edit in edits.as_array().unwrap().iter().rev() {
                text.replace_range(bytes(&text, &edit["range"]), edit["newText"].as_str().unwrap());
            }
            text
        };
        Ok(files.into_iter().map(apply).collect())
    }

    fn name(&self, uri: &str) -> String {
        uri.trim_start_matches(&self.uri("")).replace("%20", " ").replace("%C3%A9", "é")
    }

    /// Each location as its file, its line and its text.
    fn show(&self, locations: &Value) -> Vec<String> {
        let show = |location: &Value| {
            let (name, range) = (self.name(location["uri"].as_str().unwrap()), &location["range"]);
            let (text, line) = (self.text(&name), range["start"]["line"].as_u64().unwrap() + 1);
            format!("{name}:{line} {}", &text[bytes(&text, range)])
        };
        locations.as_array().unwrap().iter().map(show).collect()
    }

    /// The server's exit status.
    pub fn quit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

fn position(text: &str, offset: usize) -> Value {
    let (before, line) = (&text[..offset], text[..offset].rsplit('\n').next().unwrap());
    json!({"line": before.matches('\n').count(), "character": line.encode_utf16().count()})
}

fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    let offsets = || (0..=text.len()).filter(|&offset| text.is_char_boundary(offset));
    let offset = |end: &str| offsets().find(|&it| position(text, it) == range[end]).unwrap();
    offset("start")..offset("end")
}
