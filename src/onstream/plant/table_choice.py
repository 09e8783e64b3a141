"""Which part of a table is the plant. This stands apart so that reading YAML loads no reader of tables."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TableChoice:
    sheet: str | None = None
    where: tuple[str, ...] = ()
    headers: tuple[tuple[str, str], ...] = ()  # key, and the header that holds it
