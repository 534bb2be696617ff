"""Where a scenario came from, so that a study can name it."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Origin:
    """It takes no part in comparing scenarios: equal settings are the same scenario."""

    name: str = field(default="", compare=False)  # a built-in one's, or a file's
    overridden: tuple[str, ...] = field(default=(), compare=False)  # dotted keys
