"""Entry point of the partitioning heuristics."""

from decomp_framework import Component, hookimpl


@hookimpl
def decomp_components() -> list[Component]:
    from .models import Bipartite, HyperCol, HyperColRow, HyperRow

    return [HyperRow(), HyperCol(), HyperColRow(), Bipartite()]


@hookimpl
def decomp_derived_components(component: Component) -> list[Component]:
    from decomp_framework import GraphModel

    from .method import PartitionMethod

    return [PartitionMethod(component)] if isinstance(component, GraphModel) else []
