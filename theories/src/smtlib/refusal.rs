//! Why a command was not carried out.

use crate::search::InternalError;

pub(super) type Result<T> = std::result::Result<T, Refusal>;

#[derive(Debug)]
pub(super) enum Refusal {
    /// A message, and the offset in the command of what it is about.
    Error(u32, String),
    Unsupported,
    Timeout,
    Internal(InternalError),
}
