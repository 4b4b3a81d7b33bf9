"""The generic procedure of section 4.2: build a graph, partition it, read the blocks off."""

from contextlib import suppress

import numpy as np

from decomp_framework import (
    BORDER,
    Context,
    Decomposer,
    Decomposition,
    Form,
    GraphModel,
    Hypergraph,
    InputError,
    PluginError,
    Problem,
    Result,
    Settings,
    Status,
    Stopped,
)

from .filling import fill

# The thesis's settings, for models that cannot derive an imbalance from the load bounds.
_USUAL_IMBALANCE = {"kway": 0.05, "recursive": 0.02}


class PartitionMethod(Decomposer):
    """A graph model as a method."""

    refines_itself = True

    def __init__(self, model: GraphModel) -> None:
        self._model = model
        self.name, self.forms, self.__doc__ = model.name, (Form(model.form),), model.__doc__

    def solve(self, problem: Problem, context: Context) -> Result:
        settings = context.settings
        if self._weighting(context) not in self._model.weightings:
            raise InputError(
                f"The method {self.name!r} has no {settings.weights} weights. "
                f"It takes --weights {' or '.join(self._model.weightings)}."
            )
        imbalance = settings.imbalance
        if imbalance is None:
            imbalance = self._model.imbalance(problem)
        if imbalance is None:
            imbalance = _USUAL_IMBALANCE[settings.mode]
        drafts = self._drafts(problem, context, imbalance)
        feasible = [draft for draft in drafts if not problem.violation(draft)]
        best = max(feasible or drafts, key=problem.measure)
        found = context.refine(problem, best)
        details = {
            "partitioner": context.partitioner().name,
            "imbalance": imbalance,
            "runs_within_loads": len(feasible),
            "border_before_refinement": best.border_size,
        }
        if found:
            return Result(Status.FEASIBLE, found, details=details)
        remedy = "leave out --refine none" if settings.refine == "none" else "use --method auto"
        message = (
            f"No partition met the load bounds: {problem.violation(best)}. "
            f"Try more --runs, fewer blocks or looser bounds, or {remedy}."
        )
        return Result(Status.NOT_FOUND, message=message, details=details)

    def _weighting(self, context: Context) -> str:
        """The user's; a model that lacks the default one has its first instead."""
        asked, known = context.settings.weights, self._model.weightings
        return known[0] if asked == Settings.weights and asked not in known else asked

    def _drafts(self, problem: Problem, context: Context, imbalance: float) -> list[Decomposition]:
        """One decomposition a run. Empty lines are set aside, and fill the blocks afterwards."""
        matrix, settings, blocks = problem.matrix, context.settings, problem.blocks or 1
        rows, columns = np.flatnonzero(matrix.row_lengths), np.flatnonzero(matrix.column_lengths)
        if not matrix.nonzeros:
            return [_with_empty_lines(problem, None)]
        core = matrix.submatrix(rows, columns)
        graph = self._model.build(core, self._weighting(context))
        padded = _with_dummies(graph, settings.dummy_ratio)
        seeds = np.random.default_rng(settings.seed).integers(2**31, size=settings.runs)
        finished: dict[int, Decomposition] = {}

        def run(index: int) -> None:
            with suppress(Stopped):
                seed = int(seeds[index])
                parts = context.partition(padded, blocks, imbalance=imbalance, seed=seed)
                decoded = self._model.decode(core, graph, parts[: graph.vertices], blocks)
                draft = _with_empty_lines(problem, decoded)
                if fault := problem.violation(draft, loads=False):
                    raise PluginError(
                        f"The graph model {self.name!r} gave a wrong answer: {fault}."
                    )
                finished[index] = draft
                context.offer(draft)
                context.report("partitioning", fraction=len(finished) / settings.runs)

        context.report("partitioning")
        context.map(run, range(settings.runs))
        if not finished:
            raise Stopped("No run finished.")
        return [finished[index] for index in sorted(finished)]


def _with_dummies(graph: Hypergraph, ratio: float) -> Hypergraph:
    """Vertices without nets, which let the real ones be spread unevenly."""
    dummies = int(ratio * graph.vertices)
    incidence = graph.incidence.copy()
    incidence.resize((graph.nets, graph.vertices + dummies))
    usual = max(1, round(float(graph.vertex_weights.mean())))
    weights = np.pad(graph.vertex_weights, (0, dummies), constant_values=usual)
    return Hypergraph(incidence, weights, graph.net_weights)


def _with_empty_lines(problem: Problem, core: Decomposition | None) -> Decomposition:
    matrix, form, load, blocks = problem.matrix, problem.form, problem.load, problem.blocks or 1
    sides = []
    for lengths, known, most, may_border in (
        (matrix.row_lengths, core and core.row_blocks, load.max_rows, form.has_border_rows),
        (
            matrix.column_lengths,
            core and core.column_blocks,
            load.max_columns,
            form.has_border_columns,
        ),
    ):
        labels = np.full(len(lengths), BORDER)
        if known is not None:
            labels[lengths > 0] = known
        fill(labels, np.flatnonzero(lengths == 0), blocks, most if may_border else len(lengths))
        sides.append(labels)
    return Decomposition(matrix, sides[0], sides[1], blocks)
