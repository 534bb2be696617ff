"""What passes between a caller and a run's process: the request, prints, logs and questions."""

import contextlib
import io
import logging
import sys
import threading
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

from csrap_sched.engines.processes.frame_pipe import FramePipe
from csrap_sched.engines.processes.surroundings import Surroundings

Message = tuple[Literal["progress", "side_progress", "output", "log", "result", "error"], Any]
CANCEL = "cancel"  # from the caller: end the task that is under way

_collected: ContextVar[list[Message] | None] = ContextVar("collected", default=None)
_lock = threading.RLock()
_pipe: Connection  # in the run's process: to its worker
_frame_pipe: FramePipe  # and straight to the caller


class Request(NamedTuple):
    task: bytes
    needs_ns3: bool
    timeout_s: float | None
    surroundings: Surroundings
    temporary: list[Path]  # the caller's folders, for the worker to remove if the caller dies


def connect(pipe: Connection, frame_pipe: Connection) -> None:
    """In the run's process: from here on, prints go to the caller, also if that is a notebook."""
    global _pipe, _frame_pipe
    _pipe, _frame_pipe = pipe, FramePipe(frame_pipe)
    sys.stdout = sys.stderr = _Prints()


def send(message: Message) -> None:
    with _lock:
        _pipe.send(message)


def ask_caller(question: tuple[Any, ...], awake: bool) -> Any:
    _frame_pipe.send(question)
    return _frame_pipe.receive(awake)


def deliver(message: Message) -> None:
    """In the caller: do what the scheduler's print or log call would have done here."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
    elif message[0] == "output":
        sys.stderr.write(message[1])
    else:
        name, fields = message[1]
        record = logging.makeLogRecord(fields)
        if logging.getLogger(record.name).filter(record):
            for handler in logging.getLogger(name).handlers:
                if record.levelno >= handler.level:
                    handler.handle(record)


@contextlib.contextmanager
def collecting() -> Iterator[list[Message]]:
    """Keep this thread's messages, for a caller on another machine to `deliver`."""
    messages: list[Message] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


@dataclass(frozen=True)
class Loggers:
    """The caller's set-up of `logging`."""

    states: dict[str, tuple[int, bool, bool, bool]]  # level, propagates, disabled, has handlers
    disabled_up_to: int

    @classmethod
    def as_set_up(cls) -> Self:
        named = list(logging.root.manager.loggerDict.values())
        states = {
            each.name: (each.level, each.propagate, each.disabled, bool(each.handlers))
            for each in (logging.root, *named)
            if isinstance(each, logging.Logger)
        }
        return cls(states, logging.root.manager.disable)

    def forward(self) -> None:
        """In the run's process: the same loggers, whose handlers are the caller's."""
        logging.disable(self.disabled_up_to)
        for name, (level, propagates, disabled, has_handlers) in self.states.items():
            logger = logging.getLogger(name)
            logger.level, logger.propagate, logger.disabled = level, propagates, disabled
            logger.handlers = [_Records(name)] if has_handlers else []
        logging.root.setLevel(logging.root.level)  # clears what the loggers remember of levels


class _Prints(io.TextIOBase):
    encoding = "utf-8"

    def write(self, text: str) -> int:
        send(("output", text))
        return len(text)

    def fileno(self) -> int:
        return 2


class _Records(logging.Handler):
    def __init__(self, logger: str) -> None:
        super().__init__()
        self._logger = logger

    def emit(self, record: logging.LogRecord) -> None:
        self.format(record)  # fills in exc_text
        plain = str, int, float, type(None)
        fields = {k: v if type(v) in (*plain, bool) else str(v) for k, v in vars(record).items()}
        fields |= {"msg": record.getMessage(), "args": None, "exc_info": None}
        send(("log", (self._logger, fields)))
