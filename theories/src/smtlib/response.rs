//! What a command that was carried out has to say.

pub(super) enum Response {
    Success,
    Text(String),
    /// To an option or a flag, which no answer depends on.
    Unsupported,
    Exit,
}
