//! Why the solver refused a request.

/// Why a request was refused. The solver is as it was before, and can be used further.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The arguments are too few, too many or of the wrong sorts.
    #[error("expected {expected}, found {found}")]
    #[non_exhaustive]
    Sort {
        /// What would have been accepted, in words.
        expected: String,
        /// The sorts that were given, in words.
        found: String,
    },
    /// A product of two terms that are not constant, or a divisor that is not constant.
    #[error("nonlinear arithmetic is not supported: a factor or divisor must be constant")]
    Nonlinear,
    /// A size limit was reached. The text names it.
    #[error("too large: {0}")]
    TooLarge(&'static str),
    /// A term, sort, function or model was made by another solver.
    #[error("the handle belongs to another solver")]
    ForeignHandle,
    /// There was a `pop` without a `push`.
    #[error("there is no scope to pop")]
    NoScope,
    /// An answer failed the solver's own check, which is a bug in the solver.
    #[error("internal error: {0}")]
    Internal(String),
}
