//! The expansions of `rql!` and `include_rql!`, as text with [marks](crate::emit::mark).

use std::path::{Path, PathBuf};

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use crate::check::{Lint, Warning};
use crate::diagnostic::{Checked, Diagnostic};
pub use crate::emit::MARK;
use crate::emit::{Audience, Inlining, mark, mark_as_written};
use crate::pipeline::{self, Accepted};
use crate::source::{FileId, Sources, Span};
use crate::{Backend, Dialect, Error, front, stack};

/// What becomes of a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Allow,
    Warn,
    Deny,
}

/// What a macro is told beside its rules.
#[derive(Default)]
pub struct Settings {
    pub backend: Backend,
    /// The last that applies decides. `None` stands for every lint.
    levels: Vec<(Option<Lint>, Level)>,
}

impl Settings {
    /// Sets the level of the lint `name`, or of all `warnings`. The error is a whole message.
    pub fn set_level(&mut self, name: &str, level: Level) -> Result<(), String> {
        let lint = Lint::ALL.into_iter().find(|&lint| rust_name(lint) == name);
        if lint.is_none() && name != "warnings" {
            let known = Lint::ALL.map(rust_name).join("`, `");
            return Err(format!("there is no warning `{name}`, only `{known}`, or all `warnings`"));
        }
        self.levels.push((lint, level));
        Ok(())
    }

    fn level(&self, lint: Lint) -> Level {
        let last = self.levels.iter().rfind(|(named, _)| named.is_none_or(|named| named == lint));
        last.map_or(Level::Warn, |&(_, level)| level)
    }
}

fn rust_name(lint: Lint) -> String {
    lint.name().replace('-', "_")
}

/// Compiles RQL that stands in the Rust file `file_name`. Files that it includes are in `folders`.
pub fn expand_text(
    folders: &[PathBuf],
    file_name: &str,
    text: &str,
    settings: &Settings,
) -> String {
    expand(|sources| {
        let file = sources.add(file_name, text);
        let options = front::Options {
            dialect: Some(Dialect::Rql),
            name: Some("Rules".to_owned()),
            include_directories: folders.to_vec(),
            ..front::Options::default()
        };
        let compiled = compile(sources, file, &options, settings);
        let error = |mistake: &Diagnostic| match mistake.primary.span {
            span if span.file == file => compile_error(span, &summary(mistake, sources)),
            _ => report(&Error::new(sources, std::slice::from_ref(mistake))),
        };
        let warning = |Warning { lint, diagnostic }: &Warning| {
            let mut diagnostic = diagnostic.clone();
            // rustc drops the comment that the command's hint asks for.
            if *lint == Lint::CrossProduct {
                let hint = "if that is meant, start the rules with `#![allow(cross_product)]`";
                diagnostic = diagnostic.hint(hint);
            }
            let Span { file: own, .. } = diagnostic.primary.span;
            let text = match own == file {
                true => summary(&diagnostic, sources),
                false => diagnostic.render_warning(lint.name(), sources),
            };
            warn(settings, *lint, diagnostic.primary.span, &text)
        };
        match compiled {
            Ok((code, warnings)) => warnings.iter().map(warning).chain([code]).collect(),
            Err(mistakes) => mistakes.iter().map(error).collect(),
        }
    })
}

/// Compiles the file `name`, under `root`. The macro gives every mark the place of that name.
pub fn expand_file(root: &Path, name: &str, settings: &Settings) -> String {
    expand(|sources| {
        let file = match sources.read(name, &root.join(name)) {
            Ok(file) => file,
            Err(cause) => return report(&Error::message(cause)),
        };
        let compiled = compile(sources, file, &front::Options::default(), settings);
        let warning = |Warning { lint, diagnostic }: &Warning| {
            let text = diagnostic.render_warning(lint.name(), sources);
            warn(settings, *lint, START, text.split_once(": ").map_or(&text, |(_, rest)| rest))
        };
        match compiled {
            Ok((code, warnings)) => warnings.iter().map(warning).chain([code]).collect(),
            Err(mistakes) => report(&Error::new(sources, &mistakes)),
        }
    })
}

const START: Span = Span { file: FileId::from_raw_unchecked(0), start: 0, end: 0 };

fn expand(code: impl FnOnce(&mut Sources) -> TokenStream + Send) -> String {
    // Otherwise every token would be one of rustc's, which no other thread may touch.
    proc_macro2::fallback::force();
    stack::on_own_thread(|| {
        let mut sources = Sources::default();
        let code = code(&mut sources);
        // Including a file is how a macro tells rustc that its result depends on it.
        let watched = sources.paths().map(|path| path.to_string_lossy());
        quote!(#(const _: &[u8] = ::core::include_bytes!(#watched);)* #code).to_string()
    })
}

fn compile(
    sources: &mut Sources,
    file: FileId,
    options: &front::Options,
    settings: &Settings,
) -> Checked<(TokenStream, Vec<Warning>)> {
    let program = front::lower(sources, file, options)?;
    let mut warnings = pipeline::warnings(&program, sources, file);
    // Rust code can read an input that no rule does.
    let inputs = || program.relations.iter().filter(|relation| relation.is_input);
    warnings.retain(|it| inputs().all(|input| input.span != it.diagnostic.primary.span));
    let accepted = Accepted::new(program, settings.backend)?;
    Ok((accepted.library(sources, Audience::Macro, Inlining::IfSmall), warnings))
}

/// A macro can point at one place only, so the others are quoted with their lines.
fn summary(
    Diagnostic { message, primary, related, hint }: &Diagnostic,
    sources: &Sources,
) -> String {
    let label = (!primary.text.is_empty()).then(|| format!("note: {}", primary.text));
    let notes = related.iter().map(|label| {
        let mut lines = sources.text(label.span).lines();
        let (first, more) = (lines.next().unwrap_or_default(), lines.next().map_or("", |_| " ..."));
        let place = match label.span.file == primary.span.file {
            true => format!("line {}", sources.line(label.span)),
            false => sources.place(label.span),
        };
        match format!("`{first}{more}`") {
            quoted if label.text.contains(&quoted) => format!("note: {} ({place})", label.text),
            quoted => format!("note: {}: {quoted} ({place})", label.text),
        }
    });
    let hint = hint.as_ref().map(|hint| format!("help: {hint}"));
    Vec::from_iter([message.clone()].into_iter().chain(label).chain(notes).chain(hint)).join("\n")
}

/// Stable Rust lets a macro raise no warning, but one can use something deprecated.
fn warn(settings: &Settings, lint: Lint, place: Span, message: &str) -> TokenStream {
    let name = format_ident!("{}", rust_name(lint));
    let usage = mark(place, quote!(#name));
    match settings.level(lint) {
        Level::Allow => TokenStream::new(),
        Level::Deny => compile_error(place, message),
        Level::Warn => quote! {
            #[allow(non_upper_case_globals, clippy::all, clippy::pedantic)]
            const _: () = {
                #[deprecated(note = #message)]
                const #name: () = ();
                #usage
            };
        },
    }
}

/// Shows mistakes that have their own source lines.
fn report(error: &Error) -> TokenStream {
    compile_error(START, error.to_string().trim_start_matches("error: "))
}

/// rustc underlines from the first token of an invocation to its last.
fn compile_error(place: Span, message: &str) -> TokenStream {
    let last = Span { start: place.end.saturating_sub(1).max(place.start), ..place };
    [
        mark_as_written(place, quote!(::core::compile_error!)),
        mark_as_written(last, quote!({ #message })),
    ]
    .into_iter()
    .collect()
}
