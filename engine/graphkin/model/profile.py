"""What each stage of a statement let through, for PROFILE."""

import threading
from dataclasses import dataclass
from typing import Any


@dataclass(slots=True)
class Stage:
    candidates: int = 0
    passed: int = 0
    seconds: float = 0.0


class Profile:
    """Sums over segments and threads; stages keep the order in which they first ran."""

    def __init__(self) -> None:
        self.stages: dict[str, Stage] = {}
        self.searched = 0  # graphs that were handed to a search, before its filters
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Profile, (), {"stages": self.stages, "searched": self.searched}

    def record(self, name: str, candidates: int, passed: int, seconds: float) -> None:
        with self._lock:
            stage = self.stages.setdefault(name, Stage())
            stage.candidates += candidates
            stage.passed += passed
            stage.seconds += seconds
