"""The method and the models that a user chose for a fill."""

from functools import partial
from typing import NamedTuple

from ...errors import note
from ...options import Settings
from ...progress import Reporter
from ...things.bystanders import EarlierLook
from ..common.weights import with_lama
from .bystanders import fill_without_bystanders, looks_for_bystanders
from .constraints import Constraints
from .holes import Fill, fill


class Choices(NamedTuple):
    method: str
    avoid_things: bool
    lama: bool
    earlier_look: EarlierLook | None = None

    def bound(
        self, settings: Settings, constraints: Constraints, has_maps: bool, reporter: Reporter
    ) -> tuple[Fill, Reporter]:
        """The fill that they make, and the reporter for what is left after any download."""
        if self.lama and ("guide" in constraints.overlays or constraints.source or has_maps or self.method != "hybrid"):
            note("LaMa is left out, since a guide, a sample, an exemplar, maps or another method decides the layout.")
        elif self.lama:
            settings, reporter = with_lama(settings, reporter)
        bound: Fill = partial(fill, method=self.method, settings=settings, one_budget=True)
        if self.avoid_things and looks_for_bystanders(self.method, settings.quality):
            bound = partial(fill_without_bystanders, bound, settings, self.earlier_look)
        return bound, reporter
