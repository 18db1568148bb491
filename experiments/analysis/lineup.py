"""The part that each algorithm plays in a comparison."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Lineup:
    """An algorithm that is neither the reference nor a yardstick is a rival.

    Attributes:
        reference: The algorithm whose crossovers are found.
        yardsticks: Shown for scale. They come last, and do not compete for a colour on the map of winners.
        yardsticks_label: What a caption calls them, at the start of a sentence.
        main_rivals: The rivals that come before the others, in this order.
        glosses: A few words on each algorithm whose name does not say what it is.
    """

    reference: str
    yardsticks: tuple[str, ...] = ()
    yardsticks_label: str = "Yardsticks"
    main_rivals: tuple[str, ...] = ()
    glosses: Mapping[str, str] = field(default_factory=dict)

    def in_order(self, algorithms: Iterable[str]) -> list[str]:
        """The reference, then the rivals, then the yardsticks."""
        ranks = {name: rank for rank, name in enumerate(self.main_rivals)} | {self.reference: -1}
        last = len(self.main_rivals)
        return sorted(
            set(algorithms), key=lambda name: (ranks.get(name, last), name in self.yardsticks, name)
        )

    def introduce(self, algorithm: str) -> str:
        """The name with its gloss, for where a reader first meets it."""
        return f"{algorithm} ({self.glosses[algorithm]})" if algorithm in self.glosses else algorithm
