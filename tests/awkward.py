"""A small study in which every name could be mistaken for markup or for a formula."""

from wdn.model.brief import DEFAULT_CATALOG, Action, Brief, Rule
from wdn.model.catalog import Catalog, Size
from wdn.model.limits import Limits
from wdn.model.load_case import LoadCase
from wdn.model.network import Link, Network, Node, NodeKind
from wdn.model.study import Study
from wdn.search.optimization import optimize


def awkward_study():
    """Pipe `=1+1` exists and may be relined or doubled; `*a*` and `x[red]` share one size."""
    nodes = (
        Node("<b>x</b>", elevation=10.0, demand=0.02, x=1.0),
        Node("=2+2", elevation=12.0, demand=0.015, x=2.0, y=1.0),
        Node("گره", elevation=8.0, demand=0.01, x=2.0, y=-1.0),
        Node("R", NodeKind.RESERVOIR, elevation=60.0, head=60.0),
    )
    links = (
        Link("=1+1", "R", "<b>x</b>", 1000.0, 0.15, 80.0),
        Link("*a*", "<b>x</b>", "=2+2", 400.0, 0.1, 120.0),
        Link("x[red]", "<b>x</b>", "گره", 600.0, 0.1, 120.0),
        Link("<i>y</i>", "=2+2", "گره", 500.0, 0.1, 120.0),
    )
    old = (Action.LEAVE, Action.RELINE, Action.PARALLEL)
    brief = Brief(
        name="<script>alert(1)</script>",
        currency="€",
        catalogs={DEFAULT_CATALOG: Catalog((Size(0.1, 10.0), Size(0.15, 18.0), Size(0.25, 40.0)))},
        rules=(
            Rule(("=1+1",), old, new_roughness=130.0, reline_roughness=120.0, reline_cost=7.0),
            Rule(("*a*", "x[red]"), group="=group"),
            Rule(),
        ),
        limits=Limits(min_pressure=25.0, max_velocity=2.5),
        load_cases=(LoadCase(), LoadCase("<u>night</u>", demand_factor=0.3)),
    )
    return Study(Network(nodes, links), brief)


def awkward_run():
    return optimize(awkward_study(), "network-resilience", "nsga2", max_evaluations=400)
