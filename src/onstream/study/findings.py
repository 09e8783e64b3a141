"""What the analyses of a study found, and what they read."""

from dataclasses import dataclass

from onstream.availability.diagram import Block


@dataclass(frozen=True)
class Analysis:
    run: str
    file: str
    title: str | None
    result: object | None
    error: str | None = None
    _files: tuple[str, ...] = ()  # all that it read
    _blocks: tuple[Block, ...] = ()


@dataclass(frozen=True)
class Input:
    file: str
    sha256: str


@dataclass(frozen=True)
class Findings:
    name: str
    analyses: tuple[Analysis, ...]
    inputs: tuple[Input, ...]
    seed: int
    version: str
    warnings: tuple[str, ...]
