"""What a worker sends back in place of an answer."""


class Fault(Exception):
    """A run that failed. `path` leads to the field at fault, where one is."""

    def __init__(self, message: str, path: tuple[str | int, ...] | None = None) -> None:
        super().__init__(message, path)
        self.message, self.path = message, path
