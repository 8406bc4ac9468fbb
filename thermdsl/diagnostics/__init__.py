"""One diagnostic type for the terminal, JSON and editors."""

from thermdsl.diagnostics.diagnostic import Diagnostic, Fix, ModelError, Note, error, warning
from thermdsl.diagnostics.source import Source, Span

__all__ = ["Diagnostic", "Fix", "ModelError", "Note", "Source", "Span", "error", "warning"]
