//! The native part of the npm package. `npm/src/native.ts` describes it from the other side.
//!
//! Requests, schemas and reports cross as JSON text, which JavaScript parses faster than Node-API builds objects.

mod conversation;
pub mod diff;
mod request;

use std::sync::{Arc, Mutex, PoisonError};

use gen_schemas::camino::Utf8Path;
use gen_schemas::{Diagnostic, Error, Options};
use napi::bindgen_prelude::AsyncTask;
use napi_derive::napi;

use conversation::{Conversation, Turn};
use request::{Outcome, Product, Request};

fn refusal(why: impl ToString) -> napi::Error {
    napi::Error::from_reason(why.to_string())
}

/// A diagnostic, for programs and for people.
#[napi(object, object_from_js = false)]
pub struct Report {
    pub json: String,
    pub text: String,
}

fn reports(diagnostics: &[Diagnostic]) -> Vec<Report> {
    diagnostics.iter().map(|one| Report { json: one.to_json(), text: one.to_report() }).collect()
}

fn faults<T>(result: Result<T, Error>) -> Vec<Report> {
    result.err().map_or_else(Vec::new, |error| reports(error.diagnostics()))
}

/// A question for the hook, or else the result.
#[napi(object, object_from_js = false)]
#[derive(Default)]
pub struct Step {
    pub question: Option<String>,
    pub json: Option<String>,
    pub validator: Option<Validator>,
    pub inputs: Option<Inputs>,
    pub reports: Vec<Report>,
}

impl From<Turn<Outcome>> for Step {
    fn from(turn: Turn<Outcome>) -> Self {
        let Outcome { product, diagnostics, inputs } = match turn {
            Turn::Question(question) => return Self { question: Some(question), ..Self::default() },
            Turn::Done(outcome) => outcome,
        };
        let step =
            Self { reports: reports(&diagnostics), inputs: inputs.map(|inner| Inputs { inner }), ..Self::default() };
        match product {
            Some(Product::Json(json)) => Self { json: Some(json), ..step },
            Some(Product::Validator(inner)) => Self { validator: Some(Validator { inner }), ..step },
            None => step,
        }
    }
}

/// The faults of a request's options.
#[napi(catch_unwind)]
pub fn check_options(options: String) -> napi::Result<Vec<Report>> {
    Ok(faults(Options::from_keys(&serde_json::from_str(&options).map_err(refusal)?)))
}

/// One request being carried out. JavaScript takes its steps, and calls the hook between them.
#[napi]
pub struct Call {
    conversation: Arc<Mutex<Conversation<Outcome>>>,
}

#[napi]
impl Call {
    #[napi(constructor, catch_unwind)]
    pub fn new(request: String) -> napi::Result<Self> {
        let request: Request = serde_json::from_str(&request).map_err(refusal)?;
        Ok(Self { conversation: Arc::new(Mutex::new(Conversation::new(|asker| request.run(asker)))) })
    }

    /// `answer` is the hook's schema for the last question.
    #[napi(catch_unwind)]
    pub fn step(&self, answer: Option<String>) -> napi::Result<Step> {
        PendingStep { conversation: self.conversation.clone(), answer }.take().map(Step::from)
    }

    #[napi(catch_unwind)]
    pub fn step_async(&self, answer: Option<String>) -> AsyncTask<PendingStep> {
        AsyncTask::new(PendingStep { conversation: self.conversation.clone(), answer })
    }

    /// Lets the work run out with no more questions.
    #[napi(catch_unwind)]
    pub fn close(&self) {
        self.conversation.lock().unwrap_or_else(PoisonError::into_inner).close();
    }
}

pub struct PendingStep {
    conversation: Arc<Mutex<Conversation<Outcome>>>,
    answer: Option<String>,
}

impl PendingStep {
    fn take(&self) -> napi::Result<Turn<Outcome>> {
        let answer = self.answer.as_deref().map(serde_json::from_str).transpose();
        let answer = answer.map_err(|error| refusal(format!("cannot read the hook's schema: {error}")))?;
        self.conversation.lock().unwrap_or_else(PoisonError::into_inner).next(answer).map_err(refusal)
    }
}

impl napi::Task for PendingStep {
    type Output = Turn<Outcome>;
    type JsValue = Step;

    fn compute(&mut self) -> napi::Result<Self::Output> {
        self.take()
    }

    fn resolve(&mut self, _: napi::Env, turn: Self::Output) -> napi::Result<Step> {
        Ok(turn.into())
    }
}

#[napi]
pub struct Inputs {
    inner: gen_schemas::Inputs,
}

fn texts<'p>(paths: impl Iterator<Item = &'p Utf8Path>) -> Vec<String> {
    paths.map(ToString::to_string).collect()
}

#[napi]
impl Inputs {
    #[napi(catch_unwind)]
    pub fn are_current(&self) -> bool {
        self.inner.are_current()
    }

    #[napi(catch_unwind)]
    pub fn files(&self) -> Vec<String> {
        texts(self.inner.files())
    }

    #[napi(catch_unwind)]
    pub fn whole_files(&self) -> Vec<String> {
        texts(self.inner.whole_files())
    }

    #[napi(catch_unwind)]
    pub fn missing(&self) -> Vec<String> {
        texts(self.inner.missing())
    }

    #[napi(catch_unwind)]
    pub fn folders(&self) -> Vec<String> {
        texts(self.inner.folders())
    }
}

#[napi]
pub struct Validator {
    inner: gen_schemas::Validator,
}

#[napi]
impl Validator {
    #[napi(catch_unwind)]
    pub fn is_valid(&self, json: String) -> bool {
        // The reader of data files takes more than serde does, such as deeper nesting.
        serde_json::from_str(&json)
            .map_or_else(|_| self.inner.validate("value.json", &json).is_ok(), |value| self.inner.is_valid(&value))
    }

    #[napi(catch_unwind)]
    pub fn explain(&self, name: String, text: String) -> Vec<Report> {
        faults(self.inner.validate(&name, &text))
    }
}
