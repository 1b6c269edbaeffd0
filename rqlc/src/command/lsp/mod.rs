//! `rqlc lsp`: a server of the *Language Server Protocol*, on standard input and output.
//!
//! Each edit has the whole program [checked](analysis) again, on another thread. Questions do not wait
//! for that. They are [answered](answers) from [snapshots](snapshot) of earlier checks, which follow
//! the edits, so a program that is half typed keeps its answers too.

mod analysis;
mod answers;
mod completion;
mod describe;
mod document;
mod rename;
mod roots;
mod snapshot;
mod text;
mod workspace;

use std::process::ExitCode;

use crossbeam_channel::select_biased;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use lsp_types::*;
use serde_json::{Value, json};

use super::Failure;
use workspace::Workspace;

pub(super) fn serve() -> Result<ExitCode, Failure> {
    let failed = |cause: &dyn std::fmt::Display| {
        Failure::Other(format!("the editor's connection failed: {cause}"))
    };
    let (connection, threads) = Connection::stdio();
    let (id, parameters) = connection.initialize_start().map_err(|cause| failed(&cause))?;
    let server = json!({"name": "rqlc", "version": env!("CARGO_PKG_VERSION")});
    let answer = json!({"capabilities": capabilities(), "serverInfo": server});
    connection.initialize_finish(id, answer).map_err(|cause| failed(&cause))?;
    let status =
        converse(&connection, Workspace::new(folders(&parameters), connection.sender.clone()));
    drop(connection);
    threads.join().map_err(|cause| failed(&cause))?;
    Ok(status)
}

fn capabilities() -> ServerCapabilities {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(true.into()),
        ..Default::default()
    };
    let trigger_characters = Some(vec![".".to_owned()]);
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    ServerCapabilities {
        text_document_sync: Some(synchronisation.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions { trigger_characters, ..Default::default() }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(rename)),
        ..Default::default()
    }
}

/// The folders that the editor has open. An older one names a single root.
fn folders(parameters: &Value) -> Vec<std::path::PathBuf> {
    let listed = parameters["workspaceFolders"].as_array().into_iter().flatten();
    let uris = listed.map(|folder| &folder["uri"]).chain([&parameters["rootUri"]]);
    uris.filter_map(|uri| document::path_of(&uri.as_str()?.parse().ok()?)).collect()
}

/// Serves until the editor leaves. The protocol calls that a failure unless it said so before.
fn converse(connection: &Connection, mut workspace: Workspace) -> ExitCode {
    let (results, mut status) = (workspace.results(), ExitCode::FAILURE);
    loop {
        // Edits come first, so that a burst of them is checked once.
        let message = select_biased! {
            recv(connection.receiver) -> message => message,
            recv(results) -> result => {
                result.into_iter().for_each(|result| workspace.accept(result));
                continue;
            }
        };
        match message {
            Ok(Message::Request(request)) => {
                if request.method == asked::Shutdown::METHOD {
                    status = ExitCode::SUCCESS;
                }
                _ = connection.sender.send(answer(&mut workspace, request).into());
            }
            Ok(Message::Notification(it)) if it.method != told::Exit::METHOD => {
                _ = heed(&mut workspace, it)
            }
            Ok(Message::Response(_)) => {}
            Ok(Message::Notification(_)) | Err(_) => return status,
        }
    }
}

/// A notification has no answer, so one that is unknown or malformed is passed over.
fn heed(
    workspace: &mut Workspace,
    Notification { method, params }: Notification,
) -> serde_json::Result<()> {
    match method.as_str() {
        told::DidOpenTextDocument::METHOD => workspace.open(serde_json::from_value(params)?),
        told::DidChangeTextDocument::METHOD => workspace.change(serde_json::from_value(params)?),
        told::DidCloseTextDocument::METHOD => workspace.close(serde_json::from_value(params)?),
        told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => {
            workspace.check_all()
        }
        _ => {}
    }
    Ok(())
}

fn answer(workspace: &mut Workspace, request: Request) -> Response {
    workspace.settle();
    let workspace = &*workspace;
    match request.method.as_str() {
        asked::GotoDefinition::METHOD => respond::<asked::GotoDefinition>(request, |it| {
            Ok(Some(answers::definition(workspace, &it.text_document_position_params).into()))
        }),
        asked::References::METHOD => respond::<asked::References>(request, |it| {
            let includes_declaration = it.context.include_declaration;
            Ok(Some(answers::references(
                workspace,
                &it.text_document_position,
                includes_declaration,
            )))
        }),
        asked::HoverRequest::METHOD => respond::<asked::HoverRequest>(request, |it| {
            Ok(answers::hover(workspace, &it.text_document_position_params))
        }),
        asked::Completion::METHOD => respond::<asked::Completion>(request, |it| {
            Ok(completion::complete(workspace, &it.text_document_position).map(Into::into))
        }),
        asked::DocumentSymbolRequest::METHOD => {
            respond::<asked::DocumentSymbolRequest>(request, |it| {
                Ok(Some(answers::outline(workspace, &it.text_document.uri).into()))
            })
        }
        asked::WorkspaceSymbolRequest::METHOD => {
            respond::<asked::WorkspaceSymbolRequest>(request, |it| {
                Ok(Some(WorkspaceSymbolResponse::Flat(answers::search(workspace, &it.query))))
            })
        }
        asked::PrepareRenameRequest::METHOD => {
            respond::<asked::PrepareRenameRequest>(request, |it| {
                Ok(rename::prepare(workspace, &it).map(PrepareRenameResponse::Range))
            })
        }
        asked::Rename::METHOD => respond::<asked::Rename>(request, |it| {
            rename::rename(workspace, &it.text_document_position, &it.new_name).map(Some)
        }),
        asked::Shutdown::METHOD => Response::new_ok(request.id, ()),
        unknown => {
            let message = format!("{unknown} is not supported");
            Response::new_err(request.id, ErrorCode::MethodNotFound as i32, message)
        }
    }
}

fn respond<R: asked::Request>(
    Request { id, params, .. }: Request,
    work: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Response {
    match serde_json::from_value(params).map(work) {
        Ok(Ok(result)) => Response::new_ok(id, result),
        Ok(Err(refusal)) => Response::new_err(id, ErrorCode::RequestFailed as i32, refusal),
        Err(flaw) => Response::new_err(id, ErrorCode::InvalidParams as i32, flaw.to_string()),
    }
}
