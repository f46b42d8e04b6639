//! Why there is no verdict.

use throng_theories::internal::InternalError;

use crate::syntax::Diagnostic;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] Diagnostic),
    /// An answer of the solver failed its check.
    #[error("{0}")]
    Internal(String),
}

impl From<InternalError> for Error {
    fn from(error: InternalError) -> Self {
        Error::Internal(error.0)
    }
}
