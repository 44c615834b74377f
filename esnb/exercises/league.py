"""The league table, in which a learner's schemes meet the built-in ones."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from .. import problems, schemes
from ..proofs import certify
from ..schemes.scheme import EulerScheme
from ..solver.sweep import sweep

if TYPE_CHECKING:
    from pandas import DataFrame

SECOND_ORDER = 1.75  # the least observed order that counts as two
PATIENCE = 120  # seconds for a proof: a busy hub must not turn a right answer into "unknown"
_INITIALS = {
    "entropy_stable": "ES",
    "kinetic_energy_preserving": "KEP",
    "pressure_equilibrium_preserving": "PEP",
}


def observed_order(scheme: schemes.Scheme) -> float:
    """On the density wave, from 400 cells to 800. It is NaN if either run fails."""
    errors = sweep(problems.density_wave(), scheme, [400, 800], t_end=0.25, samples=1)["error"]
    return float(np.log2(errors[0] / errors[1]))


def _proved(scheme: EulerScheme) -> str:
    certificate = certify(scheme, time_limit=PATIENCE)
    proved = (name for name in _INITIALS if getattr(certificate, name).status == "proved")
    return " ".join(_INITIALS[name] for name in proved)


@functools.cache
def _proved_of_rival(name: str) -> str:
    """A learner ranks again after each change, and the rivals stay as they were."""
    return _proved(getattr(schemes, name)())


def ranking(*own: EulerScheme) -> "DataFrame":
    """Rank schemes beside the built-in ones, on all the standard shock tubes.

    Error and ringing are medians over the tubes finished, and the error is relative to M_sc's.
    Schemes proved entropy stable come first, then those of second order, then those that finish
    most tubes. The error decides the rest.
    """
    rivals = ("shock_capturing", "shock_sensing", "four_means", "muscl", "lax_friedrichs")
    entries = [*(getattr(schemes, name)() for name in rivals), *own]
    tubes = [problems.shock_tube(name) for name in problems.SHOCK_TUBES]
    table = sweep(tubes, entries, samples=1)
    table["error"] /= table.groupby("problem")["error"].transform("first")
    table["finished"] = table["failure"] == ""
    table["entry"] = table.groupby("problem").cumcount()  # two entries may share a name
    league = table.groupby(["entry", "scheme"]).agg(
        **{"tubes finished": ("finished", "sum"), "error ÷ M_sc's": ("error", "median")},
        ringing=("ringing", "median"),
    )
    standing = league.iloc[:, :2] * [-1, 1]
    league = league.round(2) + 0
    orders = np.array(list(map(observed_order, entries)))
    proved = [*map(_proved_of_rival, rivals), *map(_proved, own)]
    league["order"], league["proved"] = orders.round(1), proved
    standing.insert(0, "low order", ~(orders >= SECOND_ORDER))
    standing.insert(0, "unproved", ["ES" not in each for each in proved])
    return league.loc[standing.sort_values(list(standing)).index].droplevel("entry")
