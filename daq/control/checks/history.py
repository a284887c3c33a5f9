"""The recent values of a quantity."""

from collections import deque


class History:
    """The values of a quantity over the last seconds, each with its time."""

    def __init__(self) -> None:
        self._values: deque[tuple[float, float]] = deque()

    def clear(self) -> None:
        self._values.clear()

    def add(self, now: float, value: float, span: float) -> None:
        """Note a value, and forget all that is not needed to look ``span`` seconds back."""
        values = self._values
        values.append((now, value))
        while len(values) > 1 and values[1][0] <= now - span:
            values.popleft()

    def covers(self, span: float) -> bool:
        return bool(self._values) and self._values[0][0] <= self._values[-1][0] - span

    @property
    def values(self) -> list[float]:
        return [value for _, value in self._values]

    @property
    def change(self) -> float:
        """From the oldest value to the newest, as a share of the oldest."""
        return self._values[-1][1] / self._values[0][1] - 1
