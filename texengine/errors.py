"""The one exception that users are meant to read."""


class TexengineError(ValueError):
    """Bad input or a broken installation. The message names the cause and the fix."""


OUT_OF_MEMORY = (
    "There is not enough memory; close other programs, or try a smaller size, draft quality or the cpu device."
)


def explain(error: BaseException) -> str | None:
    """What to tell the user, or None if `error` is a bug."""
    if (
        isinstance(error, MemoryError)
        or type(error).__name__ == "OutOfMemoryError"
        or "MPS backend out of" in str(error)
    ):
        return OUT_OF_MEMORY
    return str(error) if isinstance(error, TexengineError) else None
