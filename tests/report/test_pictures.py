"""PNG and SVG, judged by their pixels and their text."""

import io
import xml.etree.ElementTree as ET

import numpy as np
import pytest
import scipy.sparse as sp
from matplotlib.image import imread

from decomp_framework import Decomposition, Matrix, Result, Status, decompose
from decomp_generate.families import planted_model
from decomp_report.grid import COLOURS
from decomp_toolkit.pages import count_cells


def png(decomposition):
    return imread(io.BytesIO(Result(Status.FEASIBLE, decomposition)._repr_png_()))[..., :3]


def rgb(part):
    return np.array(list(bytes.fromhex(COLOURS[part][1:]))) / 255


def pixels_of(part, image):
    return np.nonzero(np.abs(image - rgb(part)).max(axis=2) < 0.02)


def test_cells_count_the_permuted_matrix():
    planted = planted_model("planted", 3, 8)
    dense = planted.permuted().toarray() != 0
    blocks, border = count_cells(planted, 100, permuted=True)
    assert np.array_equal(blocks + border, dense)
    assert blocks[:24, :36].sum() == blocks.sum() == dense[:24, :36].sum()
    assert count_cells(planted, 5, permuted=False).sum() == planted.matrix.nonzeros


@pytest.mark.parametrize(("blocks", "size"), [(2, 4), (8, 600)])
def test_the_blocks_lie_on_a_diagonal_only_afterwards(blocks, size):
    image = png(planted_model("planted", blocks, size))
    before, after = np.array_split(image, 2, axis=1)
    assert np.corrcoef(*pixels_of("block", after))[0, 1] > 0.5
    assert abs(np.corrcoef(*pixels_of("block", before))[0, 1]) < 0.3


@pytest.mark.parametrize("side", ["row", "column"])
def test_one_border_line_among_many_is_a_band_where_it_has_nonzeros(side):
    lines = 50_000
    labels = np.arange(lines) * 4 // lines
    pattern = sp.vstack([sp.eye_array(lines), (labels < 2)[None, :] * 1.0])
    sides = np.r_[labels, -1], labels
    if side == "column":
        pattern, sides = pattern.T, sides[::-1]
    before, after = np.array_split(png(Decomposition(Matrix(pattern), *sides)), 2, axis=1)
    across, _ = pixels_of("border", after if side == "row" else after.swapaxes(0, 1))
    half_a_panel = abs(np.bincount(across) - 240) < 12
    assert half_a_panel.sum() >= 6
    assert (before[..., 0] - before[..., 2] > 0.4).sum() > 200


def test_the_two_inks_differ_in_lightness_as_well_as_hue():
    def luminance(part):
        return ((rgb(part) + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]

    assert luminance("border") > 2 * luminance("block")


def test_svg_is_well_formed_and_repeatable_whatever_the_names(tmp_path):
    names = ["<a>&", "$\\frac{$", "--\x01-->", "需要"]
    matrix = Matrix(np.eye(4), name="</svg> $x$", row_names=names, column_names=names)
    result = decompose(matrix, refine="none", effort="fast")
    result.write(tmp_path / "a.svg", tmp_path / "b.svg")
    assert ET.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_a_matrix_of_zeros_is_drawn_and_a_missing_decomposition_is_not():
    assert png(Decomposition(Matrix(np.zeros((300, 2))), [0] * 300, [0, 0])).size
    assert Result(Status.NOT_FOUND)._repr_png_() is None
