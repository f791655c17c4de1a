"""The content of a `Dissimilarity` from each kind of input in memory. The arguments are the user's own."""

import copy
from collections.abc import Hashable
from typing import Any

from ..checks import choice
from ..wording import shown
from .content import Content
from .features.correlations import correlate_variables
from .features.measured import MeasuredRows
from .features.recipe import Recipe, named_columns, types_by_column, weights_by_column
from .features.roles import assign_roles
from .matrices.conversions import convert_counts, convert_similarities, rule_name
from .matrices.square import Square, dissimilarities, pair_weights
from .matrices.stored import StoredPairs
from .names import given_groups


def from_matrix(
    values: Any, weights: Any = None, names: Any = None, groups: Any = None, symmetrize: bool = False
) -> Content:
    square = dissimilarities(values, names, choice("symmetrize", symmetrize, (False, True)))
    return _stored(square, weights, groups)


def from_features(
    table: Any,
    metric: str = "auto",
    transform: Any = None,
    scale: Any = None,
    types: Any = None,
    column_weights: Any = None,
    groups: Any = None,
    names: Any = None,
) -> Content:
    roles = assign_roles(table, give_a_type, names, groups, named_columns(types, column_weights))
    columns = roles.table.columns
    weights = weights_by_column(column_weights, columns)
    recipe = Recipe(metric, copy.copy(transform), copy.copy(scale), types_by_column(types, columns), weights)
    source = MeasuredRows.fit(roles.table, recipe)
    source.check_linked(roles.names)
    return Content(source, roles.names, roles.groups, roles.notes, roles.report, unmeasured=roles.unmeasured)


def from_similarity(
    values: Any,
    rule: str = "1-s",
    weights: Any = None,
    names: Any = None,
    groups: Any = None,
    symmetrize: bool = False,
) -> Content:
    rule = rule_name(rule)
    square = convert_similarities(values, rule, names, choice("symmetrize", symmetrize, (False, True)))
    return _stored(square, weights, groups, f"{rule} of similarities")


def from_counts(counts: Any, names: Any = None, groups: Any = None) -> Content:
    return _stored(convert_counts(counts, names), None, groups, "Gravity model of counts")


def from_variables(table: Any, absolute: bool, method: str, rule: str, groups: Any) -> Content:
    rule = rule_name(rule)
    correlations = correlate_variables(table, choice("absolute", absolute, (False, True)), method)
    square = convert_similarities(correlations.cells, rule, correlations.names, False)
    square.notes = [*getattr(table, "attrs", {}).get("notes", ()), *correlations.notes]
    origin = f"{rule} of {'absolute ' if absolute else ''}{method.capitalize()} correlations"
    return _stored(square, None, groups, origin)


def give_a_type(label: Hashable, numeric: bool) -> str:
    kind = "numeric" if numeric else "nominal"
    return f"To measure it, pass types={{{shown(label)}: {kind!r}}} to from_features or read."


def _stored(square: Square, weights: Any, groups: Any, origin: str = "") -> Content:
    matrix = square.finished()
    source = StoredPairs(matrix, None if weights is None else pair_weights(weights, matrix, square.names))
    source.check_linked(square.names)
    return Content(source, square.names, given_groups(groups, square.names), tuple(square.notes), {}, origin)
