//! JSON whose objects keep their fields in the order in which they were written.
//!
//! `serde_json` does that only under a feature, which Cargo would switch on for every crate that is
//! built together with this one, and which would change their output.

use serde::ser::{Serialize, Serializer};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Json {
    /// A null, a Boolean, a number or a string.
    Scalar(serde_json::Value),
    Array(Vec<Json>),
    Object(Vec<(String, Json)>),
}

/// An object with these fields, whose values convert to [`Json`].
macro_rules! object {
    ($($key:literal: $value:expr),* $(,)?) => {
        Json::Object(vec![$(($key.to_owned(), Json::from($value))),*])
    };
}
pub(crate) use object;

impl Json {
    pub const NULL: Json = Json::Scalar(serde_json::Value::Null);

    /// The indented text, with its final line break.
    pub fn to_text(&self) -> String {
        serde_json::to_string_pretty(self).expect("keys are strings") + "\n"
    }

    /// This object, with one more field if there is a value for it.
    pub fn with(self, key: &str, value: Option<impl Into<Json>>) -> Json {
        let field = value.map(|value| (key.to_owned(), value.into()));
        self.merge(field.into_iter().collect())
    }

    /// The fields of this object, and then those of another.
    pub fn merge(self, more: Json) -> Json {
        match (self, more) {
            (Json::Object(first), Json::Object(second)) => Json::Object([first, second].concat()),
            _ => unreachable!("only objects are merged"),
        }
    }
}

impl Serialize for Json {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Json::Scalar(value) => value.serialize(serializer),
            Json::Array(items) => serializer.collect_seq(items),
            Json::Object(fields) => serializer.collect_map(fields.iter().map(|it| (&it.0, &it.1))),
        }
    }
}

macro_rules! scalars {
    ($($scalar:ty),*) => {$(
        impl From<$scalar> for Json {
            fn from(value: $scalar) -> Json {
                Json::Scalar(value.into())
            }
        }
    )*};
}
scalars!(bool, u32, usize, i64, f64, &str, String);

impl<T: Into<Json>> From<Option<T>> for Json {
    fn from(value: Option<T>) -> Json {
        value.map_or(Json::NULL, Into::into)
    }
}

impl From<&Vec<String>> for Json {
    fn from(names: &Vec<String>) -> Json {
        names.iter().map(|name| Json::from(name.as_str())).collect()
    }
}

impl FromIterator<Json> for Json {
    fn from_iter<I: IntoIterator<Item = Json>>(items: I) -> Json {
        Json::Array(items.into_iter().collect())
    }
}

impl FromIterator<(String, Json)> for Json {
    fn from_iter<I: IntoIterator<Item = (String, Json)>>(fields: I) -> Json {
        Json::Object(fields.into_iter().collect())
    }
}
