//! Work on a thread of its own, which stops to ask questions.
//!
//! Evaluation needs a larger stack than Node's, and a hook can run only on Node's. So the work never calls JavaScript:
//! it hands out a question and waits. An exception then unwinds no Rust, and an exit waits for no callback.

use std::sync::mpsc::{self, Receiver, Sender};
use std::{io, mem, thread};

use gen_schemas::schemars::Schema;

pub enum Turn<T> {
    Question(String),
    Done(T),
}

/// Puts a question, and waits for its answer.
pub type Asker = Box<dyn Fn(String) -> Option<Schema> + Send + Sync>;

enum Message<T> {
    Question(String, Sender<Schema>),
    Done(T),
}

enum State<T> {
    Ready(Box<dyn FnOnce(Asker) -> T + Send>),
    Waiting(Receiver<Message<T>>, Sender<Schema>),
    Over,
}

pub struct Conversation<T>(State<T>);

impl<T: Send + 'static> Conversation<T> {
    /// The thread starts with the first turn, so calls that wait in Node's pool hold none.
    pub fn new(work: impl FnOnce(Asker) -> T + Send + 'static) -> Self {
        Self(State::Ready(Box::new(work)))
    }

    /// Answers the last question, and waits for the next or for the result.
    pub fn next(&mut self, answer: Option<Schema>) -> io::Result<Turn<T>> {
        let messages = match mem::replace(&mut self.0, State::Over) {
            State::Ready(work) => start(work)?,
            State::Waiting(messages, reply) => {
                answer.into_iter().for_each(|schema| _ = reply.send(schema));
                messages
            }
            State::Over => return Err(io::Error::other("this call is over")),
        };
        match messages.recv().map_err(|_| io::Error::other("a bug in gen-schemas stopped this call"))? {
            Message::Done(result) => Ok(Turn::Done(result)),
            Message::Question(question, reply) => {
                self.0 = State::Waiting(messages, reply);
                Ok(Turn::Question(question))
            }
        }
    }

    /// From now on each question is answered with `None`.
    pub fn close(&mut self) {
        self.0 = State::Over;
    }
}

fn start<T: Send + 'static>(work: Box<dyn FnOnce(Asker) -> T + Send>) -> io::Result<Receiver<Message<T>>> {
    let (sender, messages) = mpsc::channel();
    let questions = sender.clone();
    let ask = move |question| {
        let (reply, answer) = mpsc::channel();
        questions.send(Message::Question(question, reply)).ok()?;
        answer.recv().ok()
    };
    thread::Builder::new().spawn(move || _ = sender.send(Message::Done(work(Box::new(ask)))))?;
    Ok(messages)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_answer_reaches_its_question() {
        let mut conversation = Conversation::new(|ask| ["a", "b"].map(|question| ask(question.to_owned())));
        assert!(matches!(conversation.next(None), Ok(Turn::Question(question)) if question == "a"));
        assert!(matches!(conversation.next(None), Ok(Turn::Question(question)) if question == "b"));
        assert!(matches!(conversation.next(Some(true.into())), Ok(Turn::Done([None, Some(_)]))));
        assert!(conversation.next(None).is_err());
    }

    #[test]
    fn closing_lets_the_work_end() {
        let (sender, ended) = mpsc::channel();
        let mut conversation = Conversation::new(move |ask| _ = sender.send([ask(String::new()), ask(String::new())]));
        assert!(matches!(conversation.next(None), Ok(Turn::Question(_))));
        conversation.close();
        assert_eq!(ended.recv(), Ok([None, None]));
    }

    #[test]
    fn a_panic_is_an_error() {
        assert!(Conversation::<()>::new(|_| panic!("on purpose")).next(None).is_err());
    }
}
