"""An LP or MIP, with whatever it has that is not linear."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from .errors import InputError
from .special import OBJECTIVE, SpecialParts, special_part

_ROW_FIELDS = ("row_lower", "row_upper")
_COLUMN_FIELDS = ("objective", "column_lower", "column_upper", "integer")


@dataclass(frozen=True, eq=False)
class Model:
    """Optimise `objective @ x + offset` with `row_lower <= coefficients @ x <= row_upper`.

    A missing bound is infinite. Lengths, indices and NaNs are checked, and arrays are not copied.

    >>> model = Model([1, 2], [1], [np.inf], [0, 0], [1, 5], [True, True], coefficients=[[3, 4]])
    >>> model.is_linear, model.binary.tolist()
    (True, [True, False])
    >>> model.part([0], [1]).coefficients.toarray().tolist()
    [[4.0]]
    """

    objective: NDArray[np.float64]
    row_lower: NDArray[np.float64]
    row_upper: NDArray[np.float64]
    column_lower: NDArray[np.float64]
    column_upper: NDArray[np.float64]
    integer: NDArray[np.bool_]
    offset: float = 0.0
    maximize: bool = False
    extras: Mapping[str, Any] = field(default_factory=dict)
    """A plugin's own data, under its name. It is handed on as it is, and never renumbered."""
    _: KW_ONLY
    coefficients: sp.csr_array = None
    """The linear coefficients, without placeholders. If left out, `Matrix` fills them in."""
    special: SpecialParts = field(default_factory=SpecialParts)
    _from_matrix: object = field(default=None, repr=False)
    """The coefficients if a `Matrix` filled them in, so that the next one may do so again."""

    def __post_init__(self) -> None:
        for names in (_ROW_FIELDS, _COLUMN_FIELDS):
            for name in names:
                object.__setattr__(self, name, _vector(name, getattr(self, name)))
                if (length := len(getattr(self, name))) != len(getattr(self, names[0])):
                    raise InputError(
                        f"The model has {len(getattr(self, names[0]))} values in {names[0]}, "
                        f"but {length} in {name}."
                    )
        object.__setattr__(self, "offset", float(_vector("offset", [self.offset])[0]))
        if self.coefficients is not None:
            # `replace` with vectors of other lengths leaves a matrix's coefficients behind.
            is_stale = borrows(self) and self.coefficients.shape != self.shape
            checked = None if is_stale else _coefficients(self.coefficients, self.shape)
            object.__setattr__(self, "coefficients", checked)
        if not borrows(self) or self.coefficients is None:
            object.__setattr__(self, "_from_matrix", None)
        _check_special(self.special, *self.shape)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows and of columns."""
        return len(self.row_lower), len(self.objective)

    @property
    def is_linear(self) -> bool:
        """Whether the arrays say it all, so that this is an LP or MIP. Lazy rows are linear."""
        return not (self.special.semicontinuous or self.special.piecewise or self.special.rows())

    @property
    def nonlinear_rows(self) -> NDArray[np.bool_]:
        """A mask of the quadratic, indicator, SOS, cone and opaque rows."""
        return _mask(self.special.rows() - {OBJECTIVE}, self.shape[0])

    @property
    def lazy_rows(self) -> NDArray[np.bool_]:
        """A mask of the rows that a solver adds only once they are violated."""
        return _mask(self.special.lazy, self.shape[0])

    @property
    def user_cuts(self) -> NDArray[np.bool_]:
        """A mask of the rows that are declared to follow from the others and integrality."""
        return _mask(self.special.user_cuts, self.shape[0])

    @property
    def semicontinuous(self) -> NDArray[np.bool_]:
        """A mask of the columns that may be 0 as well as within their bounds."""
        return _mask(self.special.semicontinuous, self.shape[1])

    @property
    def binary(self) -> NDArray[np.bool_]:
        """A mask of the integer columns whose bounds lie within 0 and 1."""
        return self.integer & (self.column_lower >= 0) & (self.column_upper <= 1)

    def part(self, rows: ArrayLike, columns: ArrayLike) -> Model:
        """The model of these rows and columns, given as indices in any order or as masks.

        Linear terms and costs of the other columns are left out; the sides and the offset stay.
        A row that is not linear in one of the other columns becomes opaque.
        """
        rows, columns = indices(rows, self.shape[0]), indices(columns, self.shape[1])
        special = SpecialParts()
        if self.special != special:
            special = special_part(self.special, rows.tolist(), columns.tolist())
        vectors: dict[str, Any] = {name: getattr(self, name)[rows] for name in _ROW_FIELDS}
        vectors |= {name: getattr(self, name)[columns] for name in _COLUMN_FIELDS}
        whole = self.coefficients
        coefficients = None if whole is None else whole[rows][:, columns]
        return replace(self, **vectors, coefficients=coefficients, special=special)


def borrows(model: Model) -> bool:
    """Whether a model has no coefficients but those that a `Matrix` filled in."""
    return model.coefficients is None or model.coefficients is model._from_matrix


def filled_in(model: Model, coefficients: sp.csr_array) -> Model:
    """A model with the coefficients of its `Matrix`."""
    return replace(model, coefficients=coefficients, _from_matrix=coefficients)


def indices(lines: ArrayLike, count: int) -> NDArray[np.intp]:
    """Indices from 0, from a mask or from indices that may count from the end."""
    given = np.asarray(lines)
    if given.dtype.kind == "i" and given.ndim == 1 and given.min(initial=0) >= 0:
        return given
    return np.arange(count)[given if given.size else []]


def _mask(members: Collection[int], count: int) -> NDArray[np.bool_]:
    mask = np.zeros(count, bool)
    mask[list(members)] = True
    return mask


def _vector(name: str, values: Any) -> NDArray[Any]:
    if name == "integer" and getattr(values, "dtype", None) == np.bool_:
        vector = np.asarray(values)
    else:
        try:
            vector = np.asarray(values, float)
        except (TypeError, ValueError) as error:
            raise InputError(f"The model's {name} must hold numbers: {error}.") from None
    if vector.ndim != 1:
        raise InputError(f"The model's {name} must have one dimension, not {vector.ndim}.")
    if (missing := np.isnan(vector)).any():
        place = "" if name == "offset" else f" at index {missing.argmax()}"
        hint = " A missing bound is infinite." * name.endswith(("lower", "upper"))
        raise InputError(f"The model's {name} is NaN{place}.{hint}")
    return vector.astype(bool, copy=False) if name == "integer" else vector


def _coefficients(given: Any, shape: tuple[int, int]) -> sp.csr_array:
    try:
        array = given if isinstance(given, sp.csr_array) else sp.csr_array(given)
    except (TypeError, ValueError) as error:
        raise InputError(f"The model's coefficients are not a matrix: {error}.") from None
    if array.shape != shape:
        raise InputError(
            f"The model has {shape[0]} rows and {shape[1]} columns, but its coefficients are "
            f"{' × '.join(map(str, array.shape))}."
        )
    if array.dtype not in (float, complex) or not array.has_canonical_format:
        array = array.astype(complex if array.dtype.kind == "c" else float, copy=True)
        array.sum_duplicates()
    if (missing := np.isnan(array.data)).any():
        row = np.searchsorted(array.indptr, missing.argmax(), side="right") - 1
        column = array.indices[missing.argmax()]
        raise InputError(f"The model's coefficient in row {row} and column {column} is NaN.")
    return array


def _check_special(special: SpecialParts, rows: int, columns: int) -> None:
    terms = [term for row in special.products.values() for term in row]
    groups = special.groups.values()
    used_rows = chain(
        (special.products.keys() | special.opaque.keys()) - {OBJECTIVE},
        *(special.indicators, special.groups, special.lazy, special.user_cuts),
    )
    used_columns = chain(
        (column for term in terms for column in term[:2]),
        (indicator.column for indicator in special.indicators.values()),
        *(group.columns for group in groups),
        *(*special.opaque.values(), special.piecewise, special.semicontinuous),
    )
    for side, used, count in (("row", used_rows, rows), ("column", used_columns, columns)):
        if (wrong := next((at for at in used if not 0 <= at < count), None)) is not None:
            raise InputError(
                f"The model has {count} {side}s, but a special part uses {side} {wrong}."
            )
    if any(group.is_sos and len(group.weights) != len(group.columns) for group in groups):
        raise InputError("An SOS of the model needs one weight for each of its columns.")
    numbers = chain(
        (term.value for term in terms),
        *(group.weights for group in groups),
        *chain.from_iterable(special.piecewise.values()),
    )
    if any(map(math.isnan, numbers)):
        raise InputError("A quadratic term, weight or breakpoint of the model is NaN.")
