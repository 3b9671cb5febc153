//! GreatSPN's older format, a `.net` file with a `.def` file beside it.

use parsched_text::Fault;

/// A `.net` file opens with `|0|`. A `.def` file opens with `|` and a number, and has a line `%`.
pub(super) fn refuse(text: &str) -> Result<(), Fault> {
    let Some(rest) = text.trim_start().strip_prefix('|') else { return Ok(()) };
    let kind = if rest.starts_with("0|") {
        "a .net file"
    } else if rest.lines().any(|line| line.trim() == "%") {
        "a .def file"
    } else {
        return Ok(());
    };
    let message = format!(
        "this is {kind} of GreatSPN, whose older format of .net and .def is not read; import the \
         .net file in GreatSPN's editor, save the project as .PNPRO, and give that file"
    );
    Err(Fault::new(message).at_line(1))
}
