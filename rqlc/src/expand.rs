//! The expansions of `rql!` and `include_rql!`.

use std::path::Path;

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

use crate::diagnostic::{Diagnostic, Label};
use crate::pipeline::Accepted;
use crate::source::Sources;
use crate::{Backend, Dialect, Error, front};

/// Compiles RQL that stands in the Rust file `file_name`. `token_at` gives the token that holds a
/// byte of `text`, so that a mistake is shown where the user made it.
pub fn expand_text(
    file_name: &str,
    text: &str,
    backend: Backend,
    token_at: &dyn Fn(usize) -> Span,
) -> TokenStream {
    let mut sources = Sources::default();
    let file = sources.add(file_name, text);
    let options = front::Options {
        dialect: Some(Dialect::Rql),
        name: Some("Rules".to_owned()),
        ..front::Options::default()
    };
    let error_at = |Label { span, .. }: &Label, message: String| {
        let last = span.end.saturating_sub(1).max(span.start);
        compile_error(token_at(span.start), token_at(last), &message)
    };
    match front::lower(&mut sources, file, &options)
        .and_then(|program| Accepted::new(program, backend))
    {
        Ok(accepted) => accepted.library(&sources, &|span| token_at(span.start)),
        // A macro can only raise errors, so each related place is one as well.
        Err(mistakes) => (mistakes.iter())
            .flat_map(|mistake| {
                let notes =
                    mistake.related.iter().map(|at| error_at(at, format!("note: {}", at.text)));
                [error_at(&mistake.primary, summary(mistake))].into_iter().chain(notes)
            })
            .collect(),
    }
}

/// Compiles the file `name`, under `root`. Whatever goes wrong is shown at `at`.
pub fn expand_file(root: &Path, name: &str, backend: Backend, at: Span) -> TokenStream {
    let mut sources = Sources::default();
    let accepted = sources.read(name, &root.join(name)).map_err(Error::message).and_then(|file| {
        let accepted = front::lower(&mut sources, file, &front::Options::default());
        accepted
            .and_then(|program| Accepted::new(program, backend))
            .map_err(|mistakes| Error::new(&sources, &mistakes))
    });
    let code = match accepted {
        Ok(accepted) => accepted.library(&sources, &|_| at),
        Err(error) => compile_error(at, at, error.to_string().trim_start_matches("error: ")),
    };
    // Including a file is how a macro tells rustc that its result depends on it.
    let watched = sources.paths().map(|path| path.to_string_lossy());
    quote!(#(const _: &[u8] = ::core::include_bytes!(#watched);)* #code)
}

fn summary(Diagnostic { message, primary, hint, .. }: &Diagnostic) -> String {
    let label = (!primary.text.is_empty()).then(|| format!("\nnote: {}", primary.text));
    let hint = hint.as_ref().map(|hint| format!("\nhelp: {hint}"));
    [Some(message.clone()), label, hint].into_iter().flatten().collect()
}

/// rustc underlines from the first token of an invocation to its last.
fn compile_error(first: Span, last: Span, message: &str) -> TokenStream {
    let (path, body) =
        (quote_spanned!(first=> ::core::compile_error!), quote_spanned!(last=> { #message }));
    quote!(#path #body)
}
