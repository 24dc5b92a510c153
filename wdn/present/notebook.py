"""Pictures as objects, which a notebook shows."""

from typing import get_args

import pydeck as pdk

from wdn.evaluation.simulation import Simulation, simulate
from wdn.model.errors import InputError, listing
from wdn.model.run import Run
from wdn.model.study import Study
from wdn.present.map.deck import map_deck
from wdn.present.map.scene import ColorBy, build_scene


def network_map(source: Study | Simulation | Run, color: ColorBy = "pressure") -> pdk.Deck:
    """A pydeck map of a simulation, of a run's chosen design, or of a study's ground levels."""
    if not isinstance(source, Study | Simulation | Run):
        raise InputError("A map shows a study, a run, or a simulation: simulate(study, design).")
    if color not in get_args(ColorBy):
        raise InputError(f"A map has no colour '{color}'; it has: {listing(get_args(ColorBy))}.")
    if isinstance(source, Run):
        source = simulate(source.study, source.designs[source.chosen])
    return map_deck(build_scene(source, color))
