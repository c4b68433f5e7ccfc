//! What the page's worker calls. Files come and go as a [`Bundle`], and everything else as the JSON of `page/protocol.ts`.

mod example;
mod jobs;
mod request;
mod sorting;

use std::io::{Cursor, Write};
use std::sync::Arc;

use cophase::{Error, Observer, Progress};
use cophase_read::text::{Files, MemoryFiles};
use serde::Serialize;
use serde_json::json;
use wasm_bindgen::prelude::*;

use request::Request;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = reportProgress)]
    fn report_progress(stage: &str, done: f64, total: f64);

    /// A panic ends the worker in the same way as a lack of memory does, so it says what it is first.
    #[wasm_bindgen(js_name = reportBug)]
    fn report_bug(message: &str);
}

#[wasm_bindgen(start)]
pub fn start() {
    std::panic::set_hook(Box::new(|panic| report_bug(&panic.to_string())));
}

struct Page;

impl Observer for Page {
    fn progress(&self, progress: Progress) {
        report_progress(&progress.stage.to_string(), progress.done as f64, progress.total as f64);
    }
}

/// Files by their paths, and warnings about them.
#[wasm_bindgen]
#[derive(Default)]
pub struct Bundle {
    files: Vec<(String, Arc<[u8]>)>,
    warnings: Vec<String>,
}

#[wasm_bindgen]
impl Bundle {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    pub fn example() -> Result<Self, String> {
        Ok(Self::of(example::files().map_err(failure)?, Vec::new()))
    }

    pub fn add(&mut self, path: String, bytes: Vec<u8>) {
        self.files.push((path, bytes.into()));
    }

    pub fn paths(&self) -> Vec<String> {
        self.files.iter().map(|(path, _)| path.clone()).collect()
    }

    pub fn bytes(&self, index: usize) -> Option<Vec<u8>> {
        self.files.get(index).map(|(_, bytes)| bytes.to_vec())
    }

    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// What each file or folder seems to be.
    pub fn sort(&self) -> String {
        json!(sorting::sort(&self.tree(), &self.paths())).to_string()
    }

    /// The table of samples.
    pub fn survey(&self, request: &str) -> Result<String, String> {
        self.answer(request, jobs::survey)
    }

    /// What a pasted block says of the samples.
    pub fn paste(&self, request: &str) -> Result<String, String> {
        self.answer(request, jobs::paste)
    }

    /// What a run would say before it fits anything.
    pub fn check(&self, request: &str) -> Result<String, String> {
        self.answer(request, jobs::check)
    }

    /// The files of a results folder.
    pub fn analyse(&self, request: &str) -> Result<Self, String> {
        let finished =
            Request::parse(request).and_then(|request| jobs::analyse(&request, &self.tree(), &Page));
        finished.map(|(files, warnings)| Self::of(files, warnings)).map_err(failure)
    }

    pub fn zip(&self) -> Result<Vec<u8>, String> {
        let pack = || -> zip::result::ZipResult<Vec<u8>> {
            let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
            for (path, bytes) in &self.files {
                archive
                    .start_file(path, zip::write::SimpleFileOptions::default().compression_level(Some(2)))?;
                archive.write_all(bytes)?;
            }
            Ok(archive.finish()?.into_inner())
        };
        pack().map_err(|error| failure(Error::Internal(format!("cannot make the zip file: {error}"))))
    }
}

impl Bundle {
    fn of(files: Vec<(String, Vec<u8>)>, warnings: Vec<String>) -> Self {
        Self { files: files.into_iter().map(|(path, bytes)| (path, bytes.into())).collect(), warnings }
    }

    fn tree(&self) -> Arc<dyn Files> {
        Arc::new(self.files.iter().cloned().collect::<MemoryFiles>())
    }

    fn answer<T: Serialize>(
        &self,
        request: &str,
        job: fn(&Request, &Arc<dyn Files>) -> cophase::Result<T>,
    ) -> Result<String, String> {
        let answer = Request::parse(request).and_then(|request| job(&request, &self.tree()));
        answer.map(|answer| json!(answer).to_string()).map_err(failure)
    }
}

fn failure(error: Error) -> String {
    json!(error.pieces()).to_string()
}
