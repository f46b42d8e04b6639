//! `set-option` and `get-option`.

use super::refusal::Result;
use super::session::Response;
use super::syntax::{Expr, Kind};

/// The options that are known, with their first values.
///
/// Models, cores and assignments are always to be had, nothing is random, and there are no
/// diagnostics, so most of these are only remembered.
const KNOWN: [(&str, &str); 15] = [
    (":print-success", "false"),
    (":global-declarations", "false"),
    (":produce-assertions", "false"),
    (":produce-assignments", "false"),
    (":produce-models", "false"),
    (":produce-proofs", "false"),
    (":produce-unsat-assumptions", "false"),
    (":produce-unsat-cores", "false"),
    (":incremental", "true"),
    (":random-seed", "0"),
    (":reproducible-resource-limit", "0"),
    (":verbosity", "0"),
    (":diagnostic-output-channel", "\"stderr\""),
    (":regular-output-channel", "\"stdout\""),
    (":interactive-mode", "false"),
];

/// These keep their first values.
const FIXED: [&str; 3] = [
    ":produce-proofs",
    ":reproducible-resource-limit",
    ":regular-output-channel",
];

#[derive(Default)]
pub(super) struct Settings {
    changed: Vec<(&'static str, String)>,
    pub print_success: bool,
    pub global_declarations: bool,
    pub keep_assertions: bool,
}

impl Settings {
    pub fn set(&mut self, keyword: Expr, value: Option<Expr>) -> Result<Response> {
        let Some((name, first)) = known(keyword)? else {
            return Ok(Response::Unsupported);
        };
        let value = value.ok_or_else(|| keyword.complaint("a value must follow"))?;
        let (fits, expected) = match first {
            "true" | "false" => (
                matches!(value.bytes(), b"true" | b"false"),
                "`true` or `false`",
            ),
            "0" => (value.kind() == Kind::Numeral, "a numeral"),
            _ => (value.kind() == Kind::String, "a string"),
        };
        if !fits {
            return Err(value.expected(expected));
        }
        let value = value.text().into_owned();
        match name {
            ":print-success" => self.print_success = value == "true",
            ":global-declarations" => self.global_declarations = value == "true",
            ":produce-assertions" | ":interactive-mode" => self.keep_assertions = value == "true",
            _ if FIXED.contains(&name) && value != first => return Ok(Response::Unsupported),
            _ => {}
        }
        self.changed.retain(|entry| entry.0 != name);
        self.changed.push((name, value));
        Ok(Response::Success)
    }

    pub fn get(&self, keyword: Expr) -> Result<Response> {
        Ok(
            known(keyword)?.map_or(Response::Unsupported, |(name, first)| {
                let changed = self.changed.iter().find(|entry| entry.0 == name);
                Response::Text(changed.map_or(first, |entry| &entry.1).to_owned())
            }),
        )
    }
}

fn known(keyword: Expr) -> Result<Option<(&'static str, &'static str)>> {
    let spelling = match keyword.bytes() {
        _ if keyword.kind() != Kind::Keyword => return Err(keyword.expected("a keyword")),
        b":global-decls" => b":global-declarations",
        spelling => spelling,
    };
    Ok(KNOWN
        .into_iter()
        .find(|entry| entry.0.as_bytes() == spelling))
}
