//! Where responses go, and how a script changes that.

use std::io::{self, ErrorKind, Write};

/// One of the two streams that a script can redirect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    /// `:regular-output-channel`, for responses. At first it is `stdout`.
    Regular,
    /// `:diagnostic-output-channel`, to which the library writes nothing. At first it is `stderr`.
    Diagnostic,
}

/// A writer of the regular channel, for [`run_redirectable`](super::run_redirectable).
pub trait Output: Write {
    /// Sends a channel to `stdout`, to `stderr`, or to the end of the file with this name.
    ///
    /// An error becomes the response of the command, which is `unsupported` for
    /// [`ErrorKind::Unsupported`].
    fn redirect(&mut self, channel: Channel, name: &str) -> io::Result<()>;
}

/// A writer that stands for `stdout`, and that keeps all responses.
pub(super) struct Fixed<W>(pub W);

impl<W: Write> Write for Fixed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

impl<W: Write> Output for Fixed<W> {
    fn redirect(&mut self, channel: Channel, name: &str) -> io::Result<()> {
        match (channel, name) {
            (Channel::Diagnostic, _) | (Channel::Regular, "stdout") => Ok(()),
            (Channel::Regular, _) => Err(ErrorKind::Unsupported.into()),
        }
    }
}
