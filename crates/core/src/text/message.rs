//! A sentence in pieces, so that its facts can be compared and its remedies worded for whoever reads it.

use super::Wording;
use std::fmt::{self, Display};

use serde::Serialize;

use super::place::Place;
use super::remedy::Remedy;

/// What `message!` makes. It is displayed as the command words it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Message(pub(super) Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Piece {
    /// Our own words, or the user's.
    Text(String),
    /// Notes that differ only in numbers and examples are said once.
    Number(String),
    Example(String),
    Place(Place),
    /// The place that all the rest is about.
    At(Place),
    Remedy(Remedy),
    /// What only a terminal can follow, and what the page says for it.
    Either {
        command: Message,
        page: Message,
    },
}

/// Makes a [`Message`](crate::text::Message) of a text and an argument for each `{}` in it.
#[macro_export]
macro_rules! message {
    ($template:literal $(, $argument:expr)* $(,)?) => {{
        // The compiler counts the arguments.
        let _ = format_args!($template $(, stringify!($argument))*);
        $crate::text::Message::filled($template, vec![$($crate::text::Fact::to_message(&$argument)),*])
    }};
}

/// What can stand in a message.
pub trait Fact {
    fn to_message(&self) -> Message;
}

macro_rules! facts {
    ($($type:ty => $piece:ident),*) => {$(
        impl Fact for $type {
            fn to_message(&self) -> Message {
                Piece::$piece(self.to_string()).into()
            }
        }
    )*};
}
facts!(str => Text, String => Text, usize => Number, u64 => Number, f64 => Number);

impl Fact for Place {
    fn to_message(&self) -> Message {
        Piece::Place(self.clone()).into()
    }
}

impl Fact for Message {
    fn to_message(&self) -> Message {
        self.clone()
    }
}

impl<T: Fact + ?Sized> Fact for &T {
    fn to_message(&self) -> Message {
        T::to_message(self)
    }
}

impl Message {
    #[doc(hidden)]
    pub fn filled(template: &'static str, facts: Vec<Self>) -> Self {
        let (mut pieces, mut facts) = (Vec::new(), facts.into_iter());
        for words in template.split("{}") {
            pieces.extend((!words.is_empty()).then(|| Piece::Text(words.into())));
            pieces.extend(facts.next().unwrap_or_default().0);
        }
        Self(pieces)
    }

    /// This message, about a place.
    pub(crate) fn at(mut self, place: &Place) -> Self {
        self.0.insert(0, Piece::At(place.clone()));
        self
    }

    /// "1 row", "2 rows".
    pub fn count(count: usize, noun: &str) -> Self {
        Self(vec![
            Piece::Number(count.to_string()),
            Piece::Text(format!(" {noun}{}", if count == 1 { "" } else { "s" })),
        ])
    }

    /// A number as it is to be shown.
    pub fn number(digits: String) -> Self {
        Piece::Number(digits).into()
    }

    /// Text that only illustrates, so that any other experiment's would do as well.
    pub fn example(text: String) -> Self {
        Piece::Example(text).into()
    }
}

impl From<Piece> for Message {
    fn from(piece: Piece) -> Self {
        Self(vec![piece])
    }
}

impl<T: AsRef<str>> From<T> for Message {
    fn from(sentence: T) -> Self {
        Piece::Text(sentence.as_ref().into()).into()
    }
}

impl Message {
    pub fn worded(&self, wording: Wording) -> String {
        let words = |piece: &Piece| match piece {
            Piece::Text(text) | Piece::Number(text) | Piece::Example(text) => text.clone(),
            Piece::Place(place) => place.to_string(),
            Piece::At(place) => format!("{place}: "),
            Piece::Remedy(remedy) => remedy.worded(wording),
            Piece::Either { command, .. } => command.worded(wording),
        };
        self.0.iter().map(words).collect()
    }
}

impl Display for Message {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.worded(Wording::Command))
    }
}

/// What only a terminal can follow, and what the page says for it.
pub fn either(command: Message, page: Message) -> Message {
    Piece::Either { command, page }.into()
}

/// Words that the page leaves out.
pub fn in_terminal(words: &'static str) -> Message {
    either(words.to_message(), Message::default())
}

impl Fact for Remedy {
    fn to_message(&self) -> Message {
        Piece::Remedy(self.clone()).into()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_users_text_is_never_taken_for_a_remedy_or_a_gap() {
        let message = message!(
            "{} has {}; give {}",
            "--x {}",
            Message::count(2, "zero"),
            Remedy::set("max_missing", "0")
        );
        assert_eq!(message.to_string(), "--x {} has 2 zeros; give --max-missing 0");
        let pieces = json!(message);
        assert_eq!(pieces[0], json!({ "text": "--x {}" }));
        assert_eq!(pieces[5], json!({ "remedy": { "name": "max_missing", "value": "0" } }));
    }
}
