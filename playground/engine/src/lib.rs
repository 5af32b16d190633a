//! The generator as the playground's page calls it: a request in JSON, and an answer in JSON.
//! `playground/src/protocol.ts` has the same requests and answers for the page.
//!
//! The page runs two copies. One edits the spec's text, which is always quick. The other builds the
//! filters in a worker, which the page can stop.

mod built;
mod document;
mod files;
mod form;
mod macro_call;
#[cfg(target_family = "wasm")]
mod wasm;

use serde::Deserialize;
use serde_json::json;

use built::{BuiltSpec, Imports, Tab};
use document::{Document, Selection};
use files::Bytes;

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum PageRequest {
    Keys {},
    Imports {
        spec: String,
    },
    Form {
        spec: String,
        place: Selection,
    },
    Edit {
        spec: String,
        place: Selection,
        change: form::FormEdit,
    },
    Open {
        spec: String,
        place: Selection,
        keep: bool,
        name: String,
        bytes: Bytes,
    },
    Build {
        spec: String,
        imports: Imports,
    },
    Summary {
        filter: String,
    },
    Curves {
        variant: usize,
        stops: Vec<usize>,
    },
    Output {
        tab: Tab,
    },
}

/// Answers the page's requests. It remembers the spec that was built last.
#[derive(Default)]
pub struct Engine {
    built: Option<BuiltSpec>,
}

impl Engine {
    /// The answer is `null` for a request that is malformed, or that asks for what does not exist.
    pub fn answer(&mut self, request: &[u8]) -> String {
        let request = serde_json::from_slice(request).ok();
        json!(request.and_then(|request| self.serve(request))).to_string()
    }

    fn serve(&mut self, request: PageRequest) -> Option<serde_json::Value> {
        Some(match request {
            PageRequest::Keys {} => json!(form::keys()),
            PageRequest::Imports { spec } => {
                json!(files::imports(Document::parse(&spec)?.0.as_item()))
            }
            PageRequest::Form { spec, place } => json!(form::read(&spec, &place)),
            PageRequest::Edit {
                spec,
                place,
                change,
            } => json!(form::write(&spec, &place, &change)),
            PageRequest::Open {
                spec,
                place,
                keep,
                name,
                bytes,
            } => json!(files::open(&spec, &place, keep, &name, &bytes)),
            PageRequest::Build { spec, imports } => {
                json!(self.built.insert(BuiltSpec::new(spec, imports)).findings())
            }
            PageRequest::Summary { filter } => json!(self.built.as_mut()?.show(&filter)),
            PageRequest::Curves { variant, stops } => {
                json!(self.built.as_ref()?.curves(variant, &stops))
            }
            PageRequest::Output { tab } => json!(self.built.as_ref()?.output(tab)),
        })
    }
}
